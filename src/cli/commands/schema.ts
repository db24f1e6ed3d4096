import { resolve } from 'node:path';
import { generateConfigSchema, SCHEMA_HEADER } from '../../codegen/editor/config-schema.js';
import { updateGeneratedFiles } from '../generated.js';
import { formatProblems } from '../problems.js';
import { printMessage } from '../terminal.js';
import { type GeneratorFlags, runGenerator } from '../watch-mode.js';

export function schemaCommand(flags: GeneratorFlags): Promise<void> {
  return runGenerator(flags, async (snapshot) => {
    const file = resolve(flags.output ?? resolve(snapshot.catalog.context.root.dir, 'reports.schema.json'));
    const { text, warnings } = await generateConfigSchema(snapshot);
    if (warnings.length > 0) await printMessage(`${formatProblems(warnings, process.stderr)}\n`);
    await updateGeneratedFiles({ files: new Map([[file, text]]), header: SCHEMA_HEADER }, flags.check);
  });
}
