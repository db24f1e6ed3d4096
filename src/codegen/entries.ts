// Encodes entries as the tagged JSON that built/catalog.ts decodes.

import { basename } from 'node:path';
import type { BuiltEntry, ChunkAddress } from '../built/format.js';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { Entry } from '../core/catalog.js';
import { createError, type Position } from '../errors/problem.js';
import { describeValue, quote } from '../errors/wording.js';
import { ConfigDir, Template } from '../params/variables.js';
import { LazyPosition } from '../parse/source.js';
import { relativePath } from '../system/paths.js';
import { deepCopy } from '../util/copy.js';
import { formatPath } from '../util/path.js';
import { encodeTaggedJson, type TaggedValue } from '../util/tagged-json.js';
import { isObject } from '../util/values.js';

/**
 * Refuses a function or an instance, which only a config object can hold, and which cannot be written to a
 * file.
 */
function refuseCode(value: unknown, name: string, at: Position, entry: Entry): void {
  deepCopy(value, (leaf, path) => {
    const isData = isObject(leaf)
      ? leaf instanceof Template
      : typeof leaf !== 'function' && typeof leaf !== 'symbol';
    if (isData) return;
    const reason = `cannot be built: ${quote(formatPath([name, ...path]))} is ${describeValue(leaf)}. Make it a service.`;
    throw createError('CONFIG_INVALID', reason, { at, subject: entry });
  });
}

/** Writes a position without the folders above `root`. One in a config file names that by its index in `files`. */
export function tagPosition(at: Position, files: readonly string[], root: string): TaggedValue {
  const { file, line, column, label = '' } = at;
  if (file === undefined) return ['l', label];
  if (files.includes(file)) return ['p', `${files.indexOf(file)}:${line}:${column}`];
  return ['s', encodeTaggedJson({ file: relativePath(file, root) ?? basename(file), line, column })];
}

/**
 * Returns the text of the whole entry, and a function that gives the text of its summary. `files` are the
 * config files, and `root` is the folder that paths start from.
 */
export function encodeEntry(
  entry: ResolvedEntry,
  links: Omit<BuiltEntry, keyof Entry | 'moduleAt' | 'importer'>,
  files: readonly string[],
  root: string,
): { text: string; summary(whole: ChunkAddress): string } {
  for (const [name, { value, nameAt }] of Object.entries(entry.params))
    refuseCode(value, name, nameAt, entry);
  refuseCode(entry.meta, 'meta', entry.at, entry);

  function toTagged(value: unknown): TaggedValue | undefined {
    if (value instanceof Template) return ['t', encodeTaggedJson([value.written, value.parts], toTagged)];
    if (value instanceof LazyPosition) return tagPosition(value, files, root);
    if (!(value instanceof ConfigDir)) return undefined;
    const path = relativePath(value.path, root);
    if (path !== undefined) return ['f', path];
    const reason = 'cannot be built: ${configDir} is on another drive than the package.';
    throw createError('CONFIG_INVALID', reason, { at: entry.at, subject: entry });
  }

  // With this type, a field that is added to `Entry` cannot be forgotten here.
  const plain: Record<Exclude<keyof Entry, 'kind' | 'key' | 'variant'>, unknown> = {
    at: entry.at,
    keyAt: entry.keyAt,
    description: entry.description,
    meta: entry.meta,
    module: entry.module,
    export: entry.export,
    exportAt: entry.exportAt,
    schemaAt: entry.schemaAt,
    factory: entry.factory,
    positional: entry.positional,
    params: entry.params,
    fixed: entry.fixed,
    inject: entry.inject,
    input: entry.input,
    dispose: entry.dispose,
    columns: entry.columns,
    fileName: entry.fileName,
  };
  const { at, description, meta } = plain;
  return {
    text: encodeTaggedJson({ ...plain, ...links, moduleAt: entry.moduleAt }, toTagged),
    summary: (whole) => encodeTaggedJson({ at, description, meta, whole }, toTagged),
  };
}
