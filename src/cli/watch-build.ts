// Implements `--watch` for `build` and `schema`. A process cannot unload a module, so each build runs in a child process, which
// reports the files that it read.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import type { LoadedCatalog, LoadedSnapshot } from '../loaded/catalog.js';
import { Watcher } from '../node/watch.js';
import { readBytes, type SourceFiles } from '../parse/files.js';
import { findPackageRoot, listFolder, statIfExists } from '../system/disk.js';
import { listAncestors, stepsWithin } from '../system/paths.js';
import { type CommonFlags, withSnapshot } from './session.js';
import { printMessage } from './terminal.js';

const WATCHED_VARIABLE = 'REPORT_LOCATOR_WATCHED';
/** File times may lag behind the clock. */
const CLOCK_SLACK_MS = 20;

const isWatched = process.env[WATCHED_VARIABLE] === '1' && process.send !== undefined;

function tellWatcher(paths: string[]): Promise<unknown> {
  return new Promise((resolve) => process.send?.({ [WATCHED_VARIABLE]: paths }, resolve));
}

/** The content of a folder is the list of its names. */
const readFileOrFolder = (path: string) =>
  statIfExists(path)?.isDirectory() ? Buffer.from(listFolder(path).join('/')) : readBytes(path);

async function buildOnce(): Promise<{ paths: string[]; failed: boolean }> {
  const child = fork(process.argv[1] ?? '', process.argv.slice(2), {
    env: { ...process.env, [WATCHED_VARIABLE]: '1' },
  });
  let paths: string[] = [];
  child.on('message', (message) => {
    paths = Object(message)[WATCHED_VARIABLE] ?? paths;
  });
  const [code] = await once(child, 'close');
  return { paths, failed: code !== 0 };
}

async function keepBuilding(): Promise<never> {
  let isDue = false;
  let wake = () => {};
  const watcher = new Watcher(() => {
    isDue = true;
    wake();
  }, readFileOrFolder);
  // The watcher's own timer keeps no process alive.
  setInterval(() => {}, 2 ** 30);
  for (;;) {
    isDue = false;
    const start = Date.now() - CLOCK_SLACK_MS;
    const { paths, failed } = await buildOnce();
    // The build may have missed a file that changed while it ran. Such a file gets a dummy content, so that
    // it counts as changed.
    const changedSince = (time = 0) => start <= time && time <= Date.now();
    const getKnownContent = (path: string) =>
      changedSince(statIfExists(path)?.mtimeMs) ? Buffer.from([0]) : readFileOrFolder(path);
    watcher.follow(new Map(paths.map((path) => [path, getKnownContent(path)])), failed);
    await printMessage('Watching for changes.');
    if (isDue) continue;
    await new Promise<void>((resolve) => {
      wake = resolve;
    });
  }
}

export interface GeneratorFlags extends CommonFlags {
  output?: string;
  check?: boolean;
  watch?: boolean;
}

/** Lists the paths where the tsconfig of a config in `dir` may be. */
export const listTsconfigPlaces = (dir: string) =>
  listAncestors(dir)
    .filter((folder) => stepsWithin(findPackageRoot(dir) ?? dir, folder))
    .map((folder) => join(folder, 'tsconfig.json'));

/** Runs a command that generates files from the config: once or, with `--watch`, after each change. */
export async function runGenerator(
  flags: GeneratorFlags,
  generate: (snapshot: LoadedSnapshot) => Promise<void>,
): Promise<void> {
  if (flags.watch && !isWatched) return keepBuilding();
  let read: SourceFiles | undefined;
  let catalog: LoadedCatalog | undefined;
  try {
    const work = (snapshot: LoadedSnapshot) => {
      ({ catalog } = snapshot);
      return generate(snapshot);
    };
    await withSnapshot(flags, work, (files) => {
      read = files;
    });
  } finally {
    if (isWatched) {
      const { listBuildInputs, withImportedFiles } = await import('../codegen/inputs.js');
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
