import { expect, onTestFinished, test, vi } from 'vitest';
import { open, paramsOf, project } from '../support/project.js';

const IMPORTS =
  "import { z } from 'zod'; import { z as z3 } from 'zod/v3'; import * as v from 'valibot'; import { type } from 'arktype';";

function withStatic(schema, fields) {
  const imports = IMPORTS.split(/(?<=;)/).filter((line) =>
    schema.includes(`${/(\w+) (?:\} )?from/.exec(line)[1]}`),
  );
  const code = `${imports.join('')} import Echo from './echo.js'; export class A extends Echo { static params = ${schema} }`;
  return project(
    { 'reports.json': { reports: { a: { module: './a.js', ...fields } } }, 'a.js': code },
    { link: ['zod', 'valibot', 'arktype'] },
  );
}

function spyOnWarnings() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.map(([message]) => message);
}

const FIXED = { params: { region: 'EU' }, fixed: ['region'] };

test.each([
  ["z.object({ market: z.string().default('US'), year: z.number() })", true],
  ["z3.object({ market: z3.string().default('US'), year: z3.number() }).refine(() => true)", true],
  ["v.object({ market: v.optional(v.string(), 'US'), year: v.number() })", true],
  ["type({ market: 'string = \"US\"', '+': 'delete' })", true],
  ['z.looseObject({ year: z.number() })', false],
  ['z.object({ region: z.string() }).transform(({ region }) => ({ market: region }))', false],
  ["type({ region: 'string' }).pipe(({ region }) => ({ market: region }))", false],
])('a fixed param and %s', async (schema, isDropped) => {
  const warnings = spyOnWarnings();
  const locator = await withStatic(schema, FIXED).open();
  const found = (await locator.check({ strict: true })).map(({ severity, message }) => [severity, message]);
  const expected = ['fixes "region", but A.params drops', '"region" is dropped by A.params'].map((part) => [
    'warning',
    expect.stringContaining(part),
  ]);
  expect([await locator.check(), found]).toEqual([[], isDropped ? expected : []]);
  await locator.preload();
  expect(warnings()).toEqual(isDropped ? [expected[0][1]] : []);
});

test.each([
  ['{ year: z.number() }', 'bare shape'],
  ['{ type: "object", properties: {} }', '"static schema"'],
  ['new (class { safeParse() {} })()', 'zod needs 3.24'],
  ['Object.assign(class {}, { ast: {}, pipe() {} })', 'Schema.standardSchemaV1'],
  ['new (class TypeCheck { Check() {} })()', 'compiled TypeBox'],
])('static params = %s validates nothing', async (schema, advice) => {
  const warnings = spyOnWarnings();
  const locator = await withStatic(schema).open();
  expect(await locator.check({ strict: true })).toMatchObject([
    { severity: 'warning', message: expect.stringContaining(advice) },
  ]);
  expect([await paramsOf(locator, 'a', { year: 'x' }), warnings()]).toEqual([
    { year: 'x' },
    [expect.stringContaining(advice)],
  ]);
});

const props = (properties, more) => ({ properties, ...more });
const INTEGER = { type: 'integer' };

// biome-ignore format: a table
test.each([
  [props({ limit: INTEGER }), { limt: 1 }, 'Did you mean "limit"?'],
  [props({ year: INTEGER }), { yaer: 1 }, 'Did you mean "year"?'],
  [props({ date: INTEGER }), { name: 1 }],
  [props({ year: INTEGER }), { year: 1, years: 1 }],
  [props({ n: { minimum: 1 } }), {}, '"minimum" of n lets any value pass that is not of type number'],
  [props({ l: { type: 'array', items: { pattern: 'a' } } }), {}, '"pattern" of l[0]'],
  [props({ n: { type: 'string', minimum: 1 } }), {}, 'So it checks nothing'],
  [props({ n: INTEGER }, { if: props({ n: { minimum: 1 } }), else: props({ n: { maximum: -1 } }) }), {}],
  [props({ n: { $ref: '#/$defs/n', minimum: 1 }, next: { $ref: '#' }, m: { ...INTEGER, format: 'int32' } }, { $defs: { n: INTEGER } }), {}],
  [props({ s: { type: 'string', default: null } }), {}, 'refuses its own default: it must be text, but is null'],
  [props({ o: { type: 'object', default: {}, required: ['n'], ...props({ n: { default: 1 } }) } }), {}],
])('the schema %j with %j', async (schema, params, part) => {
  const found = await (await open({ reports: { a: { module: './echo.js', schema, params } } })).check({ strict: true });
  expect(found).toMatchObject(part ? [{ severity: 'warning', message: expect.stringContaining(part) }] : []);
});

test('warnings go to stderr, and count only with --strict', async () => {
  const app = project({
    'reports.yaml':
      'reports:\n  a${matrix.n}:\n    module: ./echo.js\n    matrix: { n: [1, 2] }\n    schema: { properties: { n: { minimum: 1 } } }',
  });
  const stderr = expect.stringMatching(/^reports.yaml:5:34: warning: SCHEMA_INVALID: .*\(2 keys\)/);
  expect(await app.cli('check')).toEqual({ code: 0, stdout: '', stderr });
  expect(await app.cli('check', '--json')).toEqual({ code: 0, stdout: '[]\n', stderr });
  const strict = await app.cli('check', '--json', '--strict');
  expect([strict.code, JSON.parse(strict.stdout)]).toMatchObject([
    1,
    [{ severity: 'warning', line: 5, keys: ['a1', 'a2'] }],
  ]);
});
