import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LocatorError } from '../errors/locator-error.js';
import {
  createError,
  type ErrorSite,
  getProblems,
  rethrowUnlessLocatorError,
  type Subject,
} from '../errors/problem.js';
import type { SourceFiles } from '../parse/files.js';
import { type Located, locate } from '../parse/source.js';
import type { Path } from '../util/path.js';
import { encodeTaggedJson } from '../util/tagged-json.js';
import { isContainer } from '../util/values.js';

/**
 * A schema, and every file that its `$ref`s may reach. A file that cannot be read is an error only if it is
 * reached.
 */
export interface SchemaBundle {
  root: Located;
  files: Map<string, Located | LocatorError>;
}

/** A place in any bundle with the same content. One without a `file` is in the bundle's root. */
export interface BundlePlace {
  file?: string;
  steps: Path;
}

/** Returns the position of a keyword of the subschema at `place`. A schema that the `ajv` option added has none. */
export function locateKeyword(
  { root, files }: SchemaBundle,
  place: BundlePlace | undefined,
  keyword: string,
  onKey?: boolean,
) {
  const document = place?.file === undefined ? root : files.get(place.file);
  if (!place || !document || document instanceof LocatorError) return undefined;
  return locate({ source: document.source, path: [...document.path, ...place.steps, keyword] }, onKey);
}

export const listReadableFiles = ({ files }: SchemaBundle) =>
  [...files.values()].filter((file): file is Located => !(file instanceof LocatorError));

/** Returns a text that is the same for bundles with the same content, wherever they were written. */
export function getBundleId({ root, files }: SchemaBundle): string {
  const contents = [...files].map(([file, content]) => [
    file,
    content instanceof LocatorError ? null : content.value,
  ]);
  return encodeTaggedJson([root.value, contents]);
}

/** Reads a schema file. Any failure becomes a `SCHEMA_INVALID` of the entry, at the place of its cause. */
export async function readSchemaFile(
  file: string,
  subject: Subject,
  files: SourceFiles,
  site: ErrorSite,
): Promise<Located> {
  try {
    const source = await files.parse(file, site);
    return { source, path: [], value: source.data };
  } catch (error) {
    const [{ code, reason, at, cause }] = getProblems(rethrowUnlessLocatorError(error));
    throw createError(code === 'LIMIT_EXCEEDED' ? code : 'SCHEMA_INVALID', reason, { at, subject, cause });
  }
}

/**
 * Returns the file that a `$ref` may name. It is relative to the referring file, whatever that file's `$id`
 * says.
 */
export function getReferencedFile($ref: string, dir: string): string | undefined {
  const [reference = ''] = $ref.split('#');
  if (reference === '' || /^(?!file:)(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(reference)) return undefined;
  try {
    return reference.startsWith('file:')
      ? fileURLToPath(reference)
      : resolve(dir, decodeURIComponent(reference));
  } catch {
    return resolve(dir, reference);
  }
}

/** Finds the references in every part of a file, because a pointer can use any part as a schema. */
function* findReferences(value: unknown, path: Path, seen: Set<object>): Generator<[string, Path]> {
  if (!isContainer(value) || seen.has(value)) return;
  seen.add(value);
  for (const [step, part] of Object.entries(value)) {
    if (typeof part !== 'string') yield* findReferences(part, [...path, step], seen);
    else if (step === '$ref' || step === '$dynamicRef') yield [part, [...path, step]];
  }
}

/** Gathers `root` and the files that it refers to. */
export async function bundleSchema(
  root: Located,
  subject: Subject,
  files: SourceFiles,
): Promise<SchemaBundle> {
  const found: SchemaBundle['files'] = new Map();
  if (root.source.file !== undefined && root.path.length === 0) found.set(root.source.file, root);
  const documents = [root];
  for (const { source, path, value } of documents) {
    for (const [$ref, at] of findReferences(value, path, new Set())) {
      const file = getReferencedFile($ref, source.dir);
      if (file === undefined || found.has(file)) continue;
      const site = { at: locate({ source, path: at }), subject };
      const content = await readSchemaFile(file, subject, files, site).catch(rethrowUnlessLocatorError);
      found.set(file, content);
      if (!(content instanceof LocatorError)) documents.push(content);
    }
  }
  return { root, files: found };
}
