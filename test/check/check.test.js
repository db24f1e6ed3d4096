import { expect, test } from 'vitest';
import { open, project } from '../support/project.js';

const summary = (errors) => errors.map(({ code, key, line }) => `${line} ${key} ${code}`);

test('check finds every problem in one go, also several in one entry, and constructs nothing', async () => {
  const locator = await open(
    `base: { module: m.js, export: Base }
services:
  a: { module: m.js, export: Db, inject: { x: b }, dispose: clsoe }
  b: { module: m.js, export: Db, inject: { x: a } }
  c: { module: m.js, export: Db, schema: { required: [url] } }
reports:
  fine: { module: m.js, export: Good, input: { service: c, method: field }, schema: { required: [year] } }
  many:
    module: gone.js
    params: { p: "\${P}", q: "\${Q}", n: 0 }
    schema: { properties: { n: { minimum: 1 } }, required: [p] }
    inject: { db: nope }
  unexported: { module: m.js, export: Goood }
  foreign: echo
  schema: { module: m.js, export: Good, schema: { tpye: object, requird: [] } }
  method: { module: m.js, export: Good, input: { service: c, method: rowz } }`,
    {
      'm.js': `export class Base { constructor() { process.exit(3); } } export class Good extends Base {}
      export class Db extends Base { field = () => []; rows() {} close() {} }`,
    },
    { env: {} },
  );
  expect(summary(await locator.check())).toEqual([
    '3 a CYCLE',
    '3 a EXPORT_INVALID',
    '5 c PARAMS_INVALID',
    '9 many MODULE_NOT_FOUND',
    '10 many ENV_MISSING',
    '10 many ENV_MISSING',
    '10 many PARAMS_INVALID',
    '12 many UNKNOWN_KEY',
    '13 unexported EXPORT_NOT_FOUND',
    '14 foreign EXPORT_INVALID',
    '15 schema SCHEMA_INVALID',
    '15 schema SCHEMA_INVALID',
    '16 method EXPORT_INVALID',
  ]);
});

// biome-ignore format: a table
test.each([
  [{ anyOf: [{ required: ['x'] }, { required: ['y'] }] }, 0],
  [{ oneOf: [{ properties: { kind: { const: 'a' } }, required: ['x'] }, { properties: { kind: { const: 'b' } } }] }, 0],
  [{ dependentRequired: { kind: ['x'] }, minProperties: 2 }, 0],
  [{ required: ['x'], properties: { kind: { const: 'b' } } }, 1],
  [{ required: ['x'], additionalProperties: false }, 1],
  [{ properties: { range: { required: ['to'] } } }, 1],
])('what a caller could still supply is no error: %j has %i', async (schema, count) => {
  const params = schema.properties?.range ? { range: {} } : { kind: 'a' };
  expect(await (await open({ reports: { a: { module: 'echo', params, schema } } })).check()).toHaveLength(count);
});

test('describe gives the resolved entry, with variables as written', async () => {
  const app = project({
    'reports.yaml': `reports:
  t: { abstract: true, module: m.js, params: { url: "db://\${SECRET}", unset: "\${UNSET}" } }
  a.\${matrix.n}:
    extends: t
    matrix: { n: [1] }
    description: Number \${matrix.n}
    params: { n: "\${matrix.n}" }
    schema: s.json`,
    's.json': { required: ['n'] },
    'm.js': 'export class Sales { static schema = { type: "object" }; constructor() { throw 1; } }',
  });
  const file = app.path('reports.yaml');
  expect(await (await app.open({ env: { SECRET: 'hunter2' } })).describe('a.1')).toEqual({
    key: 'a.1',
    description: 'Number 1',
    module: 'm.js',
    export: 'Sales',
    params: { url: 'db://${SECRET}', unset: '${UNSET}', n: 1 },
    schemas: [{ required: ['n'] }, { type: 'object' }],
    origins: { url: { file, line: 2 }, unset: { file, line: 2 }, n: { file, line: 7 } },
  });
});
