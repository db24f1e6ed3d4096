import { describe, expect, test } from 'vitest';
import { expectError, failure, frozen, loadedOnly, open, paramsOf, project } from '../support/project.js';

const INTEGER = { type: 'integer' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const withSchema = (schema, fields) => open({ reports: { a: { module: './echo.js', schema, ...fields } } });
const COERCE = { coerce: true };
const FORM = { coerce: 'form' };

describe('a branch that loses converts nothing', () => {
  const de = object({ country: { const: 'DE' }, zip: INTEGER, n: INTEGER });
  const us = object({ country: { const: 'US' }, n: INTEGER });
  const given = { country: 'US', zip: '01234', n: '2' };
  const meant = { country: 'US', zip: '01234', n: 2 };

  // biome-ignore format: a table
  test.each([
    ['anyOf', { anyOf: [de, us] }, given, meant],
    ['oneOf', { oneOf: [de, us] }, given, meant],
    ['the other branch', { anyOf: [de, us] }, { ...given, country: 'DE' }, { country: 'DE', zip: 1234, n: 2 }],
    ['a winner that wants the text', { anyOf: [de, object({ zip: { type: 'string' }, n: INTEGER })] }, given, meant],
    ['a loser by required', { anyOf: [object({ zip: INTEGER }, { required: ['x'] }), us] }, given, meant],
    ['a loser by the converted value', { anyOf: [object({ zip: INTEGER, n: { ...INTEGER, maximum: 1 } }), us] }, given, meant],
    ['each item of a list', object({ l: { items: { anyOf: [de, us] } } }), { l: [given, { country: 'DE', zip: '1' }] }, { l: [meant, { country: 'DE', zip: 1 }] }],
    ['an else that converted text turns away from', { ...us, if: object({ n: { const: 2 } }), else: object({ zip: INTEGER }) }, given, meant],
    ['a tag that is a number', { anyOf: [object({ n: { const: 1 }, zip: INTEGER }), object({ n: { const: 2 } })] }, given, meant],
    ['contains', object({ l: { contains: { const: 2 } } }), { l: ['01', '2'] }, { l: ['01', 2] }],
  ])('%s', async (_, schema, params, expected) => {
    expect(await paramsOf(withSchema(schema), 'a', frozen(params), COERCE)).toStrictEqual(expected);
  });

  test('the error is about the converted value', async () => {
    const locator = withSchema({ anyOf: [object({ n: { ...INTEGER, minimum: 5 } }), { required: ['x'] }] });
    expect((await failure(paramsOf(locator, 'a', { n: '2' }, COERCE))).message).toContain('n must be >= 5');
  });
});

describe('forms and nested names', () => {
  const range = object({ from: INTEGER, to: INTEGER });
  const schema = object({
    range,
    ids: { type: 'array', items: INTEGER },
    day: { format: 'date' },
    'a.b': {},
    a: range,
    free: {},
  });
  const params = { range: { from: 1, to: 9 } };

  // biome-ignore format: a table
  const QUERIES = [
    ['ids=4&day=', { ids: [4] }],
    ['ids[]=4', { ids: [4] }],
    ['ids[]=4&ids[]=&ids[]=5', { ids: [4, 5] }],
    ['range.from=3', { range: { from: 3, to: 9 } }],
    ['range[from]=3&range[to]=', { range: { from: 3, to: 9 } }],
    ['a.from=&a.to=', {}],
    ['a.b=1&free.x=2&other[]=3', { 'a.b': '1', 'free.x': '2', 'other[]': '3' }],
    ['range.constructor=1', { range: { from: 1, to: 9, constructor: '1' } }],
  ];

  test('URLSearchParams and a parsed query give the same params', async () => {
    const locator = await withSchema(schema, { params });
    for (const [query, expected] of QUERIES) {
      const fields = new URLSearchParams(query);
      const parsed = Object.create(null);
      for (const name of fields.keys())
        parsed[name] = fields.getAll(name).length > 1 ? fields.getAll(name) : fields.get(name);
      for (const call of [
        [fields, COERCE],
        [fields, FORM],
        [frozen(parsed), FORM],
      ]) {
        expect([query, await paramsOf(locator, 'a', ...call)]).toEqual([query, { ...params, ...expected }]);
      }
    }
  });

  test('an object from an extended parser is laid over the configured one, but only in a form', async () => {
    const locator = await withSchema(schema, { params });
    expect(await paramsOf(locator, 'a', { range: { from: '3' } }, FORM)).toEqual({
      range: { from: 3, to: 9 },
    });
    expect(await paramsOf(locator, 'a', { range: { from: '3' }, 'range.to': '4' }, COERCE)).toEqual({
      range: { from: 3 },
      'range.to': '4',
    });
  });

  test('two spellings of one name count as a repeated name, so that neither value is dropped', async () => {
    const locator = await withSchema(schema, { params });
    const call = (given) => paramsOf(locator, 'a', frozen(given), FORM);
    expect((await call({ ids: ['4'], 'ids[]': ['5', '6'] })).ids).toEqual([4, 5, 6]);
    for (const given of [
      { 'range.from': '3', 'range[from]': '4' },
      { range: { from: '3' }, 'range.from': '4' },
    ]) {
      expect((await failure(call(given))).issues.map(({ path }) => path)).toEqual(['range.from']);
    }
  });

  test('fixed covers what is inside, a clash is refused, and no name reaches a prototype', async () => {
    const locator = await withSchema(schema, { params, fixed: ['range'] });
    const call = (query) => paramsOf(locator, 'a', new URLSearchParams(query), COERCE);
    expect((await failure(call('range[to]=1'))).issues).toEqual([
      { path: 'range', message: expect.stringContaining('fixed') },
    ]);
    expect((await failure(call('a=1&a.from=2'))).issues[0].path).toBe('a.from');
    await call('a.__proto__.polluted=1&a.constructor.prototype.polluted=1');
    expect({}.polluted).toBeUndefined();
  });

  loadedOnly('-p reaches into an object, and an empty value is still refused', async () => {
    const app = project({ 'reports.json': { reports: { a: { module: './echo.js', schema, params } } } });
    const { stdout } = await app.cli('run', 'a', '-f', 'json', '-p', 'range.from=3', '-p', 'ids[]=4');
    expect(JSON.parse(stdout)).toEqual({ range: { from: 3, to: 9 }, ids: [4] });
    expect((await app.cli('run', 'a', '-p', 'range.from=')).stderr).toContain(
      'range.from must be an integer',
    );
  });
});

const zod = (optional) => ({
  plain: `z.object({ n: z.number(), name: z.string(), all: z.boolean(), ids: z.array(z.number()), range: ${optional('z.object({ from: z.number(), to: z.number() })')}, day: ${optional('z.number()')} })`,
  union: `z.union([z.object({ country: z.literal('DE'), zip: z.number(), n: z.number() }), z.object({ country: z.literal('US'), zip: z.any(), code: z.string(), n: z.number() })])`,
});

// biome-ignore format: a table
describe.each([
  ['zod 4', "import { z } from 'zod'", { ...zod((s) => `${s}.optional()`), caught: 'z.object({ limit: z.number().catch(10), name: z.string().transform((s) => s.length) })' }],
  ['zod 3', "import { z } from 'zod/v3'", { ...zod((s) => `${s}.optional()`), caught: 'z.object({ limit: z.number().catch(10), name: z.string().transform((s) => s.length) })' }],
  ['zod/mini', "import * as z from 'zod/mini'", { ...zod((s) => `z.optional(${s})`), caught: 'z.object({ limit: z.catch(z.number(), 10), name: z.pipe(z.string(), z.transform((s) => s.length)) })' }],
  ['valibot', "import * as z from 'valibot'", { ...zod((s) => `z.optional(${s})`), caught: 'z.object({ limit: z.fallback(z.number(), 10), name: z.pipe(z.string(), z.transform((s) => s.length)) })' }],
])('text for %s', (_, imports, schemas) => {
  test('plain fields, nested names, a union and a fallback', async () => {
    const names = Object.keys(schemas);
    const classes = names.map((name) => `export class ${name} extends Echo { static params = ${schemas[name]} }`);
    const reports = Object.fromEntries(names.map((name) => [name, { module: './a.js', export: name }]));
    reports.plain.params = { range: { from: 1, to: 9 } };
    const files = { 'reports.json': { reports }, 'a.js': [imports, "import Echo from './echo.js'", ...classes].join('\n') };
    const locator = await project(files, { link: ['zod', 'valibot'] }).open();
    const form = (key, query) => paramsOf(locator, key, new URLSearchParams(query), COERCE);
    expect(await form('plain', 'n=1&name=007&all=on&ids=4&range.from=3&day=')).toEqual({ n: 1, name: '007', all: true, ids: [4], range: { from: 3, to: 9 } });
    expect(await form('union', 'country=US&zip=01234&code=5&n=2')).toEqual({ country: 'US', zip: '01234', code: '5', n: 2 });
    expect(await form('union', 'country=DE&zip=01234&n=2')).toEqual({ country: 'DE', zip: 1234, n: 2 });
    expect(await form('caught', 'limit=5&name=123')).toEqual({ limit: 5, name: 3 });
    expect(await form('caught', 'limit=many&name=1')).toEqual({ limit: 10, name: 1 });
    expect((await failure(form('plain', 'n=x&name=1&all=true&ids[]=1'))).issues.map(({ path }) => path)).toEqual(['n']);
    expect((await failure(paramsOf(locator, 'union', { country: 'DE', zip: '1', n: '2' }))).code).toBe('PARAMS_INVALID');
  });
});

function withStatic(schema, imports = '') {
  const code = `${imports}; import Echo from './echo.js'; export default class extends Echo { static params = ${schema} }`;
  return project(
    { 'reports.yaml': 'reports: { a: ./a.js }', 'a.js': code },
    { link: ['zod', 'valibot'] },
  ).open();
}

test('an async Standard Schema of no known library gets converted text', async () => {
  const locator = withStatic(`{ '~standard': { version: 1, vendor: 'own', validate: async (value) =>
    typeof value.n === 'number' ? { value } : { issues: [{ message: 'no', path: [{ key: 'n' }] }] } } }`);
  expect(await paramsOf(locator, 'a', { n: '1', zip: '01' }, COERCE)).toEqual({ n: 1, zip: '01' });
});

test('digits that are no date do not become a timestamp', async () => {
  const locator = withStatic('z.object({ day: z.coerce.date() })', "import { z } from 'zod/v3'");
  expect((await failure(paramsOf(locator, 'a', { day: '20251399' }, COERCE))).issues[0].path).toBe('day');
});

test("each instance has its own copy of a Standard Schema's default", async () => {
  const locator = await withStatic(
    'v.object({ deep: v.optional(v.any(), { list: [1] }) })',
    "import * as v from 'valibot'",
  );
  (await paramsOf(locator, 'a')).deep.list.push(2);
  expect(await paramsOf(locator, 'a')).toEqual({ deep: { list: [1] } });
});

test('a default that its schema refuses is blamed, at its own line', async () => {
  const yaml = (key) =>
    `  ${key}:\n    module: ./echo.js\n    schema:\n      properties:\n        o: { properties: { x: { type: string, default: null } } }\n`;
  const files = { 's.yaml': 'properties:\n  o:\n    properties: { x: { type: string, default: null } }' };
  const locator = await open(
    `reports:\n${yaml('a')}${yaml('b')}  c: { module: ./echo.js, schema: s.yaml }`,
    files,
  );
  for (const [key, position] of [
    ['a', '6:56'],
    ['b', '11:56'],
    ['c', '3:47'],
  ]) {
    expectError(
      await failure(paramsOf(locator, key, { o: {} })),
      'PARAMS_INVALID',
      position,
      'o.x was not given, and the schema refuses its own default',
    );
  }
  expect((await failure(paramsOf(locator, 'c', { o: {} }))).file).toMatch(/s\.yaml$/);
  expect((await failure(paramsOf(locator, 'a', { o: { x: null } }))).message).not.toContain('default');
});
