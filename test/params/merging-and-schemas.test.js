import { describe, expect, test } from 'vitest';
import { expectError, failure, frozen, loadedOnly, open, paramsOf, project } from '../support/project.js';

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

describe('text from a coerced call', () => {
  test.each([
    [{ type: 'integer' }, '42', 42],
    [{ type: 'number' }, '-1.5e2', -150],
    [{ type: 'boolean' }, 'false', false],
    [{ enum: [1, 2] }, '2', 2],
    [{ type: 'string' }, '0123', '0123'],
    [{ type: ['string', 'integer'] }, '42', '42'],
    [{}, '42', '42'],
    [{ anyOf: [{ type: 'integer' }, { const: 'all' }] }, '7', 7],
    [{ items: { type: 'integer' } }, ['1', '2'], [1, 2]],
  ])('%j takes %j as %j', async (schema, text, value) => {
    expect(await paramsOf(withSchema(one(schema)), 'a', frozen({ x: text }), { coerce: true })).toEqual({
      x: value,
    });
  });

  test.each([
    ['integer', ''],
    ['integer', ' 1'],
    ['integer', '0x10'],
    ['integer', '1.5'],
    ['integer', '9007199254740993'],
    ['number', '9007199254740993'],
    ['number', '1e999'],
    ['number', Number.NaN],
    ['boolean', '1'],
    ['string', 1],
    ['array', 'a'],
    ['null', ''],
  ])('%s refuses %j', async (type, x) => {
    const locator = await withSchema(one({ type }));
    expect((await failure(locator.createReport('a', { x }, { coerce: true }))).code).toBe('PARAMS_INVALID');
  });

  loadedOnly("without coerce nothing is converted, and coerce does not reach the config's text", async () => {
    const locator = await withSchema(one({ type: 'integer' }), { x: '1' });
    expect((await failure(locator.createReport('a', { x: '2' }))).message).toContain('{ coerce: true }');
    expect((await failure(locator.createReport('a', {}, { coerce: true }))).message).toContain(
      'Remove the quotes',
    );
  });
});

describe('schemas', () => {
  const draft = (name) => `https://json-schema.org/${name}/schema`;
  // biome-ignore format: a table
  test.each([
    ['2020-12 by default', one({ prefixItems: [{ type: 'string' }] }), ['a'], [1]],
    ['draft-07', { $schema: 'http://json-schema.org/draft-07/schema#', ...one({ items: [{ type: 'string' }] }) }, ['a'], [1]],
    ['2019-09', { $schema: draft('draft/2019-09'), ...one({ unevaluatedProperties: false }) }, {}, { a: 1 }],
    ['formats', one({ format: 'email' }), 'a@example.com', 'a'],
    ['a standard format without a check', one({ type: 'string', format: 'iri' }), 'a', 1],
    ['x- keywords', one({ type: 'string', 'x-ui': { anything: 1 } }), 'a', 1],
    ['if without then', one({ if: { type: 'string' }, minLength: 2 }), 'ab', 'a'],
    ['$anchor', { $defs: { n: { $anchor: 'n', type: 'integer' } }, ...one({ $ref: '#n' }) }, 1, 'a'],
    ['an embedded $id', { $id: 'https://example.com/a', $defs: { n: { $id: 'n.json', type: 'integer' } }, ...one({ $ref: 'n.json' }) }, 1, 'a'],
    ['the meta-schema', one({ $ref: draft('draft/2020-12') }), { type: 'string' }, { type: 1 }],
    ['a pattern that Unicode mode refuses', one({ pattern: '^a\\-b$' }), 'a-b', 'ab'],
    ['a Unicode pattern', one({ pattern: '^\\p{Lu}$' }), 'É', 'é'],
    ['an empty enum', one({ enum: [] }), undefined, 1],
    ['multipleOf with cents', one({ multipleOf: 0.01 }), 19.99, 19.995],
    ['uniqueItems', one({ uniqueItems: true }), [{ a: 1 }, { a: 2 }], [{ a: 1 }, { a: 1 }]],
    ['a property named like a built-in', one({ required: ['toString'] }), { toString: 1 }, {}],
    ['a property named like a keyword', one({ properties: { $ref: { type: 'string' } } }), { $ref: 'a' }, { $ref: 1 }],
  ])('%s, fresh and from the cache', async (_, schema, good, bad) => {
    const app = project({ 'reports.json': { reports: { a: { module: './echo.js', schema } } } });
    for (const locator of [await app.open(), await app.open()]) {
      expect(await paramsOf(locator, 'a', { x: good })).toEqual({ x: good });
      expect((await failure(locator.createReport('a', { x: bad }))).code).toBe('PARAMS_INVALID');
    }
  });

  test('files, each $ref from its own file, in a circle and sharing an $id', async () => {
    const $id = 'https://example.com/same';
    const locator = await withSchema(
      './my schemas/a.yaml',
      {},
      {
        'my schemas/a.yaml': {
          $id,
          properties: { n: { $ref: 'more/b.json#/$defs/n' }, next: { $ref: 'more/b.json' } },
        },
        'my schemas/more/b.json': {
          $id,
          $ref: '../a.yaml',
          $defs: { n: { $ref: '#/$defs/m' }, m: { type: 'integer' } },
        },
      },
    );
    expect(await paramsOf(locator, 'a', { next: { n: 1 } })).toEqual({ next: { n: 1 } });
    expect((await failure(locator.createReport('a', { next: { n: 'x' } }))).issues[0].path).toBe('next.n');
  });

  test('two entries may share an $id', async () => {
    const entry = (type) => ({ module: './echo.js', schema: { $id: 'same', ...one({ type }) } });
    const locator = await open({ reports: { a: entry('string'), b: entry('integer') } });
    expect([await paramsOf(locator, 'a', { x: 'a' }), await paramsOf(locator, 'b', { x: 1 })]).toEqual([
      { x: 'a' },
      { x: 1 },
    ]);
  });

  test('the bounds of a 64-bit integer', async () => {
    const locator = open(
      'reports: { a: { module: ./echo.js, schema: { properties: { x: { maximum: 9223372036854775807 } } } } }',
    );
    expect(await paramsOf(locator, 'a', { x: 1 })).toEqual({ x: 1 });
  });

  loadedOnly.each([
    ['properties:\n  x: { minimun: 1 }', '2:8', 'Did you mean "minimum"?'],
    ['$defs:\n  unused: { tpye: string }', '2:13', 'Did you mean "type"?'],
    ['year: { type: integer }', '1:1', 'belong under "properties"'],
    ['type: text', '1:7', 'must be one of'],
    ['required: x', '1:11', 'must be a list'],
    ['format: emial', '1:9', 'Did you mean "email"?'],
    ['pattern: "("', '1:10', 'not a regular expression'],
    ['$async: true', '1:1', 'not a keyword'],
    ['$schema: http://json-schema.org/draft-03/schema#', '1:10', 'draft-07, 2019-09 or 2020-12'],
    ['$ref: https://example.com/a.json', '1:7', 'never the network'],
    ['$ref: "#/$defs/gone"', '1:7', 'leads nowhere'],
    ['$ref: gone.json', '1:7', 'no such file'],
    ['a: 1\na: 2', '2:1', 'duplicate key'],
  ])('the schema file %j is refused, and accepted once mended', async (text, position, part) => {
    const app = project({
      'reports.yaml': 'reports: { a: { module: ./echo.js, schema: s.yaml }, b: ./echo.js }',
      's.yaml': text,
    });
    const locator = await app.open();
    const error = await failure(locator.createReport('a'));
    expectError(error, 'SCHEMA_INVALID', position, part);
    expect([error.key, error.file, await paramsOf(locator, 'b')]).toEqual(['a', app.path('s.yaml'), {}]);
    app.write({ 's.yaml': one({ default: 1 }) });
    expect(await paramsOf(locator, 'a')).toEqual({ x: 1 });
  });

  loadedOnly('a faulty static schema is named, at the line of its module', async () => {
    const locator = await open('reports:\n  a: ./s.js', {
      's.js': 'export class Sales { static schema = { tpye: "object" } }',
    });
    expectError(await failure(locator.createReport('a')), 'SCHEMA_INVALID', '2:6', 'in Sales.schema, tpye');
  });

  loadedOnly('the ajv option adds formats and keywords; identical schemas are compiled once', async () => {
    let calls = 0;
    const ajv = (instance) => {
      calls++;
      instance.addFormat('upper', /^[A-Z]+$/);
      instance.addKeyword({ keyword: 'isDate', validate: (_, value) => value instanceof Date });
    };
    const entry = {
      module: './echo.js',
      schema: { properties: { x: { format: 'upper' }, d: { isDate: true } } },
    };
    const locator = await open({ reports: { a: entry, b: entry } }, {}, { ajv });
    await locator.preload();
    expect(locator.createReportSync('a', { x: 'A', d: new Date(0) }).params.x).toBe('A');
    expect((await failure(locator.createReport('b', { x: 'a', d: {} }))).issues).toHaveLength(2);
    expect(calls).toBe(1);
  });
});
