// Implements `describe`. It imports the report's module, but constructs nothing. It is loaded on first use.

import { getInputJsonSchema } from '../params/standard-schema.js';
import { asWritten } from '../params/variables.js';
import { deepCopy } from '../util/copy.js';
import type { Catalog, EntrySummary } from './catalog.js';
import { getStaticParams, loadExport } from './load-export.js';
import type { Description } from './types.js';

export async function describeEntry(catalog: Catalog, summary: EntrySummary): Promise<Description> {
  const entry = await catalog.loadEntry(summary);
  const { key = '', variant } = entry;
  const exported = await loadExport(entry, catalog);
  const validators = await catalog.loadValidators(entry, exported);
  const standard = getStaticParams(exported);
  const schemas = [...validators.map(({ schema }) => schema), standard && getInputJsonSchema(standard)];
  const params = Object.entries(entry.params);
  return {
    key,
    description: entry.description,
    module: entry.module,
    export: entry.export?.written ?? exported.name,
    params: Object.fromEntries(params.map(([name, { value }]) => [name, asWritten(value)])),
    schemas: deepCopy(schemas.filter((schema) => schema !== undefined)),
    origins: Object.fromEntries(
      params.map(([name, { nameAt }]) => [name, { file: nameAt.file, line: nameAt.line }]),
    ),
    ...(variant !== undefined && { variant }),
    ...(entry.meta && { meta: deepCopy(entry.meta) }),
    ...(entry.fixed && { fixed: [...entry.fixed] }),
  };
}
