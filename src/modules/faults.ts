// What happens after a module has failed, or has lacked its export. Say that z.js imports helper.js and db.js:
//
//  - Once one of the three has changed, z.js is read again. So is a changed helper, unless it is in use.
//  - A file is in use if the app, a working key or another sound module imports it. It never gets a second copy.
//  - Node cannot forget a file that `import` has loaded. A new URL gets round that for z.js, but not for what it imports.
//
// Where a change cannot be taken up, the error asks for a restart.

import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { formatList } from '../errors/wording.js';
import { isSameContent, readBytes } from '../parse/files.js';
import type { Cache } from '../system/cache.js';
import { hasChangedSince } from '../system/disk.js';
import { realPath, shortPath } from '../system/paths.js';
import { findMainScript, isTypeScript, requireFrom } from './host.js';
import type { ModuleRecord } from './record.js';
import { ImportGraph } from './typescript/import-graph.js';
import { forgetCompiled } from './typescript/linker.js';

/** Maps each file that is in use to the time at which it was loaded. `suspect` counts only if a key uses it. */
function listFilesInUse(suspect: ModuleRecord, graph: ImportGraph): Map<string, number> {
  const main = findMainScript() ?? process.argv.slice(1, 2).find(isTypeScript);
  const isSound = (one: ModuleRecord) => !one.fault && one !== suspect;
  const users = [
    ...(main ? [{ file: realPath(main), loadedAt: performance.timeOrigin }] : []),
    ...[...suspect.allRecords.values()].filter((one) => one.isUsed || isSound(one)),
  ];
  const inUse = new Map<string, number>();
  for (const { file, loadedAt } of users) {
    for (const one of graph.listFiles(file).keys())
      inUse.set(one, Math.min(loadedAt, inUse.get(one) ?? Infinity));
  }
  return inUse;
}

const isHelperLoadedByNode = (record: ModuleRecord, file: string) =>
  file !== record.file && (record.isImportedByNode || !isTypeScript(file));

/** Makes the next import of a faulty module read it again, if one of its files has changed and it is not in use. */
export function forgetIfChanged(record: ModuleRecord, cache: Cache | undefined): void {
  const known = [...(record.fault ?? [])];
  const changed = known.filter(([file, content]) => !isSameContent(content, readBytes(file)));
  if (changed.length === 0) return;
  record.checkedAt = Date.now();
  const graph = new ImportGraph(cache);
  const inUse = listFilesInUse(record, graph);
  if (inUse.has(record.file)) return;

  // To read the module again would run it with the old code of such a helper. It goes on failing, and asks for a restart.
  for (const [file, before] of changed) {
    const wasMissing = !Buffer.isBuffer(before);
    if (!wasMissing && isHelperLoadedByNode(record, file) && !inUse.has(file))
      record.outdatedHelpers.add(file);
  }
  const imports = graph.listFiles(record.file);
  if ([...record.outdatedHelpers].some((file) => imports.get(file)?.isRequired === false)) return;

  const leadsToChange = (file: string) => {
    const imported = graph.listFiles(file);
    return changed.some(([one]) => imported.has(one) && !inUse.has(one));
  };
  for (const [file] of known.filter(([one]) => one === record.file || leadsToChange(one))) {
    delete requireFrom(file).cache[file];
    forgetCompiled(file);
    record.allRecords.get(file)?.startNextVersion();
  }
}

const askForRestart = (files: readonly string[]) =>
  `Node keeps the copy of ${formatList(files.map(shortPath))} that it loaded before the last change. ` +
  'Only a restart of the process loads the new code.';

/** Takes note of a fault. It returns advice if one of the module's files has changed, but cannot be read again. */
export function recordFault(record: ModuleRecord, cache: Cache | undefined): string | undefined {
  const graph = new ImportGraph(cache);
  const files = graph.listFiles(record.file);
  record.noteFault(files.keys());
  const changed = [...files].filter(([file]) => hasChangedSince(file, performance.timeOrigin));
  if (changed.length === 0) return undefined;

  const inUse = listFilesInUse(record, graph);
  const hasChangedInUse = (file: string) => hasChangedSince(file, inUse.get(file) ?? Infinity);
  const hasChangedAfterLoad = (file: string) =>
    [...record.allRecords.values()].some(
      (one) => hasChangedSince(file, one.firstLoadedAt) && graph.listFiles(one.file).has(file),
    );
  const isKeptByNode = (file: string) => isHelperLoadedByNode(record, file) && hasChangedAfterLoad(file);
  const stale = changed.filter(
    ([file, { isRequired }]) => hasChangedInUse(file) || (!isRequired && isKeptByNode(file)),
  );
  return stale.length > 0 ? askForRestart(stale.map(([file]) => file)) : undefined;
}

/** Throws if Node would give the module the first version of a file whose key has a later one. */
export function refuseOutdatedImports(record: ModuleRecord, cache: Cache | undefined): void {
  for (const [file, { isRequired }] of new ImportGraph(cache).listFiles(record.file)) {
    const other = record.allRecords.get(file);
    if (other !== record && other?.isImportedByNode && other.version > 0 && !isRequired)
      throw new Error(askForRestart([file]));
  }
}

/** Returns the file and line of a syntax error, which Node leaves out of the message. */
export function locateSyntaxError(error: unknown): string | undefined {
  if (!(error instanceof SyntaxError)) return undefined;
  try {
    // For an ES module, Node holds the place back until the error leaves a script. Then it goes in front of the stack.
    if (error.stack?.includes('at compileSourceTextModule')) runInNewContext('throw error', { error });
  } catch {
    // This is the same error.
  }
  const [, place, line, excerpt = ''] = /^(.+):(\d+)\n(.*)/.exec(error.stack ?? '') ?? [];
  const file = place?.startsWith('file:') ? fileURLToPath(place) : place;
  const content = file && readBytes(file);
  if (!file || !Buffer.isBuffer(content)) return undefined;
  // The lines of code that was compiled are not those of its file.
  const isOwnLine = String(content).split('\n')[Number(line) - 1]?.includes(excerpt.trim());
  return isOwnLine ? `${shortPath(file)}:${line}` : shortPath(file);
}
