import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf, shortPath } from '../errors/wording.js';
import { Failure } from './failure.js';
import { tell, withNewline } from './terminal.js';

/** Writes a file, making its folder if need be, and says so. */
export async function save(file: string, text: string, flag: 'w' | 'wx' = 'w'): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, withNewline(text), { flag });
  } catch (error) {
    throw new Failure(`cannot write ${shortPath(file)}: ${messageOf(error)}`);
  }
  await tell(`Wrote ${shortPath(file)}`);
}
