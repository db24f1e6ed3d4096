// Serves every tenant its three overridden keys, in a process of its own: node --expose-gc variants.js TENANTS [another dist/index.js]
import { pathToFileURL } from 'node:url';
import { listOverridden } from './catalogue.js';

const [tenants, other] = process.argv.slice(2);
const { createLocator } = await import(other ? pathToFileURL(other) : '../../dist/index.js');
const locator = await createLocator();
const calls = Array.from({ length: tenants }, (_, tenant) =>
  listOverridden(tenant).map((key) => ({ key, options: { context: { tenant: `t${tenant}` } } })),
).flat();

function measureHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

// The standard reports come first, so that the modules and validators do not count as the tenants' memory.
for (const key of locator.keys()) await locator.createReport(key);
const heapBefore = measureHeap();
for (const { key, options } of calls) await locator.createReport(key, {}, options);
const kB = (measureHeap() - heapBefore) / tenants / 1000;

async function measureCalls(list) {
  const times = [];
  for (const end = performance.now() + 1000; times.length < 6 || performance.now() < end; ) {
    const start = performance.now();
    for (const { key, options } of list) {
      const report = await locator.createReport(key, { year: 2026 }, options);
      if (report.params.year !== 2026) throw new Error(`${key} got the wrong params`);
    }
    times.push(((performance.now() - start) * 1e6) / list.length);
  }
  // The first half is the warm-up.
  const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
  return warm[warm.length >> 1];
}

// The first 900 calls name each key once, so they reach 900 reports with variants and without. All calls together
// reach more reports with variants, and fewer of those fit in the processor's cache.
console.log(
  JSON.stringify({ ns: await measureCalls(calls.slice(0, 900)), 'ns, all': await measureCalls(calls), kB }),
);
