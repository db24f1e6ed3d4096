import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Blame, expected, fault, findingsOf, type Subject } from '../../errors/fault.js';
import { LocatorError } from '../../errors/locator-error.js';
import { encode } from '../../runtime/codec.js';
import type { Path } from '../../runtime/path.js';
import { isCopied } from '../../runtime/values.js';
import type { Files } from '../read/files.js';
import { blame, type Placed } from '../read/source.js';

/** A schema, and every file that its `$ref`s may reach. One that cannot be read matters only if it is reached. */
export interface Bundle {
  root: Placed;
  files: Map<string, Placed | LocatorError>;
}

/** Equal for bundles that say the same, wherever they were written. */
export function idOf({ root, files }: Bundle): string {
  const contents = [...files].map(([file, content]) => [
    file,
    content instanceof LocatorError ? null : content.value,
  ]);
  return encode([root.value, contents]);
}

/** A schema file that cannot be read or parsed is a `SCHEMA_INVALID` of the entry, at the place of the cause. */
export async function readSchema(
  file: string,
  subject: Subject,
  files: Files,
  named: Blame,
): Promise<Placed> {
  try {
    const source = await files.source(file, named);
    return { source, path: [], value: source.data };
  } catch (error) {
    const [{ code, reason, at, cause }] = findingsOf(expected(error));
    throw fault(code === 'LIMIT_EXCEEDED' ? code : 'SCHEMA_INVALID', reason, { at, subject, cause });
  }
}

/** The file that a `$ref` may name: relative to the referring file, whatever its `$id` says. */
export function fileOf($ref: string, dir: string): string | undefined {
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

/** Wherever they stand, since a pointer can make a schema of any part of a file. */
function* references(value: unknown, path: Path, seen: Set<object>): Generator<[string, Path]> {
  if (!isCopied(value) || seen.has(value)) return;
  seen.add(value);
  for (const [step, part] of Object.entries(value)) {
    if (typeof part !== 'string') yield* references(part, [...path, step], seen);
    else if (step === '$ref' || step === '$dynamicRef') yield [part, [...path, step]];
  }
}

/** Gathers `root` and the files that it refers to. */
export async function bundle(root: Placed, subject: Subject, files: Files): Promise<Bundle> {
  const found: Bundle['files'] = new Map();
  if (root.source.file !== undefined && root.path.length === 0) found.set(root.source.file, root);
  const documents = [root];
  for (const { source, path, value } of documents) {
    for (const [$ref, at] of references(value, path, new Set())) {
      const file = fileOf($ref, source.dir);
      if (file === undefined || found.has(file)) continue;
      const content = await readSchema(file, subject, files, blame({ source, path: at }, subject)).catch(
        expected,
      );
      found.set(file, content);
      if (!(content instanceof LocatorError)) documents.push(content);
    }
  }
  return { root, files: found };
}
