// What one feature adds to a warm call, in a process of its own: node calls.js NAME [the dist/index.js of another build]
import { pathToFileURL } from 'node:url';
import { z } from 'zod';

const [name, other] = process.argv.slice(2);
const { createLocator } = await import(other ? pathToFileURL(other) : '../../dist/index.js');

class Sales {
  constructor(params) {
    this.params = params;
  }
  generate() {
    return this.params;
  }
}
class ZodSales extends Sales {
  static params = z.object({ year: z.number(), from: z.string(), to: z.string() });
}

const context = { tenant: 'north' };
const create = (locator, year) => locator.createReportSync('sales', { year }, { context }).params;
const generate = (locator, year) => locator.generate('sales', { year }, { context });
const contextSchema = { required: ['tenant'], properties: { tenant: { type: 'string' } } };
const dates = { from: '${date(start of month, -1 month)}', to: '${date(start of month, -1 day)}' };

const variants = { north: { sales: { params: { to: '2026-02-14' } } } };

const CASES = {
  create: { call: create },
  'create, context schema': { call: create, top: { schemas: { context: contextSchema } } },
  'create, variant': { call: create, top: { variantBy: 'tenant', variants } },
  'create, two dates': { call: create, top: { timeZone: 'Europe/Berlin' }, params: dates },
  'create, zod': { call: create, Class: ZodSales },
  'create, zod from a form': {
    call: (locator, year) =>
      locator.createReportSync('sales', { year: String(year) }, { coerce: 'form' }).params,
    Class: ZodSales,
    schema: true,
  },
  generate: { call: generate },
  'generate, around': { call: generate, options: { around: (_, next) => next() } },
};

const {
  call,
  top,
  options,
  Class = Sales,
  params = { from: '2026-02-01', to: '2026-02-28' },
  ...rest
} = CASES[name];
const {
  schema = { properties: { year: { type: 'integer' }, from: { type: 'string' }, to: { type: 'string' } } },
} = rest;
const locator = await createLocator({
  config: { ...top, reports: { sales: { module: 'sales', params, schema } } },
  modules: { sales: () => ({ default: Class }) },
  ...options,
});
await locator.preload();

const CALLS = 20_000;
const times = [];
for (const end = performance.now() + 1000; times.length < 6 || performance.now() < end; ) {
  const start = performance.now();
  for (let year = 0; year < CALLS; year++) {
    const result = call(locator, year);
    if ((result instanceof Promise ? await result : result).year !== year)
      throw new Error(`${name} gave the wrong params`);
  }
  times.push(((performance.now() - start) * 1e6) / CALLS);
}
// The first half is the warm-up.
const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
console.log(JSON.stringify({ ns: warm[warm.length >> 1] }));
