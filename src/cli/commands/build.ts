import { join, resolve } from 'node:path';
import { checkCatalog } from '../../check/check.js';
import { BUILT_HEADER, generateBuiltFiles, getChunkFolder } from '../../codegen/built-module.js';
import { throwIfAny } from '../../errors/problem.js';
import type { LoadedCatalog } from '../../loaded/catalog.js';
import type { SourceFiles } from '../../parse/files.js';
import { findPackageRoot, statIfExists } from '../../system/disk.js';
import { listAncestors, stepsWithin } from '../../system/paths.js';
import { updateGeneratedFiles } from '../generated.js';
import { type CommonFlags, withSnapshot } from '../session.js';
import { CliError, createProgressCounter } from '../terminal.js';
import { isWatched, keepBuilding, tellWatcher } from '../watch-build.js';

interface BuildFlags extends CommonFlags {
  output?: string;
  check?: boolean;
  watch?: boolean;
}

/** Lists the paths where the tsconfig of a config in `dir` may be. */
const listTsconfigPlaces = (dir: string) =>
  listAncestors(dir)
    .filter((folder) => stepsWithin(findPackageRoot(dir) ?? dir, folder))
    .map((folder) => join(folder, 'tsconfig.json'));

export async function buildCommand(flags: BuildFlags): Promise<void> {
  if (flags.output !== undefined && !/(?<!\.d)\.[cm]?[jt]s$/.test(flags.output)) {
    throw new CliError('-o must end in .ts, .mts, .cts, .js, .mjs or .cjs, which picks the language.', 2);
  }
  if (flags.watch && !isWatched) return keepBuilding();

  let read: SourceFiles | undefined;
  let catalog: LoadedCatalog | undefined;
  try {
    await withSnapshot(
      flags,
      async (snapshot) => {
        ({ catalog } = snapshot);
        const { dir } = catalog.context.root;
        const name = listTsconfigPlaces(dir).some(statIfExists) ? 'reports.gen.ts' : 'reports.gen.mjs';
        const output = flags.output === undefined ? join(dir, name) : resolve(flags.output);
        throwIfAny(
          await checkCatalog(snapshot, { forBuild: true, onProgress: createProgressCounter('Checking') }),
        );
        await updateGeneratedFiles(
          {
            files: await generateBuiltFiles(snapshot, output),
            header: BUILT_HEADER,
            folder: getChunkFolder(output),
          },
          flags.check,
        );
      },
      (files) => {
        read = files;
      },
    );
  } finally {
    if (isWatched) {
      const { listBuildInputs, withImportedFiles } = await import('../../codegen/inputs.js');
      await tellWatcher([
        // If there is no config, the working directory is followed, since one may be made there.
        ...(read?.seen.keys() ?? [process.cwd()]),
        ...(catalog
          ? [...(await listBuildInputs(catalog)), ...listTsconfigPlaces(catalog.context.root.dir)]
          : []),
        ...withImportedFiles(flags.options === undefined ? [] : [resolve(flags.options)]),
        ...(flags.envFile ?? []).map((file) => resolve(file)),
      ]);
    }
  }
}
