import { describe, expect, test } from 'vitest';
import { expectError, failure, loadedOnly, open, paramsOf, project } from '../support/project.js';

const withSchema = (schema, params = {}, files = {}, options = {}) =>
  open({ reports: { a: { module: './echo.js', schema, params } } }, files, options);
const one = (schema) => ({ properties: { x: schema } });

const INTEGER = { type: 'integer' };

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

test('a list that is shorter than its tuple must still meet the keywords that follow', async () => {
  const locator = withSchema(one({ prefixItems: [INTEGER], contains: INTEGER }));
  expect((await failure(paramsOf(locator, 'a', { x: [] }))).issues[0].path).toBe('x');
});

describe('formatMinimum', () => {
  test.each([
    [
      'date-time',
      '2025-01-01T00:00:00Z',
      '2025-01-01T01:00:00+01',
      ['2025-01-01T00:59:59+01', '1970-01-01T00:00:00Z', '2016-12-31T23:59:60Z'],
    ],
    [
      'date-time',
      '1970-01-01T00:00:00.0002Z',
      '1970-01-01 00:00:00.0002z',
      ['1969-12-31T23:59:59Z', '1970-01-01T00:00:00.0001Z'],
    ],
    ['time', '12:00:00Z', '07:00:00-05', ['12:30:00+0100']],
    ['iso-date-time', '2025-01-01T12:00:00Z', '2025-01-01T12:00:00', ['2025-01-02T01:00:00+14']],
  ])('on a %s from %s', async (format, formatMinimum, least, earlier) => {
    const locator = await withSchema(one({ format, formatMinimum }));
    expect(await paramsOf(locator, 'a', { x: least })).toEqual({ x: least });
    for (const x of earlier) expect((await failure(paramsOf(locator, 'a', { x }))).message).toContain('>=');
  });
});

loadedOnly.each([
  ['\\A\\d+\\z', 'For \\A, write ^. For \\z, write $'],
  ['^[[:alpha:]_]+$', 'For [:alpha:], write A-Za-z'],
  ['^\\pL+$', 'For \\pL, write \\p{L}'],
  ['^a{,3}$', 'write {0,3}'],
  ['[a-z&&[^aeiou]]', 'lookahead'],
  ['[]a]', 'write [\\]'],
  ['(?P<year>\\d+)', '(?<name>…)'],
])('the pattern %s is refused with its JavaScript spelling', async (pattern, advice) => {
  const { code, message } = await failure(paramsOf(withSchema(one({ pattern })), 'a'));
  expect([code, message]).toEqual(['SCHEMA_INVALID', expect.stringContaining(advice)]);
});

test('a pattern that only looks foreign is accepted', async () => {
  const locator = withSchema(one({ pattern: '^\\\\A[^][{,3}]\\[:alpha:\\]$' }));
  expect(await paramsOf(locator, 'a', { x: '\\Ax3[:alpha:]' })).toEqual({ x: '\\Ax3[:alpha:]' });
});

test('a $schema without a version means the latest draft', async () => {
  const locator = withSchema({
    $schema: 'http://json-schema.org/schema#',
    ...one({ prefixItems: [INTEGER] }),
  });
  expect((await failure(paramsOf(locator, 'a', { x: ['a'] }))).issues[0].path).toBe('x[0]');
});
