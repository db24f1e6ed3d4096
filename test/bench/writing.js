// What the benchmarks of output share.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';

/** Prints the figures of one run. `load` imports a contender, and returns the function that writes to a file. */
export async function measureWriting(load) {
  const start = performance.now();
  const write = await load();
  // The longest gap between the ticks of a timer is how long another request might have had to wait.
  let stall = 0;
  let lastTick = performance.now();
  function tick() {
    stall = Math.max(stall, performance.now() - lastTick);
    lastTick = performance.now();
  }
  setInterval(tick, 5).unref();
  await write(createWriteStream('written'));
  tick();
  const figures = { ms: performance.now() - start, stall, mb: process.resourceUsage().maxRSS / 1024 };

  const hash = createHash('sha1');
  await pipeline(createReadStream('written'), hash);
  rmSync('written');
  console.log(JSON.stringify({ ...figures, digest: hash.read().readUIntBE(0, 6) }));
}

/** For `measureWriting`: our own stream of the rows that `generate` gives. `other` is the dist/index.js of another build. */
export async function loadOurs(generate, options, other) {
  const { createLocator } = await import(other ? pathToFileURL(other) : '../../dist/index.js');
  const locator = await createLocator({ config: {} });
  locator.register('rows', () => ({ generate }));
  return async (file) => pipeline(await locator.stream('rows', {}, options), file);
}
