import { describe, expect, test } from 'vitest';
import { failure, frozen, loadedOnly, open, paramsOf } from '../support/project.js';

const withSchema = (schema, params = {}, files = {}, options = {}) =>
  open({ reports: { a: { module: './echo.js', schema, params } } }, files, options);
const one = (schema) => ({ properties: { x: schema } });

describe('merging', () => {
  const schema = { properties: { a: { default: 'default' }, b: { default: 'default' } } };
  test.each([
    [undefined, { a: 'default', b: 'config', nested: { p: 1 } }],
    [
      { a: 1, b: 2 },
      { a: 1, b: 2, nested: { p: 1 } },
    ],
    [
      { a: undefined, b: undefined, c: undefined },
      { a: 'default', b: 'config', nested: { p: 1 } },
    ],
    [
      { a: null, b: null },
      { a: null, b: null, nested: { p: 1 } },
    ],
    [
      { nested: { q: 2 }, b: undefined },
      { a: 'default', b: 'config', nested: { q: 2 } },
    ],
    [
      { module: './other.js', b: '${HOME}' },
      { a: 'default', b: '${HOME}', nested: { p: 1 }, module: './other.js' },
    ],
    [Object.create({ b: 'inherited' }), { a: 'default', b: 'config', nested: { p: 1 } }],
  ])('the caller gives %j', async (given, expected) => {
    const locator = await withSchema(schema, { b: 'config', nested: { p: 1 } });
    expect(await paramsOf(locator, 'a', frozen(given))).toStrictEqual(expected);
    expect(locator.createReportSync('a', given).params).toStrictEqual(expected);
  });

  test.each([[undefined], [{ n: 1 }], [{ n: [] }]])(
    'each instance has its own data, given %j',
    async (given) => {
      const locator = await withSchema(one({ default: [1] }), { deep: { list: [1] } });
      const first = await paramsOf(locator, 'a', given);
      first.x.push(2);
      first.deep.list.push(2);
      first.added = true;
      expect(await paramsOf(locator, 'a', given)).toEqual({ ...given, x: [1], deep: { list: [1] } });
    },
  );

  test('nested defaults go into a copy of plain data, and never into an instance', async () => {
    class Range {
      from = 1;
    }
    const range = { type: 'object', properties: { to: { default: 9 } }, required: ['from'] };
    const locator = await withSchema({
      additionalProperties: { anyOf: [true] },
      properties: { p: range, i: range },
    });
    const given = frozen({ p: { from: 1 }, i: new Range(), list: [new Date(0)], f: () => 1 });
    const params = await paramsOf(locator, 'a', given);
    expect(params.p).toEqual({ from: 1, to: 9 });
    expect(params.i).toBe(given.i);
    expect(params.list[0]).toBe(given.list[0]);
    expect(params.f).toBe(given.f);
  });

  test('one object in two places gets the defaults of each', async () => {
    const side = (n) => ({ properties: { n: { default: n } } });
    const shared = {};
    const locator = withSchema(one({ properties: { left: side(1), right: side(2) } }));
    expect(await paramsOf(locator, 'a', { x: { left: shared, right: shared } })).toEqual({
      x: { left: { n: 1 }, right: { n: 2 } },
    });
  });

  test("the entry's and the static schema both apply, and all violations come together", async () => {
    const files = {
      'echo.js': `export default class { static schema = { properties: { s: { type: 'string', default: 'static' } } };
        constructor(params) { this.params = params; } }`,
    };
    const schema = { required: ['s', 'r'], properties: { tags: { items: { enum: ['EU', 'US'] } } } };
    const locator = await withSchema(schema, {}, files);
    expect(await paramsOf(locator, 'a', { r: 1 })).toEqual({ r: 1, s: 'static' });
    expect((await failure(locator.createReport('a', { s: 1, tags: ['EU', 'us'] }))).issues).toEqual([
      { path: 'r', message: 'is required.' },
      { path: 'tags[1]', message: 'must be one of "EU", "US", but is the text "us". Did you mean "US"?' },
      { path: 's', message: 'must be text, but is the number 1.' },
    ]);
  });

  loadedOnly('a caller may mend a configured value that is invalid', async () => {
    const locator = await withSchema(one({ type: 'integer' }), { x: 'no' });
    expect(await paramsOf(locator, 'a', { x: 1 })).toEqual({ x: 1 });
  });

  test.each([
    [{ dependentRequired: { x: ['y'] } }, 'y', 'is required when x is given.'],
    [{ propertyNames: { minLength: 2 } }, 'x', 'is not an allowed name.'],
    [one(false), 'x', 'must be left out: the schema allows no value.'],
    [{ unevaluatedProperties: false }, 'x', 'is not known.'],
  ])('%j names the param', async (schema, path, message) => {
    expect((await failure(paramsOf(withSchema(schema), 'a', { x: 1 }))).issues).toEqual([{ path, message }]);
  });

  test('the branches of anyOf read as one sentence', async () => {
    const locator = await withSchema(one({ anyOf: [{ type: 'integer' }, { const: 'all' }] }));
    expect((await failure(locator.createReport('a', { x: true }))).issues).toEqual([
      { path: 'x', message: 'must be an integer or "all", but is true.' },
    ]);
  });
});
