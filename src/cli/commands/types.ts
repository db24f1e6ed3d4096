import { dirname, resolve } from 'node:path';
import { declarations } from '../../tools/declarations.js';
import { update } from '../generated.js';
import { type CommonFlags, withConfig } from '../open.js';

const header = '// Written by "report-locator types". Do not edit: run that again.';

export async function types(flags: CommonFlags & { output?: string; check?: boolean }): Promise<void> {
  await withConfig(flags, async ({ catalog }) => {
    const file = flags.output ? resolve(flags.output) : resolve(catalog.reading.root.dir, 'reports.d.ts');
    const text = `${header}\n${await declarations(catalog, dirname(file), 'report-locator')}`;
    await update({ files: new Map([[file, text]]), header }, flags.check);
  });
}
