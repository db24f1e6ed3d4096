import type { Registry } from './registry.js';
import { loadTarget } from './target.js';
import type { Description, Listing } from './types.js';
import { inputSchemaOf, standardSchemaOf } from './validation/standard-schema.js';
import { copyData } from './values.js';
import { asWritten } from './variables.js';

export function list(registry: Registry): Listing[] {
  return registry.catalog.reports.keys().map((key) => {
    const { description, meta = {} } = registry.report(key);
    return { key, description, meta: copyData(meta) };
  });
}

export async function describe(registry: Registry, key: string): Promise<Description> {
  const { catalog } = registry;
  const entry = await catalog.entry(registry.report(key));
  const target = await loadTarget(entry, catalog);
  const validators = await catalog.validators(entry, target);
  const standard = standardSchemaOf(target);
  const schemas = [...validators.map(({ schema }) => schema), standard && inputSchemaOf(standard)];
  const params = Object.entries(entry.params);
  return {
    key,
    description: entry.description,
    module: entry.module,
    export: entry.export?.written ?? target.name,
    params: Object.fromEntries(params.map(([name, { value }]) => [name, asWritten(value)])),
    schemas: copyData(schemas.filter((schema) => schema !== undefined)),
    origins: Object.fromEntries(
      params.map(([name, { nameAt }]) => [name, { file: nameAt.file, line: nameAt.line }]),
    ),
    ...(entry.meta && { meta: copyData(entry.meta) }),
    ...(entry.fixed && { fixed: [...entry.fixed] }),
  };
}
