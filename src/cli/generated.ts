import { readFileSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder, statIfExists } from '../system/disk.js';
import { shortPath } from '../system/paths.js';
import { writeText } from './save.js';
import { CliError, printMessage } from './terminal.js';

/** Reads a file without its carriage returns, which a checkout on Windows may have added. */
const readIfExists = (file: string) =>
  statIfExists(file)?.isFile() ? readFileSync(file, 'utf8').replace(/^\ufeff|\r/g, '') : '';

export interface GeneratedFiles {
  /** The text of each file by its path. The last is the main file, and is written last. */
  files: ReadonlyMap<string, string>;
  /** The line that marks a file as generated. No file without it is overwritten or removed. */
  header: string;
  /** The folder in which generated files that are no longer needed are removed. */
  folder?: string;
}

/** Brings generated files up to date or, with `check`, fails unless they are. */
export async function updateGeneratedFiles(
  { files, header, folder }: GeneratedFiles,
  check: boolean | undefined,
): Promise<void> {
  const main = [...files.keys()].at(-1) ?? '';
  const changed = [...files].filter(([file, text]) => readIfExists(file) !== text);
  const inFolder = folder === undefined ? [] : listFolder(folder).map((name) => join(folder, name));
  const surplus = inFolder.filter((file) => !files.has(file) && readIfExists(file).startsWith(header));
  if (changed.length === 0 && surplus.length === 0) return printMessage(`${shortPath(main)} is up to date.`);
  if (check) {
    const reason = `${shortPath(main)} is ${readIfExists(main) ? 'stale' : 'missing'}. Run the same command without --check.`;
    throw new CliError(reason);
  }
  for (const [file] of changed) {
    if (readIfExists(file).trim() === '' || readIfExists(file).includes(header)) continue;
    const reason = `${shortPath(file)} was not written by this command. Remove it, or name another file with -o.`;
    throw new CliError(reason);
  }
  for (const [file, text] of changed) await writeText(file, text);
  for (const file of surplus) rmSync(file);
  if (folder !== undefined && surplus.length > 0 && listFolder(folder).length === 0) rmdirSync(folder);
  await printMessage(`Wrote ${shortPath(main)}`);
}
