// One contender writes rows from an async generator to a CSV file: node csv.js NAME ROWS
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';

const [name, count] = process.argv.slice(2);
const CITIES = ['Boston', 'Washington, D.C.', 'Zürich', 'The "Big" Apple', 'Oslo'];

async function* rows() {
  for (let id = 0; id < Number(count); id++) {
    const day = `2025-03-${10 + (id % 20)}`;
    yield {
      id,
      customer: `Customer ${id}`,
      city: CITIES[id % 5],
      day,
      amount: (id % 99991) / 100,
      items: id % 7,
    };
  }
}

/** Each gives the stages of a pipeline. */
const CONTENDERS = {
  async 'report-locator'() {
    const { createLocator } = await import('../../dist/index.js');
    const locator = await createLocator({ config: {} });
    locator.register(
      'rows',
      class {
        generate = rows;
      },
    );
    return [await locator.stream('rows', {}, { format: 'csv' })];
  },
  'fast-csv': async () => [rows(), (await import('fast-csv')).format({ headers: true })],
  'csv-stringify': async () => [
    rows(),
    (await import('csv-stringify')).stringify({ header: true, eof: false }),
  ],
};

const start = performance.now();
// The longest gap between the ticks of a timer is how long another request might have had to wait.
const stages = await CONTENDERS[name]();
let stall = 0;
let lastTick = performance.now();
function tick() {
  stall = Math.max(stall, performance.now() - lastTick);
  lastTick = performance.now();
}
setInterval(tick, 5).unref();
await pipeline(...stages, createWriteStream('out.csv'));
tick();
const figures = { ms: performance.now() - start, stall, mb: process.resourceUsage().maxRSS / 1024 };

const hash = createHash('sha1');
await pipeline(createReadStream('out.csv'), hash);
rmSync('out.csv');
console.log(JSON.stringify({ ...figures, digest: hash.read().readUIntBE(0, 6) }));
