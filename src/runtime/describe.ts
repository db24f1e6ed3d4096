import type { Entry } from '../load/compose/draft.js';
import { fill, fillText } from '../load/compose/templates.js';
import type { JsonSchema } from '../load/config.js';
import { schemasOf } from '../load/schema/schemas.js';
import type { Registry } from './registry.js';
import { loadTarget } from './target.js';
import type { Description } from './types.js';
import { copyData } from './values.js';

/** A text field for display: `${matrix.…}` is filled in, other variables are not. */
export function shown(entry: Entry, name: 'module' | 'export' | 'description'): string | undefined {
  const field = entry.fields[name];
  return field && fillText(field, entry, 'as written');
}

export async function describe(registry: Registry, key: string): Promise<Description> {
  const { env, loader } = registry.context;
  const entry = registry.entry(key);
  const target = await loadTarget(entry, env, loader);
  const schemas = await schemasOf(entry, target, registry.context);
  const params = [...entry.params.all];
  const origins = params.map(([name, { source, path }]) => {
    const { file, line } = source.position(path, true);
    return [name, { file, line }];
  });
  return {
    key,
    description: shown(entry, 'description'),
    module: shown(entry, 'module'),
    export: shown(entry, 'export') ?? target.name,
    params: Object.fromEntries(params.map(([name, value]) => [name, fill(value, entry, 'as written')])),
    schemas: schemas.map(({ written }) => copyData(written) as JsonSchema),
    origins: Object.fromEntries(origins),
  };
}
