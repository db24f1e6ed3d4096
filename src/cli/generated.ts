import { readFileSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { look, namesIn } from '../load/read/disk.js';
import { shortPath } from '../load/read/paths.js';
import { Failure } from './failure.js';
import { writeText } from './save.js';
import { tell } from './terminal.js';

/** A checkout on Windows may have changed the line ends. */
const textOf = (file: string) =>
  look(file)?.isFile() ? readFileSync(file, 'utf8').replace(/^\ufeff|\r/g, '') : '';

export interface Generated {
  /** Path → text. The last is the main one, and is written last. */
  files: ReadonlyMap<string, string>;
  /** The line that marks a file as ours. No other is overwritten or removed. */
  header: string;
  /** Where files of ours that are no longer wanted may lie. */
  folder?: string;
}

/** Brings generated files up to date or, with `check`, fails unless they are. */
export async function update(
  { files, header, folder }: Generated,
  check: boolean | undefined,
): Promise<void> {
  const main = [...files.keys()].at(-1) ?? '';
  const changed = [...files].filter(([file, text]) => textOf(file) !== text);
  const inFolder = folder === undefined ? [] : namesIn(folder).map((name) => join(folder, name));
  const surplus = inFolder.filter((file) => !files.has(file) && textOf(file).startsWith(header));
  if (changed.length === 0 && surplus.length === 0) return tell(`${shortPath(main)} is up to date.`);
  if (check) {
    throw new Failure(
      `${shortPath(main)} is ${textOf(main) ? 'stale' : 'missing'}. Run the same command without --check.`,
    );
  }
  for (const [file] of changed) {
    if (textOf(file).trim() === '' || textOf(file).includes(header)) continue;
    throw new Failure(
      `${shortPath(file)} was not written by this command. Remove it, or name another file with -o.`,
    );
  }
  for (const [file, text] of changed) await writeText(file, text);
  for (const file of surplus) rmSync(file);
  if (folder !== undefined && surplus.length > 0 && namesIn(folder).length === 0) rmdirSync(folder);
  await tell(`Wrote ${shortPath(main)}`);
}
