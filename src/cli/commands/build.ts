import { join, resolve } from 'node:path';
import { throwAll } from '../../errors/fault.js';
import type { LoadedCatalog } from '../../load/catalog.js';
import { look, packageRoot } from '../../load/read/disk.js';
import type { Files } from '../../load/read/files.js';
import { ancestors, stepsWithin } from '../../load/read/paths.js';
import { folderOf, generate, HEADER } from '../../tools/build/generate.js';
import { check } from '../../tools/check.js';
import { Failure } from '../failure.js';
import { update } from '../generated.js';
import { type CommonFlags, withConfig } from '../open.js';
import { progress } from '../terminal.js';
import { isWatched, keepBuilding, tellWatcher } from '../watch-build.js';

interface Flags extends CommonFlags {
  output?: string;
  check?: boolean;
  watch?: boolean;
}

/** Where the tsconfig of a config in `dir` may be. */
const tsconfigPlaces = (dir: string) =>
  ancestors(dir)
    .filter((folder) => stepsWithin(packageRoot(dir) ?? dir, folder))
    .map((folder) => join(folder, 'tsconfig.json'));

export async function build(flags: Flags): Promise<void> {
  if (flags.output !== undefined && !/(?<!\.d)\.[cm]?[jt]s$/.test(flags.output)) {
    throw new Failure('-o must end in .ts, .mts, .cts, .js, .mjs or .cjs, which picks the language.', 2);
  }
  if (flags.watch && !isWatched) return keepBuilding();

  let read: Files | undefined;
  let catalog: LoadedCatalog | undefined;
  try {
    await withConfig(
      flags,
      async (registry) => {
        ({ catalog } = registry);
        const { dir } = catalog.reading.root;
        const name = tsconfigPlaces(dir).some(look) ? 'reports.gen.ts' : 'reports.gen.mjs';
        const output = flags.output === undefined ? join(dir, name) : resolve(flags.output);
        throwAll(await check(registry, { forBuild: true, onProgress: progress('Checking') }));
        await update(
          { files: await generate(registry, output), header: HEADER, folder: folderOf(output) },
          flags.check,
        );
      },
      (files) => {
        read = files;
      },
    );
  } finally {
    if (isWatched) {
      const { inputsOf, withImports } = await import('../../tools/build/inputs.js');
      await tellWatcher([
        // Without a config, one may yet be made here.
        ...(read?.seen.keys() ?? [process.cwd()]),
        ...(catalog ? [...(await inputsOf(catalog)), ...tsconfigPlaces(catalog.reading.root.dir)] : []),
        ...withImports(flags.options === undefined ? [] : [resolve(flags.options)]),
        ...(flags.envFile ?? []).map((file) => resolve(file)),
      ]);
    }
  }
}
