import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { expectError, failure, gate, loadedOnly, open, project, spyOnWarnings } from '../support/project.js';

const YAML = `reports:
  a: { module: ./a.js, params: { year: 2025 }, meta: { roles: [finance] } }
  whole: { module: ./whole.js, inject: { reports: $locator } }`;
const FILES = {
  'a.js': 'export default (_, context) => ({ generate: context?.generate ?? (() => [{ n: 1 }]) })',
  'whole.js': "export default ({ reports }) => ({ generate: () => reports.generate('a') })",
};
const opened = (around) => open(YAML, FILES, { around });
const METHODS = ['generate', 'display', 'stream'];
const read = async (result) =>
  (await result) instanceof ReadableStream ? new Response(await result).text() : result;
const mine = new Error('mine');
const fail = () => Promise.reject(mine);

/** An `around` that writes down how each call starts and ends. */
function recorder(log) {
  return async ({ key }, next) => {
    log.push(`start ${key}`);
    await next().then(
      () => log.push(`end ${key}`),
      (error) => log.push(`fail ${key} ${error.message ?? error}`),
    );
  };
}

test.each(METHODS)('is told of %s, with the params as the caller gave them', async (method) => {
  const calls = [];
  const locator = await opened((call, next) => calls.push(call) && next());
  const [params, context] = [new URLSearchParams('top=3'), { tenant: 'north' }];
  await read(locator[method]('a', params, { context, coerce: true }));
  expect(calls).toEqual([{ key: 'a', method, params, context, meta: { roles: ['finance'] } }]);
  expect([calls[0].params === params, calls[0].context === context]).toEqual([true, true]);
  calls[0].meta.roles.push('vandal');
  expect(locator.list()[0].meta.roles).toEqual(['finance']);
});

test('wraps the calls of $locator within their parent, but not createReport', async () => {
  const log = [];
  const locator = await opened(recorder(log));
  await locator.createReport('a');
  await locator.generate('whole');
  expect(log).toEqual(['start whole', 'start a', 'end a', 'end whole']);
});

test.each(METHODS)('stops %s by throwing, or by not calling next', async (method) => {
  const context = { generate: vi.fn() };
  await expect((await opened(fail))[method]('a', {}, { context })).rejects.toBe(mine);
  let lateNext;
  const lazy = await opened((_, next) => {
    lateNext = next;
  });
  expectError(
    await failure(lazy[method]('a', {}, { context })),
    'CONFIG_INVALID',
    undefined,
    'without calling next()',
  );
  expect([(await failure(lateNext())).code, context.generate.mock.calls]).toEqual(['CONFIG_INVALID', []]);
});

test.each(METHODS)('can neither change the result of %s nor hide its failure', async (method) => {
  const warnings = spyOnWarnings();
  const plain = await read((await opened())[method]('a'));
  for (const around of [
    (_, next) =>
      next().then(
        () => 'other',
        () => 'hidden',
      ),
    (_, next) => void next(),
    (_, next) => next().finally(() => Promise.reject(new Error('audit failed'))),
  ]) {
    const locator = await opened(around);
    expect(await read(locator[method]('a'))).toEqual(plain);
    await expect(locator[method]('a', {}, { context: { generate: fail } })).rejects.toBe(mine);
  }
  expect(warnings).toEqual(
    Array(2).fill('the option around threw after next() for report "a": audit failed'),
  );
});

test('cannot run a report twice', async () => {
  const warnings = spyOnWarnings();
  const context = { generate: vi.fn(fail) };
  await expect((await opened((_, next) => next().catch(next))).generate('a', {}, { context })).rejects.toBe(
    mine,
  );
  expect([context.generate.mock.calls.length, warnings]).toEqual([1, [expect.stringContaining('only once')]]);
});

test.each([
  ['read to its end', (stream) => read(stream), 'end a'],
  ['cancelled', (stream) => stream.cancel(), 'end a'],
  [
    'aborted',
    (stream, controller) => controller.abort('gone') ?? read(stream).catch(() => {}),
    'fail a gone',
  ],
  ['read up to a failure', (stream) => read(stream).catch(() => {}), 'fail a mine'],
])('sees a stream end when it is %s, after its rows are closed', async (how, use, outcome) => {
  const log = [];
  async function* generate() {
    try {
      for (let n = 0; n < 3000; n++) yield { n };
      if (how.includes('failure')) throw mine;
    } finally {
      log.push('closed');
    }
  }
  const controller = new AbortController();
  const options = { format: 'csv', context: { generate }, signal: controller.signal };
  const stream = await (await opened(recorder(log))).stream('a', {}, options);
  await nextTurn();
  expect(log).toEqual(['start a']);
  await use(stream, controller);
  expect(log).toEqual(['start a', 'closed', outcome]);
});

test('hears of an abort from a next that comes too late, and cannot hold up an aborted call', async () => {
  const [checked, heard] = [gate(), gate()];
  const slow = await opened((_, next) => checked.promise.then(next).catch(heard.release));
  await expect(slow.generate('a', {}, { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  checked.release();
  expect((await heard.promise).name).toBe('TimeoutError');

  const controller = new AbortController();
  const stuck = await opened((_, next) => next().then(() => controller.abort() ?? new Promise(() => {})));
  expect(await stuck.generate('a', {}, { signal: controller.signal })).toEqual([{ n: 1 }]);
});

test('is waited for by dispose, but not by an abort, before it calls next', async () => {
  const go = gate();
  const locator = await opened((_, next) => go.promise.then(next));
  const controller = new AbortController();
  const context = { generate: vi.fn() };
  const [kept, aborted] = [
    locator.generate('a'),
    locator.generate('a', {}, { context, signal: controller.signal }),
  ];
  const disposal = locator.dispose();
  controller.abort('gone');
  await expect(aborted).rejects.toBe('gone');
  go.release();
  expect([await kept, await disposal, context.generate.mock.calls]).toEqual([[{ n: 1 }], undefined, []]);
});

loadedOnly('wraps each key of run, whose file is in place when next resolves', async () => {
  const app = project({
    'reports.yaml': YAML,
    ...FILES,
    'app.js': `import { existsSync } from 'node:fs';
      export default { async around({ key, method, params }, next) {
        if (key === 'whole') throw new Error('forbidden');
        await next();
        console.log(key, method, params, existsSync(key + '.csv'));
      } }`,
  });
  const { code, stdout, stderr } = await app.cli(
    'run',
    '*',
    '-p',
    'year=1',
    '-o',
    '{key}.csv',
    '--options',
    'app.js',
  );
  expect([code, stdout, stderr]).toEqual([
    1,
    "a run { year: '1' } true\n",
    expect.stringContaining('forbidden'),
  ]);
  expect(readFileSync(app.path('a.csv'), 'utf8')).toBe('n\n1\n');
});
