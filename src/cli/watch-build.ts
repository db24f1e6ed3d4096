// `build --watch`. A process cannot forget a module, so each build runs in a new one, which says what it read.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { look, namesIn } from '../load/read/disk.js';
import { readBytes } from '../load/read/files.js';
import { Watcher } from '../load/watch.js';
import { tell } from './terminal.js';

const MARK = 'REPORT_LOCATOR_WATCHED';
/** File times may lag behind the clock. */
const CLOCK_SLACK_MS = 20;

export const isWatched = process.env[MARK] === '1' && process.send !== undefined;

export function tellWatcher(paths: string[]): Promise<unknown> {
  return new Promise((resolve) => process.send?.({ [MARK]: paths }, resolve));
}

/** A folder's content is the names in it. */
const read = (path: string) =>
  look(path)?.isDirectory() ? Buffer.from(namesIn(path).join('/')) : readBytes(path);

async function buildOnce(): Promise<{ paths: string[]; failed: boolean }> {
  const child = fork(process.argv[1] ?? '', process.argv.slice(2), { env: { ...process.env, [MARK]: '1' } });
  let paths: string[] = [];
  child.on('message', (message) => {
    paths = Object(message)[MARK] ?? paths;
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
  }, read);
  // The watcher's own timer keeps no process alive.
  setInterval(() => {}, 2 ** 30);
  for (;;) {
    isDue = false;
    const start = Date.now() - CLOCK_SLACK_MS;
    const { paths, failed } = await buildOnce();
    // What changed during the build may have been missed by it, and is given a content that nothing has.
    const changedSince = (time = 0) => start <= time && time <= Date.now();
    const contentOf = (path: string) => (changedSince(look(path)?.mtimeMs) ? Buffer.from([0]) : read(path));
    watcher.follow(new Map(paths.map((path) => [path, contentOf(path)])), failed);
    await tell('Watching for changes.');
    if (isDue) continue;
    await new Promise<void>((resolve) => {
      wake = resolve;
    });
  }
}
