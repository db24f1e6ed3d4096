import { dirname, resolve } from 'node:path';
import { generateDeclarations, LINTERS_OFF } from '../../codegen/declarations.js';
import { updateGeneratedFiles } from '../generated.js';
import { type CommonFlags, withSnapshot } from '../session.js';

const TYPES_HEADER = '// Written by "report-locator types". Do not edit: run that again.';

export async function typesCommand(flags: CommonFlags & { output?: string; check?: boolean }): Promise<void> {
  await withSnapshot(flags, async ({ catalog }) => {
    const file = flags.output ? resolve(flags.output) : resolve(catalog.context.root.dir, 'reports.d.ts');
    const text = `${TYPES_HEADER}\n${LINTERS_OFF}\n${await generateDeclarations(catalog, dirname(file), 'report-locator')}`;
    await updateGeneratedFiles({ files: new Map([[file, text]]), header: TYPES_HEADER }, flags.check);
  });
}
