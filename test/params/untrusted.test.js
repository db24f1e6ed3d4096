// How long these calls take is in the benchmark. Here they must end, under a small heap, with a small error.
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { COSTLY_CALLS } from '../support/costly-calls.js';
import { expectError, failure, loadedOnly, open, paramsOf, project } from '../support/project.js';

const withSchema = (schema, options) =>
  open({ reports: { a: { module: './echo.js', schema } } }, {}, options);
const INTEGER = { type: 'integer' };

const one = (schema) => ({ properties: { x: schema } });

test.each(Object.keys(COSTLY_CALLS))('%s', async (name) => {
  const { schema, params, coerce, isValid = false } = COSTLY_CALLS[name];
  const calling = paramsOf(withSchema(schema), 'a', params(), { coerce });
  if (isValid) return expect(new Ajv2020({ strict: false }).compile(schema)(await calling)).toBe(true);
  const { code, issues, message } = await failure(calling);
  expect(code).toBe('PARAMS_INVALID');
  expect(issues.length).toBeGreaterThan(0);
  expect(issues.length).toBeLessThanOrEqual(100);
  expect(Math.max(...issues.map((issue) => JSON.stringify(issue).length), message.length / 20)).toBeLessThan(
    500,
  );
});

loadedOnly('400,000 bad rows fit in a heap of 256 MB', async () => {
  const app = project({
    'reports.json': { reports: { a: { module: './echo.js', schema: COSTLY_CALLS['too many rows'].schema } } },
    'main.js': `import { createLocator } from 'report-locator';
      const rows = Array.from({ length: 400_000 }, () => ({}));
      await (await createLocator()).createReport('a', { rows }).catch((error) => console.log(error.issues[0].message));`,
  });
  expect((await app.node(['--max-old-space-size=256', 'main.js'])).stdout).toBe(
    'must NOT have more than 10 items.\n',
  );
});

test.each([
  [100, false],
  [101, true],
  [100_000, true],
])('%i unknown names give 100 issues', async (count, saysMore) => {
  const params = Object.fromEntries(Array.from({ length: count }, (_, i) => [`n${i}`, 1]));
  const { issues, message } = await failure(
    paramsOf(withSchema({ additionalProperties: false }), 'a', params),
  );
  expect([issues.length, message.includes('more problems')]).toEqual([100, saysMore]);
});

test('a search that is given up inside a union blames no valid item', async () => {
  const item = { anyOf: [{ $ref: '#/$defs/a' }, { $ref: '#/$defs/b' }] };
  const branch = (name) => ({ required: [name], properties: { l: { items: { $ref: '#/$defs/item' } } } });
  const schema = {
    $defs: { a: branch('a'), b: branch('b'), item },
    required: ['first'],
    ...one({ items: item }),
  };
  const x = Array.from({ length: 30_000 }, () => ({ b: 1, l: [{ b: 1 }] }));
  const { issues, message } = await failure(paramsOf(withSchema(schema), 'a', { x }));
  expect([issues.map(({ path }) => path), message]).toEqual([
    ['first'],
    expect.stringContaining('may be more'),
  ]);
});

test('a list that is shorter than its tuple must still meet the keywords that follow', async () => {
  const locator = withSchema(one({ prefixItems: [INTEGER], contains: INTEGER }));
  expect((await failure(paramsOf(locator, 'a', { x: [] }))).issues[0].path).toBe('x');
});

loadedOnly('a slip in one of 3,000 keys is still suggested', async () => {
  const locator = open(
    `reports:\n  sales-\${matrix.n}-eu: { module: ./echo.js, matrix: { n: [${[...Array(3000).keys()]}] } }`,
  );
  expect((await failure(paramsOf(locator, 'salse-2999-eu'))).message).toContain(
    'Did you mean "sales-2999-eu"?',
  );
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

test('an optional field that is left empty counts as not given', async () => {
  const fields = 'description export factory positional extends unset abstract'.split(' ');
  const entry = (more) =>
    ['module: ./echo.js', ...[...fields, ...more].map((name) => `${name}:`)].join('\n    ');
  const locator = await open(
    `baseDir:\nservices:\n  s:\n    ${entry(['dispose'])}\nreports:\n  a:\n    ${entry(['input', 'matrix'])}`,
  );
  expect([await locator.generate('a', { n: 1 }), locator.list()[0].description]).toEqual([
    { n: 1 },
    undefined,
  ]);
});

loadedOnly.each(['schema', 'fixed'])(
  'an empty %s is refused, since it would switch a check off',
  async (name) => {
    expectError(
      await failure(open(`reports:\n  a:\n    module: ./echo.js\n    ${name}: ~`)),
      'CONFIG_INVALID',
      `4:${name.length + 7}`,
      name,
    );
  },
);
