// How long these calls take is in the benchmark. Here they must end, under a small heap, with a small error.
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { COSTLY_CALLS } from '../support/costly-calls.js';
import { failure, loadedOnly, open, paramsOf, project } from '../support/project.js';

const withSchema = (schema, options) =>
  open({ reports: { a: { module: './echo.js', schema } } }, {}, options);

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

loadedOnly('a slip in one of 3,000 keys is still suggested', async () => {
  const locator = open(
    `reports:\n  sales-\${matrix.n}-eu: { module: ./echo.js, matrix: { n: [${[...Array(3000).keys()]}] } }`,
  );
  expect((await failure(paramsOf(locator, 'salse-2999-eu'))).message).toContain(
    'Did you mean "sales-2999-eu"?',
  );
});
