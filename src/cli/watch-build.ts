// Implements `build --watch`. A process cannot unload a module, so each build runs in a child process, which
// reports the files that it read.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Watcher } from '../node/watch.js';
import { readBytes } from '../parse/files.js';
import { listFolder, statIfExists } from '../system/disk.js';
import { printMessage } from './terminal.js';

const WATCHED_VARIABLE = 'REPORT_LOCATOR_WATCHED';
/** File times may lag behind the clock. */
const CLOCK_SLACK_MS = 20;

export const isWatched = process.env[WATCHED_VARIABLE] === '1' && process.send !== undefined;

export function tellWatcher(paths: string[]): Promise<unknown> {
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

export async function keepBuilding(): Promise<never> {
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
