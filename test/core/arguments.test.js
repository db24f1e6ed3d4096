import { expect, test } from 'vitest';
import { classFiles, expectError, failure, open, paramsOf } from '../support/project.js';

const FILES = {
  ...classFiles('a', 'b'),
  'args.js': 'export default class { constructor(...args) { this.args = args; } }',
};
const opened = (yaml, options) =>
  open(
    `${yaml}\nservices: { a: ./a.js, b: ./b.js, both: { module: ./echo.js, inject: { list: [b, a] } } }`,
    FILES,
    options,
  );

test('a list in inject gives each instance a new list of the shared services', async () => {
  const locator = await opened(
    'reports: { r: { module: ./echo.js, inject: { list: [a, b, $context.n], none: [] } } }',
  );
  const [first, second] = [
    await paramsOf(locator, 'r', {}, { context: { n: 1 } }),
    await paramsOf(locator, 'r', {}, { context: { n: 2 } }),
  ];
  const [a, b] = [await locator.getService('a'), await locator.getService('b')];
  expect([first, second.list[2]]).toEqual([{ list: [a, b, 1], none: [] }, 2]);
  expect([first.list[0] === a, first.none === second.none]).toEqual([true, false]);
  expect((await locator.getService('both')).params.list).toEqual([b, a]);
});

test('$context gives the context of each call, or a field of it, and no caller can replace that', async () => {
  const locator = await opened(
    'reports: { r: { module: ./echo.js, inject: { all: $context, id: $context.user.id } } }',
  );
  for (const id of [1, null, Promise.resolve()]) {
    const context = { user: { id } };
    const params = await paramsOf(locator, 'r', id === 1 ? { id: 'forged' } : undefined, { context });
    expect([params.all === context, params.id === id]).toEqual([true, true]);
  }
  for (const context of [{ token: 'secret' }, { user: null }, { user: 'secret' }]) {
    const error = await failure(locator.createReport('r', {}, { context }));
    expectError(error, 'CONTEXT_INVALID', '1:65', 'context.user.id is required');
    expect([error.issues[0].path, error.message.includes('secret')]).toEqual(['user.id', false]);
  }
  expectError(await failure(locator.createReport('r')), 'CONTEXT_INVALID', '1:51', 'context is required');
});

test.each([
  ['inject: { user: $context.user }', 'CONFIG_INVALID', 'outlives the call'],
  ['inject: { all: [$context] }', 'CONFIG_INVALID', 'outlives the call'],
  ['inject: { all: [s] }', 'CYCLE', 's → s'],
  ['inject: { user: $contxt.user }', 'UNKNOWN_KEY', 'Did you mean "$context.user"?'],
])('a service with %s is refused', async (field, code, part) => {
  const error = await failure(async () =>
    (await open(`services: { s: { module: ./echo.js, ${field} } }`)).getService('s'),
  );
  expectError(error, code, expect.stringMatching(/^1:/), part);
});

test('a service that is named $context stays a service', async () => {
  const locator = await open(
    'services: { $context: ./a.js }\nreports: { r: { module: ./echo.js, inject: { it: $context } } }',
    FILES,
  );
  expect((await paramsOf(locator, 'r', {}, { context: {} })).it.name).toBe('a');
});

test('...params stands for one object with all that positional does not name', async () => {
  const locator = await opened(`reports:
  r: { module: ./args.js, inject: { a: a, user: $context.user, b: b }, positional: [a, ...params, user], params: { year: 2026 } }
  bare: { module: ./args.js, positional: [...params] }
  none: { module: ./args.js, positional: [] }
  plain: ./args.js`);
  const argsOf = async (key, params) =>
    (await locator.createReport(key, params, key === 'plain' ? {} : { context: { user: 'ann' } })).args;
  expect(await argsOf('r', { top: 1 })).toMatchObject([
    { name: 'a' },
    { year: 2026, top: 1, b: { name: 'b' } },
    'ann',
  ]);
  expect(Object.keys((await argsOf('r'))[1])).toEqual(['year', 'b']);
  expect([await argsOf('bare'), await argsOf('none'), await argsOf('plain')]).toEqual([[{}], [], [{}]]);
});

test('the error for an unknown param lists only what a caller may send', async () => {
  const locator = await opened(`reports:
  r: { module: ./args.js, inject: { orders: a }, positional: [orders, year, rate], params: { rate: 1 }, fixed: [rate] }
  s: { module: ./args.js, params: { rate: 1 }, fixed: true, schema: { properties: { year: {}, rate: {} }, additionalProperties: false } }`);
  for (const key of ['r', 's'])
    expect((await failure(locator.createReport(key, { order: 1 }))).issues).toEqual([
      { path: 'order', message: 'is not known. Known here: year.' },
    ]);
});
