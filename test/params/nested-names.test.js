import { describe, expect, test } from 'vitest';
import { failure, frozen, loadedOnly, open, paramsOf, project } from '../support/project.js';

const INTEGER = { type: 'integer' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const withSchema = (schema, fields) => open({ reports: { a: { module: './echo.js', schema, ...fields } } });
const COERCE = { coerce: true };
const FORM = { coerce: 'form' };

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

describe('an index', () => {
  const ids = { type: 'array', items: INTEGER };
  const schema = object({
    ids,
    untyped: { items: INTEGER },
    rows: { type: 'array', items: object({ n: INTEGER, ids }) },
    pair: { type: 'array', prefixItems: [INTEGER, { type: 'string' }] },
    byYear: { type: 'object', additionalProperties: INTEGER },
  });
  const opened = () => withSchema(schema, { params: { ids: [9, 9, 9] } });

  test('gives the list, in the order of the indexes and without gaps', async () => {
    const locator = await opened();
    for (const [query, expected] of [
      ['ids[0]=1&ids[1]=2', { ids: [1, 2] }],
      ['ids[10]=2&ids[2]=1&ids[99999999999999999999]=4&ids[4294967296]=3', { ids: [1, 2, 3, 4] }],
      ['ids[0]=&ids[1]=2', { ids: [2] }],
      ['ids[0]=', {}],
      ['untyped.0=1', { untyped: [1] }],
      ['rows[1][n]=2&rows[0].n=1&rows[0][ids][5]=3', { rows: [{ n: 1, ids: [3] }, { n: 2 }] }],
      ['pair[1]=2&pair[0]=1', { pair: [1, '2'] }],
      ['byYear[0]=1&byYear[2025]=2', { byYear: { 0: 1, 2025: 2 } }],
    ]) {
      const params = await paramsOf(locator, 'a', new URLSearchParams(query), FORM);
      expect([query, params]).toStrictEqual([query, { ids: [9, 9, 9], ...expected }]);
    }
  });

  test('as qs makes of a long list gives the list too, but only in a form', async () => {
    const locator = await opened();
    const numbers = Array.from({ length: 25 }, (_, i) => i + 1);
    const given = frozen({ ids: { ...numbers.map(String) }, rows: [{ ids: { 0: '1' } }] });
    expect(await paramsOf(locator, 'a', given, FORM)).toEqual({ ids: numbers, rows: [{ ids: [1] }] });
    expect((await failure(paramsOf(locator, 'a', given, COERCE))).issues[0].path).toBe('ids');
  });

  test.each([
    ['pair[1]=x', 'gap'],
    ['ids=1&ids[0]=2', 'cannot be given together'],
    ['ids[0]=x', 'ids[0] must be an integer'],
  ])('in %s is refused', async (query, message) => {
    expect((await failure(paramsOf(opened(), 'a', new URLSearchParams(query), FORM))).message).toContain(
      message,
    );
  });
});

test.each([
  [
    'patternProperties',
    { patternProperties: { '^ra': object({ from: INTEGER }) }, additionalProperties: { type: 'string' } },
  ],
  ['unevaluatedProperties', { unevaluatedProperties: object({ from: INTEGER }) }],
])('a name reaches into an object under %s', async (_, schema) => {
  expect(await paramsOf(withSchema(schema), 'a', { 'range.from': '3' }, FORM)).toEqual({
    range: { from: 3 },
  });
});
