import { describe, expect, test } from 'vitest';
import { expectError, failure, loadedOnly, open, paramsOf, project } from '../support/project.js';

describe('fixed', () => {
  const yaml = `include: [more.yaml]
reports:
  tax.\${matrix.state}: { matrix: { state: [NY] }, extends: t, params: { state: "\${matrix.state}" }, fixed: [state] }
  all: { module: ./echo.js, params: { a: 1 }, fixed: true }
  child: { extends: all, params: { b: 1 } }
  t: { fixed: [year] }`;
  const more = `reports:
  t: { abstract: true, module: ./echo.js, params: { year: 1 }, fixed: [top], schema: { properties: { top: { default: 3 } } } }`;
  const opened = () => open(yaml, { 'more.yaml': more });

  test('adds up through include and extends, and refuses even the same value', async () => {
    const locator = await opened();
    const error = await failure(
      locator.createReport('tax.NY', { state: 'NY', year: null, top: [], free: 1 }),
    );
    expectError(error, 'PARAMS_INVALID', '3:3', 'state is fixed');
    expect(error.issues.map(({ path }) => path)).toEqual(['top', 'year', 'state']);
    expect((await locator.describe('tax.NY')).fixed).toEqual(['top', 'year', 'state']);
    expect(await paramsOf(locator, 'tax.NY', { state: undefined, free: 1 })).toEqual({
      state: 'NY',
      year: 1,
      top: 3,
      free: 1,
    });
  });

  test('holds for every way to call', async () => {
    const locator = await opened();
    await locator.preload();
    for (const method of ['createReport', 'createReportSync', 'generate', 'display', 'stream']) {
      for (const params of [
        { state: 'CA' },
        new URLSearchParams('state=CA'),
        new URLSearchParams('state='),
      ]) {
        expect(
          (await failure(() => locator[method]('tax.NY', params, { coerce: true }))).issues[0].path,
        ).toBe('state');
      }
    }
  });

  test('true stands for all that are configured, also in a child', async () => {
    const locator = await opened();
    expect(
      (await failure(locator.createReport('child', { a: 2, b: 2, c: 2 }))).issues.map(({ path }) => path),
    ).toEqual(['a', 'b']);
  });

  loadedOnly('check finds a name that is nowhere, and a reload does not take it', async () => {
    const config = (name) => `reports:\n  a: { module: echo, params: { state: NY }, fixed: [${name}] }`;
    const app = project({ 'reports.yaml': config('state') });
    const locator = await app.open();
    expect(await locator.check()).toEqual([]);
    app.write({ 'reports.yaml': config('stat') });
    expectError(await failure(locator.reload()), 'CONFIG_INVALID', '2:53', 'Did you mean "state"?');
  });
});

describe('unset', () => {
  test('drops what is inherited, and is not inherited itself', async () => {
    const locator = await open(
      `include: [more.yaml]
services: { db: ./echo.js }
reports:
  t: { module: ./echo.js, params: { a: 1, b: 1 }, inject: { db: db }, fixed: [a] }
  swapped: { extends: t, unset: [a, db] }
  again: { extends: swapped, params: { a: 2 } }
  layered: { unset: [a, own], params: { c: 1 } }
  m\${matrix.n}: { matrix: { n: [1, 2] }, module: ./echo.js, params: { a: 3 } }
  m1: { extends: swapped }
  m2: { unset: [a] }`,
      { 'more.yaml': 'reports: { layered: { extends: swapped, params: { own: 1, a: 5 } } }' },
    );
    const all = await Promise.all(
      ['swapped', 'again', 'layered', 'm1', 'm2'].map((key) => paramsOf(locator, key)),
    );
    expect(all).toEqual([{ b: 1 }, { a: 2, b: 1 }, { b: 1, c: 1 }, { a: 3, b: 1 }, {}]);
  });

  loadedOnly('check finds a name that drops nothing', async () => {
    const locator = await open(
      'reports:\n  t: { module: echo, params: { year: 1 } }\n  a: { extends: t, unset: [yaer] }',
    );
    expectError((await locator.check())[0], 'CONFIG_INVALID', '3:28', 'Did you mean "year"?');
  });
});

loadedOnly('the CLI shows fixed and meta, and takes a context', async () => {
  const app = project({
    'reports.yaml': 'reports:\n  a: { module: a.js, params: { x: 1 }, fixed: true, meta: { group: Tax } }',
    'a.js': 'export default (_, context) => ({ generate: () => [context] })',
  });
  expect(JSON.parse((await app.cli('list', '--json')).stdout)).toEqual([
    { key: 'a', module: 'a.js', meta: { group: 'Tax' }, fixed: ['x'] },
  ]);
  expect((await app.cli('explain', 'a')).stdout).toMatch(/^fixed +true +reports.yaml:2:40$.*^group +"Tax"/ms);
  expect((await app.cli('run', 'a', '-f', 'csv', '--context', '{"tenant":"a"}')).stdout).toBe('tenant\na\n');
  expect(await app.cli('run', 'a', '--context', '{')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--context'),
  });
});
