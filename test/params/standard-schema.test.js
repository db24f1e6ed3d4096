import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectError, failure, loadedOnly, paramsOf, project } from '../support/project.js';

const IMPORTS = {
  z: "import { z } from 'zod';",
  v: "import * as v from 'valibot';",
  type: "import { type } from 'arktype';",
};

function app(statics, fields = '') {
  const imports = Object.entries(IMPORTS).flatMap(([name, line]) =>
    new RegExp(`= ${name}[.(]`).test(statics) ? line : [],
  );
  return project(
    {
      'reports.yaml': `reports:\n  a:\n    module: ./a.js\n    ${fields}`,
      'a.js': `${imports.join('')} export class A { ${statics}; constructor(params) { this.params = params; } generate() { return this.params; } }`,
    },
    { link: ['zod', 'valibot', 'arktype'] },
  );
}

describe.each([
  [
    'zod',
    'z.object({ year: z.number(), top: z.number().default(3), name: z.string().transform((s) => s.length).optional() })',
  ],
  [
    'valibot',
    'v.object({ year: v.number(), top: v.optional(v.number(), 3), name: v.optional(v.pipe(v.string(), v.transform((s) => s.length))) })',
  ],
  ['arktype', "type({ year: 'number', top: 'number = 3', 'name?': type('string').pipe((s) => s.length) })"],
])('%s', (library, schema) => {
  test('its output becomes the params, and its issues PARAMS_INVALID', async () => {
    const locator = await app(`static params = ${schema}`).open();
    expect(await paramsOf(locator, 'a', { year: 1, name: 'abc' })).toEqual({ year: 1, top: 3, name: 3 });
    expect(await failure(() => locator.createReportSync('a', { year: 'soon' }))).toMatchObject({
      code: 'PARAMS_INVALID',
      key: 'a',
      issues: [{ path: 'year', message: expect.stringContaining('number') }],
    });
  });

  test.skipIf(library === 'valibot')(
    'its JSON Schema serves describe and the conversion of text',
    async () => {
      const locator = await app(`static params = ${schema}`, 'params: { top: "${TOP}" }').open({
        env: { TOP: '5' },
      });
      expect(await paramsOf(locator, 'a', { year: '1', name: '22' }, { coerce: true })).toEqual({
        year: 1,
        top: 5,
        name: 2,
      });
      expect((await locator.describe('a')).schemas).toMatchObject([
        { properties: { year: { type: 'number' } } },
      ]);
    },
  );

  test.skipIf(library === 'valibot')('as static schema it is ignored, with one warning', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const locator = await app(`static schema = ${schema}`, '\n  b: ./a.js').open();
    for (const key of ['a', 'b'])
      expect(await paramsOf(locator, key, { year: 'soon' })).toEqual({ year: 'soon' });
    expect(warn.mock.calls).toEqual([
      [expect.stringMatching(/reports.yaml:3:13.*A.schema.*"static params"/), 'ReportLocatorWarning'],
    ]);
  });
});

test('a plain object that is one, as static schema, is refused with the name to use', async () => {
  const error = await failure(paramsOf(app('static schema = v.object({})').open(), 'a'));
  expectError(error, 'SCHEMA_INVALID', '3:13', '"static params"');
});

test('it runs after the JSON Schemas, and on every call', async () => {
  const statics =
    'static n = 0; static params = z.object({ a: z.number(), n: z.number().default(() => ++A.n) })';
  const locator = await app(statics, 'schema: { properties: { a: { default: 1 } } }').open();
  const [first, second] = [await paramsOf(locator, 'a'), await paramsOf(locator, 'a')];
  expect([first.a, second.n - first.n]).toEqual([1, 1]);
});

test('an async one needs createReport', async () => {
  const locator = await app(
    'static params = z.object({ n: z.number().refine(async (n) => n > 0, "too small") })',
  ).open();
  expect([
    await paramsOf(locator, 'a', { n: '1' }, { coerce: true }),
    await locator.generate('a', { n: 2 }),
  ]).toEqual([{ n: 1 }, { n: 2 }]);
  expect((await failure(locator.createReport('a', { n: 0 }))).issues).toEqual([
    { path: 'n', message: 'too small' },
  ]);
  expectError(
    await failure(() => locator.createReportSync('a', { n: 0 })),
    'NOT_PRELOADED',
    '3:13',
    'is async',
  );
});

test('a form, with a union, a list, a checkbox and a blank', async () => {
  const locator = await app(`static params = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('a'), id: z.string() }),
    z.object({ kind: z.literal('b'), id: z.number(), ids: z.array(z.number()), all: z.boolean(), from: z.iso.date().optional(), at: z.date().optional() })])`).open();
  const form = (query) => paramsOf(locator, 'a', new URLSearchParams(query), { coerce: true });
  expect(await form('kind=a&id=7')).toEqual({ kind: 'a', id: '7' });
  expect(await form('kind=b&id=7&ids=4&all=on&from=')).toEqual({ kind: 'b', id: 7, ids: [4], all: true });
});

test('its messages show no variable', async () => {
  const locator = app('static params = v.object({ n: v.number() })', 'params: { n: "${SECRET}" }').open({
    env: { SECRET: 'hunter2' },
  });
  const error = await failure(paramsOf(locator, 'a'));
  expectError(error, 'PARAMS_INVALID', '4:18', '${SECRET}');
  expect(error.message + JSON.stringify(error.issues)).not.toContain('hunter2');
});

test('a static params that is something else is left alone', async () => {
  expect(await paramsOf(app('static params = { year: 1 }').open(), 'a', { x: 1 })).toEqual({ x: 1 });
});

loadedOnly.each([
  ['z.object({ year: z.number(), need: z.string() })', 1],
  ['z.object({ year: z.coerce.number(), need: z.string() })', 0],
])('check, on a quoted year for %s', async (schema, count) => {
  const locator = await app(`static params = ${schema}`, 'params: { year: "2025" }').open();
  expect((await locator.check()).map(({ line }) => line)).toEqual(Array(count).fill(4));
});
