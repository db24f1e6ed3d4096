// Writes entries as the text that runtime/built.ts reads.
import { blameAt, type Position } from '../../errors/fault.js';
import { describeValue, quote } from '../../errors/wording.js';
import { relativePath } from '../../load/read/paths.js';
import { LazyPosition } from '../../load/read/source.js';
import type { Settled } from '../../load/settled.js';
import type { BuiltEntry, InChunk } from '../../runtime/built.js';
import type { Entry } from '../../runtime/catalog.js';
import { encode, type Tagged } from '../../runtime/codec.js';
import { formatPath } from '../../runtime/path.js';
import { copyData, isObject } from '../../runtime/values.js';
import { Folder, Template } from '../../runtime/variables.js';

/** Only a config object can hold what is no data. */
function refuseCode(value: unknown, name: string, at: Position, entry: Entry): void {
  copyData(value, (leaf, path) => {
    const isData = isObject(leaf)
      ? leaf instanceof Template
      : typeof leaf !== 'function' && typeof leaf !== 'symbol';
    if (isData) return;
    const reason = `cannot be built: ${quote(formatPath([name, ...path]))} is ${describeValue(leaf)}. Make it a service.`;
    throw blameAt(at, entry)('CONFIG_INVALID', reason);
  });
}

/**
 * The text of the whole entry, and a way to that of its summary. `files` are the config files, and `root` is where
 * the paths of the result start.
 */
export function encodeEntry(
  entry: Settled,
  links: Omit<BuiltEntry, keyof Entry | 'moduleAt' | 'importer'>,
  files: readonly string[],
  root: string,
): { text: string; summary(whole: InChunk): string } {
  for (const [name, { value, nameAt }] of Object.entries(entry.params))
    refuseCode(value, name, nameAt, entry);
  refuseCode(entry.meta, 'meta', entry.at, entry);

  function special(value: unknown): Tagged | undefined {
    if (value instanceof Template) return ['t', encode([value.written, value.parts], special)];
    if (value instanceof LazyPosition) {
      const { file, line, column, label = '' } = value;
      return file === undefined ? ['l', label] : ['p', `${files.indexOf(file)}:${line}:${column}`];
    }
    if (!(value instanceof Folder)) return undefined;
    const path = relativePath(value.path, root);
    if (path !== undefined) return ['f', path];
    throw blameAt(entry.at, entry)(
      'CONFIG_INVALID',
      'cannot be built: ${configDir} is on another drive than the package.',
    );
  }

  // With this type, a field that is added to `Entry` cannot be forgotten here.
  const plain: Record<Exclude<keyof Entry, 'kind' | 'key'>, unknown> = {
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
  };
  const { at, description, meta } = plain;
  return {
    text: encode({ ...plain, ...links, moduleAt: entry.moduleAt }, special),
    summary: (whole) => encode({ at, description, meta, whole }, special),
  };
}
