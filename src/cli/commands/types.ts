import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { shortPath } from '../../errors/wording.js';
import { declarations, HEADER } from '../../tools/declarations.js';
import { Failure } from '../failure.js';
import { type CommonFlags, withConfig } from '../open.js';
import { save } from '../save.js';
import { tell } from '../terminal.js';

export async function types(flags: CommonFlags & { output?: string; check?: boolean }): Promise<void> {
  await withConfig(flags, async ({ current }) => {
    const file = flags.output ? resolve(flags.output) : resolve(current.reading.root.dir, 'reports.d.ts');
    const wanted = await declarations(current, dirname(file));
    // A checkout on Windows may have changed the line ends.
    const found = (await readFile(file, 'utf8').catch(() => '')).replace(/^\ufeff|\r/g, '');
    if (found === wanted) return tell(`${shortPath(file)} is up to date.`);
    if (flags.check) {
      throw new Failure(
        `${shortPath(file)} is ${found ? 'stale' : 'missing'}. Run the same command without --check.`,
      );
    }
    if (found.trim() !== '' && !found.includes(HEADER)) {
      throw new Failure(
        `${shortPath(file)} was not written by this command. Remove it, or name another file with -o.`,
      );
    }
    await save(file, wanted);
  });
}
