import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Blame, expected, fault, findingsOf } from '../../errors/fault.js';
import type { Path } from '../../runtime/path.js';
import { NUMERAL } from '../../runtime/validation/violations.js';
import { copyData } from '../../runtime/values.js';
import type { Environment } from '../../runtime/variables.js';
import type { Entry } from '../compose/draft.js';
import { discreetBlame, pathOf } from '../compose/include.js';
import type { Files } from '../read/files.js';
import { blame, type Placed } from '../read/source.js';
import { subschemas } from './walk.js';

/** One schema text. `value` is as written; `ready` is a copy for ajv, in which `$ref`s to files are URLs. */
export interface SchemaDocument extends Placed {
  /** Unset for a schema that is not a file of its own. */
  url: string | undefined;
  ready: unknown;
}

/** A schema and, after it, the files that its `$ref`s reach. */
export type Bundle = [SchemaDocument, ...SchemaDocument[]];

const BOUNDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'];

/** A schema file that cannot be read or parsed is a `SCHEMA_INVALID` of the entry, at the place of the cause. */
async function readSchema(file: string, entry: Entry, files: Files, named: Blame): Promise<Placed> {
  try {
    const source = await files.source(file, named);
    return { source, path: [], value: source.data };
  } catch (error) {
    const [{ code, reason, at, cause }] = findingsOf(expected(error));
    throw fault(code === 'LIMIT_EXCEEDED' ? code : 'SCHEMA_INVALID', reason, { at, subject: entry, cause });
  }
}

/** The file that a `$ref` names, if it is one: relative to the referring file, whatever its `$id` says. */
function fileOf(reference: string, dir: string): string | undefined {
  if (reference === '' || /^(?!file:)(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(reference)) return undefined;
  try {
    return reference.startsWith('file:')
      ? fileURLToPath(reference)
      : resolve(dir, decodeURIComponent(reference));
  } catch {
    return resolve(dir, reference);
  }
}

/** Gathers `root` and the files that it refers to. */
export async function bundle(root: Placed, entry: Entry, files: Files): Promise<Bundle> {
  const documents = new Map<string | undefined, SchemaDocument>();

  async function add(placed: Placed, url: string | undefined): Promise<void> {
    const { source, path, value } = placed;
    const at = (steps: Path) => ({ source, path: [...path, ...steps] });
    const ready = copyData(value);
    documents.set(url, { ...placed, url, ready });
    const parts = new Map(subschemas(ready));
    const ids = [...parts.keys()].flatMap(({ $id }) => (typeof $id === 'string' ? $id : []));

    for (const [schema, steps] of parts) {
      for (const keyword of BOUNDS) {
        // Such as the bounds of a 64-bit integer, which were kept as text in case they were meant as text.
        const bound = schema[keyword];
        if (typeof bound !== 'string' || !NUMERAL.test(bound)) continue;
        if (source.provenance(at([...steps, keyword]).path).written) schema[keyword] = Number(bound);
      }
      if (typeof schema.$ref !== 'string') continue;
      const [reference = '', ...fragment] = schema.$ref.split('#');
      const file = fileOf(reference, source.dir);
      if (file === undefined) continue;
      const isEmbedded = () => ids.some((id) => `/${id}`.endsWith(`/${reference.replace(/^\.?\//, '')}`));
      if (files.bytes(file) instanceof Error && isEmbedded()) continue;
      const { href } = pathToFileURL(file);
      schema.$ref = [href, ...fragment].join('#');
      if (documents.has(href)) continue;
      await add(await readSchema(file, entry, files, blame(at([...steps, '$ref']), entry)), href);
    }
  }

  const { file } = root.source;
  await add(root, file !== undefined && root.path.length === 0 ? pathToFileURL(file).href : undefined);
  return [...documents.values()] as Bundle;
}

/** The path of the entry's schema, if that is a file. */
export function schemaFile(entry: Entry, env: Environment): string | undefined {
  const { schema } = entry.fields;
  return typeof schema?.value === 'string'
    ? pathOf({ ...schema, value: schema.value }, entry, env)
    : undefined;
}

/** The bundle of the entry's `schema` field, if it has one. */
export async function entryBundle(entry: Entry, env: Environment, files: Files): Promise<Bundle | undefined> {
  const { schema } = entry.fields;
  if (!schema) return undefined;
  const file = schemaFile(entry, env);
  const root =
    file === undefined ? schema : await readSchema(file, entry, files, discreetBlame(schema, entry, env));
  return bundle(root, entry, files);
}
