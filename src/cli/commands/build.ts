import { join, resolve } from 'node:path';
import { checkCatalog } from '../../check/check.js';
import { BUILT_HEADER, generateBuiltFiles, getChunkFolder } from '../../codegen/built-module.js';
import { throwIfAny } from '../../errors/problem.js';
import { statIfExists } from '../../system/disk.js';
import { updateGeneratedFiles } from '../generated.js';
import { CliError, createProgressCounter } from '../terminal.js';
import { type GeneratorFlags, listTsconfigPlaces, runGenerator } from '../watch-mode.js';

export async function buildCommand(flags: GeneratorFlags): Promise<void> {
  if (flags.output !== undefined && !/(?<!\.d)\.[cm]?[jt]s$/.test(flags.output)) {
    throw new CliError('-o must end in .ts, .mts, .cts, .js, .mjs or .cjs, which picks the language.', 2);
  }
  await runGenerator(flags, async (snapshot) => {
    const { dir } = snapshot.catalog.context.root;
    const name = listTsconfigPlaces(dir).some(statIfExists) ? 'reports.gen.ts' : 'reports.gen.mjs';
    const output = flags.output === undefined ? join(dir, name) : resolve(flags.output);
    throwIfAny(
      await checkCatalog(snapshot, { forBuild: true, onProgress: createProgressCounter('Checking') }),
    );
    const files = await generateBuiltFiles(snapshot, output);
    await updateGeneratedFiles({ files, header: BUILT_HEADER, folder: getChunkFolder(output) }, flags.check);
  });
}
