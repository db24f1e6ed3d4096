// Implements `--watch` for `run`, `build` and `schema`. A process cannot unload a module, so each run has a child process.
//
// A child is started ahead of time. It loads our code and the compiler, but none of the user's, and waits for the word to
// begin. It announces each file before it uses it, so a run that hangs is watched too. The parent adds what those files import.

import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { join, resolve } from 'node:path';
import type { LoadedCatalog, LoadedSnapshot } from '../loaded/catalog.js';
import { findModuleFile, isModuleFile } from '../modules/resolve.js';
import { Watcher } from '../node/watch.js';
import { type FileContent, readBytes, readUnlessChanged } from '../parse/files.js';
import { announceFile, redirectAnnouncements } from '../system/announce.js';
import { Cache } from '../system/cache.js';
import { findPackageRoot, listFolder, statIfExists } from '../system/disk.js';
import { listAncestors, stepsWithin } from '../system/paths.js';
import { createDeferred, waitAtMost } from '../util/promises.js';
import { STOP_SIGNALS } from './run/supervisor.js';
import { type CommonFlags, withSnapshot } from './session.js';
import { printMessage } from './terminal.js';

const WATCHED_VARIABLE = 'REPORT_LOCATOR_WATCHED';
/** File times may lag behind the clock. */
const CLOCK_SLACK_MS = 20;
/** A file that is read half written costs only one more run, so we wait less than a locator's `watch` does. */
const QUIET_MS = 15;
/** A run that is told to stop gets this long to clean up. */
const KILL_AFTER_MS = 3000;
const WRONG_USAGE = 2;

export const isWatched = process.env[WATCHED_VARIABLE] === '1' && process.send !== undefined;

export interface WatchFlags extends CommonFlags {
  output?: string;
  watch?: boolean;
}

function startChild(): ChildProcess {
  const env = { ...process.env, [WATCHED_VARIABLE]: '1' };
  return fork(process.argv[1] ?? '', process.argv.slice(2), { env });
}

async function stopChild(child: ChildProcess, exited: Promise<unknown>): Promise<void> {
  // Ctrl-C reaches the child too, and a second signal would cut its cleaning up short. So this sends none.
  if (child.connected) child.disconnect();
  await waitAtMost(KILL_AFTER_MS, exited);
  child.kill('SIGKILL');
  await exited;
}

/** The content of a folder is the list of its modules and folders, without those that a run makes. */
function readFileOrFolder(path: string, output: string): FileContent {
  if (!statIfExists(path)?.isDirectory()) return readBytes(path);
  const names = listFolder(path).filter((name) => {
    const child = join(path, name);
    const isMadeByRun = name.startsWith('.') || name === 'node_modules' || stepsWithin(child, output);
    return !isMadeByRun && (isModuleFile(name) || statIfExists(child)?.isDirectory());
  });
  return Buffer.from(names.join('/'));
}

/** Runs the command after each change. It returns the exit code for a signal, or for wrong usage in the first run. */
export async function keepRunning(flags: WatchFlags): Promise<number> {
  const { ImportGraph } = await import('../modules/typescript/import-graph.js');
  const { SEARCH_PLACES } = await import('../config/find.js');
  const cache = Cache.near(process.cwd(), process.cwd());
  const output = resolve(flags.output ?? '');
  const read = (path: string) => readFileOrFolder(path, output);
  let interruption = createDeferred();
  let exitCode: number | undefined;
  const watcher = new Watcher(() => interruption.resolve(), read, QUIET_MS);
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      exitCode = 128 + constants.signals[signal];
      interruption.resolve();
    });
  }
  // The watcher's own timer keeps no process alive.
  setInterval(() => {}, 2 ** 30);

  // The output counts as followed already, so it is never watched, or each run would start the next.
  const followed = new Set(flags.output === undefined ? [] : [output]);
  /** Returns a function that follows a path and what it imports, for a run that starts now. */
  function createFollower(): (path: string) => void {
    const graph = new ImportGraph(cache);
    const start = Date.now() - CLOCK_SLACK_MS;
    return (path) => {
      const module = statIfExists(path)?.isDirectory() ? undefined : findModuleFile(path);
      for (const one of [path, ...(module ? graph.listFiles(module).keys() : [])]) {
        if (followed.has(one)) continue;
        followed.add(one);
        // The run may have missed a change that came before we heard of the file.
        const content = statIfExists(one)?.isFile() ? readUnlessChanged(one, start) : read(one);
        watcher.follow(new Map([[one, content]]), true);
      }
    };
  }
  const named = [flags.config ?? SEARCH_PLACES, flags.options ?? [], flags.envFile ?? []].flat();

  let spare: ChildProcess | undefined;
  while (exitCode === undefined) {
    interruption = createDeferred();
    const child = spare?.connected ? spare : startChild();
    const follow = createFollower();
    const exited = once(child, 'exit');
    child.on('message', (path) => typeof path === 'string' && follow(path));
    child.send('begin', () => undefined);
    for (const path of named) follow(resolve(path));
    const hasEnded = await Promise.race([exited.then(() => true), interruption.promise]);
    if (!hasEnded) await stopChild(child, exited);
    const isFirstRun = spare === undefined;
    if (child.exitCode === WRONG_USAGE && isFirstRun) return WRONG_USAGE;
    if (exitCode !== undefined) break;
    spare = startChild();
    if (hasEnded) await printMessage('Watching for changes.');
    await interruption.promise;
  }
  spare?.kill();
  return exitCode;
}

/** What a child does when its parent closes the channel, or is gone. */
let stop: () => void = () => process.exit();

export function stopWith(handler: () => void): void {
  stop = handler;
}

/** In a child, prepares for a quick run, and waits until the parent asks for it. */
export async function waitForTurn(): Promise<void> {
  const send = process.send?.bind(process);
  redirectAnnouncements((file) => send?.(file, () => undefined));
  // A report finds the process as it would be without `--watch`.
  delete process.send;
  delete process.env[WATCHED_VARIABLE];
  const turn = new Promise((resolve) => process.once('message', resolve));
  process.once('disconnect', () => stop());
  if (!process.connected) stop();
  const { loadCompiler } = await import('../modules/typescript/compiler.js');
  await Promise.all([import('../codegen/inputs.js'), import('../parse/yaml.js')]);
  loadCompiler(process.cwd());
  await turn;
  // Otherwise the channel would hide a run that awaits what nothing will settle.
  process.channel?.unref();
}

/** Lists the paths where the tsconfig of a config in `dir` may be. */
export const listTsconfigPlaces = (dir: string) =>
  listAncestors(dir)
    .filter((folder) => stepsWithin(findPackageRoot(dir) ?? dir, folder))
    .map((folder) => join(folder, 'tsconfig.json'));

/** In a child, announces what loading the config has not: the modules, and the places where new ones may appear. */
export async function announceInputs(catalog: LoadedCatalog): Promise<void> {
  const { listBuildInputs } = await import('../codegen/inputs.js');
  for (const path of [...(await listBuildInputs(catalog)), ...listTsconfigPlaces(catalog.context.root.dir)])
    announceFile(path);
}

export interface GeneratorFlags extends WatchFlags {
  check?: boolean;
}

/** Runs a command that generates files from the config: once or, with `--watch`, after each change. */
export async function runGenerator(
  flags: GeneratorFlags,
  generate: (snapshot: LoadedSnapshot) => Promise<void>,
): Promise<void> {
  if (flags.watch && !isWatched) process.exit(await keepRunning(flags));
  if (isWatched) await waitForTurn();
  await withSnapshot(flags, async (snapshot) => {
    if (isWatched) await announceInputs(snapshot.catalog);
    await generate(snapshot);
  });
}
