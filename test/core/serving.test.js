import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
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

test('meta merges like params, has only the matrix filled in, and is listed without an import', async () => {
  const locator = await open(
    `reports:
  t: { abstract: true, module: ./loud.js, meta: { group: Tax, roles: [admin] } }
  a.\${matrix.n}: { extends: t, matrix: { n: [1] }, description: "No. \${matrix.n}", meta: { roles: [all], n: "\${matrix.n}", file: "\${matrix.n}-\${HOME}-\${user.name}" } }
  plain: ./echo.js`,
    { 'loud.js': 'globalThis.imports = (globalThis.imports ?? 0) + 1; export default class {}' },
  );
  const before = globalThis.imports;
  const meta = { group: 'Tax', roles: ['all'], n: 1, file: '1-${HOME}-${user.name}' };
  locator.list()[0].meta.roles.push('vandal');
  expect(locator.list()).toEqual([
    { key: 'a.1', description: 'No. 1', meta },
    { key: 'plain', description: undefined, meta: {} },
  ]);
  expect(globalThis.imports).toBe(before);
  expect((await locator.describe('a.1')).meta).toEqual(meta);
});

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

test('$locator makes a report of others, and outlives what returns it', async () => {
  const locator = await open(
    `services: { alias: { module: parts.js, export: same, inject: { reports: $locator } } }
reports: { part: ./echo.js, whole: { module: parts.js, export: whole, inject: { reports: $locator } } }`,
    {
      'parts.js': `export const same = ({ reports }) => reports;
        export const whole = ({ reports }) => ({ generate: () => Promise.all([1, 2].map((n) => reports.generate('part', { n }))) });`,
    },
  );
  expect(await locator.generate('whole')).toEqual([{ n: 1 }, { n: 2 }]);
  expect(await locator.getService('alias')).toBe(locator);
  await locator.dispose();
});

describe('a form', () => {
  const properties = {
    ids: { type: 'array', items: { type: 'integer' } },
    tags: { type: 'array' },
    either: { type: ['string', 'array'] },
    all: { type: 'boolean' },
    note: { type: 'string' },
    year: { type: 'integer' },
    top: { type: 'integer', default: 3 },
    from: { format: 'date' },
  };
  const opened = () =>
    open({ reports: { a: { module: './echo.js', params: { year: 2025 }, schema: { properties } } } });

  test('is converted only where the schema refuses its text', async () => {
    const locator = await opened();
    for (const [query, expected] of [
      ['ids=4&tags=4', { ids: [4], tags: ['4'] }],
      ['ids=4&ids=5', { ids: [4, 5] }],
      ['ids=&ids=5&ids=', { ids: [5] }],
      ['either=a&note=on&all=on', { either: 'a', note: 'on', all: true }],
      ['note=&year=&top=&from=&ids=&all=&other=', { note: '', other: '' }],
      ['__proto__=a&__proto__=b', {}],
    ]) {
      const data = new FormData();
      for (const field of new URLSearchParams(query)) data.append(...field);
      for (const form of [new URLSearchParams(query), data]) {
        expect(await paramsOf(locator, 'a', form, { coerce: true })).toStrictEqual({
          year: 2025,
          top: 3,
          ...expected,
        });
      }
    }
  });

  test('is refused for what stays wrong, and without coerce', async () => {
    const locator = await opened();
    for (const [query, path] of [
      ['ids=x', 'ids[0]'],
      ['year=1&year=2', 'year'],
      ['all=yes', 'all'],
    ]) {
      expect(
        (await failure(locator.createReport('a', new URLSearchParams(query), { coerce: true }))).issues[0]
          .path,
      ).toBe(path);
    }
    expect((await failure(locator.createReport('a', new URLSearchParams()))).message).toContain(
      '{ coerce: true }',
    );
  });
});

test("each of describe's schemas stands alone", async () => {
  const app = project({
    'reports.yaml':
      'reports: { a: { module: a.js, schema: { properties: { range: { $ref: "s/range.yaml" } } } } }',
    's/range.yaml': 'properties: { to: { $ref: "../defs.json#/year" }, next: { $ref: "#" } }',
    'defs.json': { year: { type: 'integer' } },
    'a.js': 'export class A { static schema = { properties: { year: { $ref: "defs.json#/year" } } } }',
  });
  const { schemas } = await (await app.open()).describe('a');
  const ajv = new Ajv2020({ strictTypes: false });
  const wrong = { year: 'x', range: { next: { to: 'x' } } };
  expect(
    schemas.flatMap((schema) => [
      ajv.validate(schema, { year: 1, range: { to: 1 } }),
      ajv.validate(schema, wrong),
    ]),
  ).toEqual([true, false, true, false]);
  expect(JSON.stringify(schemas)).not.toMatch(/file:|report-locator-/);
});

test.each([
  ['mailler', 'mailer'],
  ['databse', 'database'],
  ['mailer', undefined],
  ['clock', undefined],
])('the services option has %s, which suggests %s', async (key, meant) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const yaml =
    'services: { mailer: ./echo.js }\nreports: { a: { module: ./echo.js, inject: { db: database } } }';
  await open(yaml, {}, { services: { database: {}, [key]: {} } });
  expect(warn.mock.calls.map(([message]) => /Did you mean "(.*)"/.exec(message)[1])).toEqual(
    meant ? [meant] : [],
  );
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
