import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import {
  expectError,
  failure,
  frozen,
  loadedOnly,
  open,
  project,
  spyOnWarnings,
} from '../support/project.js';

describe('context', () => {
  const files = {
    'r.js': `export class R { constructor(...args) { this.args = args; } generate(...args) { return [this.args, args]; } }
      export const make = (...args) => ({ args });
      export class Data { constructor(...args) { this.args = args; } rows(...args) { return args; } }`,
  };
  const yaml = `services: { data: { module: r.js, export: Data } }
reports:
  a: { module: r.js, export: R, input: { service: data, method: rows } }
  made: { module: r.js, export: make }
  listed: { module: r.js, export: make, positional: [x] }`;

  test('reaches the constructor, the input method and generate as it is, and no service', async () => {
    const locator = await open(yaml, files);
    const context = { tenant: 'a' };
    const [made, [input, last]] = await locator.generate('a', { context: 'mine' }, { context });
    for (const seen of [made[1], input[1], last]) expect(seen).toBe(context);
    expect([made[0], input[0], (await locator.getService('data')).args]).toEqual([
      { context: 'mine' },
      { context: 'mine' },
      [{}],
    ]);
    expect((await locator.createReport('made', {}, { context })).args).toEqual([{}, context]);
    expect(locator.createReportSync('a', undefined, { context: null }).args).toEqual([{}, null]);
    expect((await locator.createReport('listed', { x: 1 }, { context })).args).toEqual([1]);
  });

  test('is no argument at all when it is not given, and does not stay for the next call', async () => {
    const locator = await open(yaml, files);
    await locator.generate('a', undefined, { context: 1 });
    expect(await locator.generate('a')).toStrictEqual([[{}], [[{}]]]);
  });

  test('is not among the options of display', async () => {
    const locator = await open('reports: { a: a.js }', {
      'a.js':
        'export default () => ({ generate: (_, c) => c, display: (c, options) => JSON.stringify([c, options]) })',
    });
    expect(await locator.display('a', {}, { context: 1, format: 'x' })).toBe('[1,{"format":"x"}]');
  });
});

describe('schemas.context', () => {
  const yaml = `schemas:
  context:
    required: [tenant]
    properties: { tenant: { enum: [north, south] }, id: { type: integer }, role: { default: guest } }
reports: { a: ./a.js }`;
  const files = {
    'a.js': 'globalThis.hasRun = true; export default (_, context) => ({ generate: () => [context] })',
  };
  const METHODS = ['createReport', 'generate', 'display', 'stream'];

  test("is checked before any of the app's code runs", async () => {
    const around = vi.fn();
    const locator = await open(yaml, files, { around });
    globalThis.hasRun = false;
    for (const method of METHODS) {
      const error = await failure(locator[method]('a', {}, { context: { tennant: 'north' } }));
      expectError(
        error,
        'CONTEXT_INVALID',
        '2:3',
        'report "a": invalid context: context.tenant is required.',
      );
      expect(error.issues).toEqual([{ path: 'tenant', message: 'is required.' }]);
    }
    expect([globalThis.hasRun, around.mock.calls]).toEqual([false, []]);
  });

  test('is checked on a warm call too, also without a context or with one that is no object', async () => {
    const locator = await open(yaml, files);
    await locator.createReport('a', undefined, { context: { tenant: 'north' } });
    for (const method of [...METHODS, 'createReportSync']) {
      for (const options of [
        undefined,
        {},
        ...[null, 'north', [], Promise.resolve()].map((context) => ({ context })),
      ])
        expect((await failure(() => locator[method]('a', undefined, options))).code).toBe('CONTEXT_INVALID');
    }
  });

  test('leaves the context as it is, and may be met by an instance', async () => {
    const locator = await open(yaml, files);
    class User {
      get tenant() {
        return 'south';
      }
    }
    for (const context of [frozen({ tenant: 'north' }), new User()])
      expect((await locator.generate('a', {}, { context }))[0]).toBe(context);
  });

  test('converts nothing, and shows no value', async () => {
    const options = { coerce: true, context: { tenant: 'norht', id: '4711' } };
    const { message, issues } = await failure((await open(yaml, files)).generate('a', {}, options));
    expect(issues.map(({ path }) => path)).toEqual(['tenant', 'id']);
    expect(message + JSON.stringify(issues)).not.toMatch(/norht|4711|Did you mean/);
  });

  test('may ask for something other than an object', async () => {
    const locator = await open('schemas: { context: { type: string } }\nreports: { a: ./a.js }', files);
    expect(await locator.generate('a', {}, { context: 'north' })).toEqual(['north']);
  });

  loadedOnly('fails a batch before it writes a file', async () => {
    const app = project({ 'reports.yaml': yaml, ...files });
    const { code, stderr } = await app.cli('run', '*', '-o', '{key}.csv', '--context', '{"tennant":"north"}');
    expect([code, stderr, stderr.includes('Wrote')]).toEqual([
      1,
      expect.stringContaining('CONTEXT_INVALID'),
      false,
    ]);
  });

  loadedOnly('is read again by a reload', async () => {
    const app = project({
      'reports.yaml': 'schemas: { context: c.json }\nreports: { a: ./a.js }',
      'c.json': {},
      ...files,
    });
    const locator = await app.open();
    await locator.createReport('a');
    app.write({ 'c.json': { required: ['tenant'] } });
    await locator.reload();
    expect((await failure(locator.createReport('a'))).code).toBe('CONTEXT_INVALID');
  });
});

describe('the async context of a call', () => {
  const tenant = new AsyncLocalStorage();
  const opened = (options) =>
    open('reports: { a: ./a.js }', { 'a.js': 'export default (_, generate) => ({ generate })' }, options);
  const seen = [];
  async function* pages() {
    try {
      for (let page = 0; page < 5; page++) {
        await nextTurn();
        yield* Array.from({ length: 700 }, () => ({ tenant: tenant.getStore() }));
      }
    } finally {
      seen.push(tenant.getStore());
    }
  }
  const tenantsIn = async (stream) => new Set((await new Response(stream).text()).split('\n').slice(1));

  test('holds for every row of a stream, whoever reads it', async () => {
    const locator = await opened();
    const start = (name) =>
      tenant.run(name, () => locator.stream('a', {}, { format: 'csv', context: pages }));
    const [north, south] = await Promise.all([start('north'), start('south')]);
    expect(await Promise.all([tenant.run('south', tenantsIn, north), tenantsIn(south)])).toEqual([
      new Set(['north']),
      new Set(['south']),
    ]);
  });

  test('is the one in which around calls next', async () => {
    const locator = await opened({ around: (_, next) => tenant.run('west', next) });
    expect(await tenantsIn(await locator.stream('a', {}, { format: 'csv', context: pages }))).toEqual(
      new Set(['west']),
    );
  });

  test.each(['cancel', 'abort'])(
    'holds for the finally block of a report after another tenant does a %s',
    async (how) => {
      const locator = await opened();
      const controller = new AbortController();
      const options = { format: 'csv', context: pages, signal: controller.signal };
      const stream = await tenant.run('north', () => locator.stream('a', {}, options));
      seen.length = 0;
      tenant.run('south', () => (how === 'cancel' ? stream.cancel() : controller.abort()));
      await vi.waitFor(() => expect(seen).toEqual(['north']));
    },
  );
});

test('an option that is nearly a known one gets one warning, and any option reaches display', async () => {
  const warnings = spyOnWarnings();
  const locator = await open('reports: { a: a.js }', {
    'a.js': 'export default () => ({ generate() {}, display: (_, options) => Object.keys(options).join() })',
  });
  for (let i = 0; i < 2; i++) {
    await locator.createReport('a', {}, { contxt: 1 });
    expect(await locator.display('a', {}, { timezone: 'UTC', rows: 1, zoom: 2, format: 'x' })).toBe(
      'timezone,rows,zoom,format',
    );
  }
  expect(warnings.map((message) => message.match(/"\w+"/g).join())).toEqual([
    '"contxt","context"',
    '"timezone","timeZone"',
  ]);
});

describe('options that the caller changes after the call has begun', () => {
  const yaml = `reports: { a: { module: ./a.js } }`;
  const files = {
    'a.js': `export default class {
      static params = { '~standard': { version: 1, vendor: 'own', validate: async (value) => ({ value }) } };
      constructor(_, context) { this.context = context; }
      generate() { return this.context; }
      display(context, { locale }) { return context + ' ' + locale; }
    }`,
  };

  test.each([{}, { context: 'north', locale: 'de' }])(
    '%j holds for a first and for a warm call',
    async (given) => {
      const locator = await open(yaml, files);
      for (let round = 0; round < 2; round++) {
        const options = { ...given };
        const calls = [locator.createReport('a', {}, options), locator.display('a', {}, options)];
        Object.assign(options, { context: 'south', locale: 'fr' });
        const [report, text] = await Promise.all(calls);
        expect([report.context, text]).toEqual([given.context, `${given.context} ${given.locale}`]);
      }
    },
  );

  test('an instance may have them as getters', async () => {
    class Options {
      #tenant = 'north';
      get context() {
        return this.#tenant;
      }
    }
    const locator = await open(yaml, files);
    expect(await locator.generate('a', {}, new Options())).toBe('north');
    const { body } = await locator.download('a', {}, new Options());
    expect(await new Response(body).text()).toBe('north undefined');
  });
});
