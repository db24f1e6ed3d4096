import { dirname } from 'node:path';
import { expected } from '../../errors/fault.js';
import type { Context } from '../../prepare/context.js';
import type { Target } from '../../runtime/target.js';
import { isPlain } from '../../runtime/values.js';
import type { Entry } from '../compose/draft.js';
import type { Files } from '../read/files.js';
import { objectSource } from '../read/shape.js';
import { type Bundle, bundle, entryBundle } from './bundle.js';
import type { Validator } from './validators.js';

export interface Schema extends Validator {
  written: unknown;
}

/** The bundle of the export's static `schema`. Anything but a plain object there is taken to be something else. */
async function staticBundle(target: Target, entry: Entry, files: Files): Promise<Bundle | undefined> {
  const value = target.use === 'as it is' ? undefined : (target.value as { schema?: unknown }).schema;
  if (!isPlain(value)) return undefined;
  const file = target.module?.file;
  const source = objectSource(value, file ? dirname(file) : entry.place.source.dir, {
    label: `${target.name}.schema`,
    namedAt: entry.fields.export ?? entry.fields.module ?? entry.place,
  });
  return bundle({ source, path: [], value: source.data }, entry, files);
}

/** The static schema of `target` or, without one, the entry's own schema: a list of one, or none. */
export async function schemaOf(
  entry: Entry,
  target: Target | undefined,
  context: Context,
): Promise<Schema[]> {
  const { env, files, validators } = context;
  try {
    const found = await (target ? staticBundle(target, entry, files) : entryBundle(entry, env, files));
    return found ? [{ ...(await validators.get(found, entry)), written: found[0].value }] : [];
  } catch (error) {
    // The next call reads a faulty schema file again, in case it has been mended.
    const { file } = expected(error);
    if (file !== undefined && file !== entry.fields.schema?.source.file) files.forget(file);
    throw error;
  }
}

/** The entry's schema, then the export's. */
export async function schemasOf(entry: Entry, target: Target, context: Context): Promise<Schema[]> {
  return [...(await schemaOf(entry, undefined, context)), ...(await schemaOf(entry, target, context))];
}
