import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { failure, loadedOnly, project, spyOnWarnings } from '../support/project.js';

test("each of describe's schemas stands alone", async () => {
  const app = project({
    'reports.yaml':
      'reports: { a: { module: a.js, schema: { properties: { range: { $ref: "s/range.yaml" } } } } }',
    's/range.yaml': 'properties: { to: { $ref: "../defs.json#/year" }, next: { $ref: "#" } }',
    'defs.json': { year: { type: 'integer' } },
    'a.js': 'export class A { static schema = { properties: { year: { $ref: "defs.json#/year" } } } }',
  });
  const { schemas } = await (await app.open()).describe('a');
  const ajv = new Ajv2020({ strictTypes: false });
  const wrong = { year: 'x', range: { next: { to: 'x' } } };
  expect(
    schemas.flatMap((schema) => [
      ajv.validate(schema, { year: 1, range: { to: 1 } }),
      ajv.validate(schema, wrong),
    ]),
  ).toEqual([true, false, true, false]);
  expect(JSON.stringify(schemas)).not.toMatch(/file:|report-locator-/);
});

const INTEGER = { type: 'integer' };
const ZOD = "import { z } from 'zod';";

function withEntry(entry, { statics = '', imports = '', files = {}, ...options } = {}) {
  const code = `${imports} import Echo from './echo.js'; export default class A extends Echo { ${statics} }`;
  const config = { services: { db: './echo.js' }, reports: { a: { module: './a.js', ...entry } } };
  const link = ['zod', 'valibot', 'arktype'];
  return project({ 'reports.json': config, 'a.js': code, ...files }, { link }).open(options);
}
const schemaOf = async (entry, more, options) => (await withEntry(entry, more)).paramsSchema('a', options);

describe('paramsSchema', () => {
  test('shows what a caller may send, with the defaults that apply now', async () => {
    const entry = {
      params: {
        top: 3,
        region: 'EU',
        token: '${TOKEN}',
        file: ['${configDir}/a'],
        unset: '${UNSET}',
        from: '${date(start of month)}',
        other: 1,
      },
      fixed: ['region'],
      inject: { db: 'db' },
      schema: {
        $schema: 'http://json-schema.org/draft-07/schema#',
        title: 'Sales',
        properties: {
          top: { type: 'number', minimum: 1, default: 5, 'x-widget': 'slider' },
          region: { type: 'string' },
          token: { type: 'string', default: 'none' },
          file: {},
          unset: {},
          from: { type: 'string', format: 'date' },
          db: {},
        },
        required: ['top', 'region', 'token', 'unset'],
      },
    };
    const statics = `static schema = { properties: { sort: { enum: ['up', 'down'], default: 'up' } }, required: ['sort'] };
      static params = z.looseObject({ top: z.number().int().min(0).max(99).default(10).describe('How many'), limit: z.number().default(7), name: z.string() })`;
    const more = { statics, imports: ZOD, env: { TOKEN: 'hunter2' } };
    expect(
      await schemaOf(entry, more, { now: new Date('2026-03-31T23:00Z'), timeZone: 'Europe/Berlin' }),
    ).toEqual({
      type: 'object',
      title: 'Sales',
      properties: {
        top: {
          type: 'integer',
          minimum: 1,
          maximum: 99,
          default: 3,
          description: 'How many',
          'x-widget': 'slider',
        },
        token: { type: 'string' },
        file: {},
        unset: {},
        from: { type: 'string', format: 'date', default: '2026-04-01' },
        sort: { enum: ['up', 'down'], default: 'up' },
        limit: { type: 'number', default: 7 },
        name: { type: 'string' },
      },
      required: ['name'],
    });
  });

  test('computes a computed default again, as describe does', async () => {
    const statics = 'static n = 0; static params = z.object({ n: z.number().default(() => ++A.n) })';
    const locator = await withEntry({}, { statics, imports: ZOD });
    const defaults = [];
    for (let i = 0; i < 2; i++) {
      defaults.push((await locator.paramsSchema('a')).properties.n.default);
      defaults.push((await locator.describe('a')).schemas[0].properties.n.default);
    }
    expect(new Set(defaults).size).toBe(4);
  });

  test('writes out allOf and other files, and refers only to what is recursive', async () => {
    const files = {
      'base.yaml':
        'properties: { year: { $ref: "#/$defs/year", title: Year } }\nrequired: [year]\n$defs: { year: { type: integer, title: Any } }',
      'tree.yaml':
        'type: object\nproperties: { n: { type: integer }, children: { type: array, items: { $ref: "#" } } }',
    };
    const schema = await schemaOf(
      { schema: { allOf: [{ $ref: 'base.yaml' }], properties: { tree: { $ref: 'tree.yaml' } } } },
      { files },
    );
    expect([schema.properties.year, schema.required, JSON.stringify(schema)]).toEqual([
      { type: 'integer', title: 'Year' },
      ['year'],
      expect.not.stringMatching(/yaml|allOf/),
    ]);
    const validate = new Ajv2020({ strictTypes: false }).compile(schema);
    const tree = (n) => ({ year: 1, tree: { children: [{ children: [{ n }] }] } });
    expect([validate(tree(1)), validate(tree('x'))]).toEqual([true, false]);
  });

  test('stays small when each of 40 definitions uses the next twice', async () => {
    const level = (n) => ({
      properties: { a: { $ref: `#/$defs/${n + 1}` }, b: { $ref: `#/$defs/${n + 1}` } },
    });
    const $defs = { ...Array.from({ length: 40 }, (_, n) => level(n)), 40: INTEGER };
    expect(JSON.stringify(await schemaOf({ schema: { $defs, ...level(-1) } })).length).toBeLessThan(500_000);
  });

  test('lists the params of every branch of a union', async () => {
    const statics = `static params = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('a'), id: z.string() }), z.object({ kind: z.literal('b'), id: z.number(), all: z.boolean() })])`;
    expect(await schemaOf({}, { statics, imports: ZOD })).toEqual({
      type: 'object',
      properties: {
        kind: { type: 'string', enum: ['a', 'b'] },
        id: { anyOf: [{ type: 'string' }, { type: 'number' }] },
        all: { type: 'boolean' },
      },
      required: ['kind', 'id'],
    });
  });

  test('shows no default that would change the report if it were sent', async () => {
    const range = { type: 'object', properties: { to: { ...INTEGER, default: 9 } }, required: ['to'] };
    const statics = `static params = z.looseObject({ low: z.number().min(5).default(0),
      zip: z.preprocess((text) => text?.length, z.number().default(5)), code: z.number() })`;
    const yaml = { 'reports.yaml': 'include: [reports.json]\nreports: { a: { params: { code: 007 } } }' };
    const { properties, required } = await schemaOf(
      { schema: { properties: { range } } },
      { statics, imports: ZOD, files: yaml },
    );
    expect([properties, required]).toEqual([
      {
        range: { type: 'object', properties: { to: INTEGER } },
        low: { type: 'number', minimum: 5 },
        zip: {},
        code: { type: 'number', default: 7 },
      },
      undefined,
    ]);
  });

  // biome-ignore format: a table
  test.each([
    ["import { z } from 'zod/v3';", "z.object({ top: z.number().int().min(1).default(3).describe('Rows'), kind: z.enum(['a', 'b']), day: z.string().date().optional() })"],
    ["import * as z from 'zod/mini';", "z.object({ top: z._default(z.int().check(z.gte(1)), 3).register(z.globalRegistry, { description: 'Rows' }), kind: z.enum(['a', 'b']), day: z.optional(z.iso.date()) })"],
    ["import * as v from 'valibot';", "v.object({ top: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.description('Rows')), 3), kind: v.picklist(['a', 'b']), day: v.optional(v.pipe(v.string(), v.trim(), v.isoDate())) })"],
  ])('reads the structure after %s', async (imports, schema) => {
    expect(await schemaOf({}, { imports, statics: `static params = ${schema}` })).toEqual({
      type: 'object',
      properties: {
        top: { type: 'integer', minimum: 1, default: 3, description: 'Rows' },
        kind: { type: 'string', enum: ['a', 'b'] },
        day: { type: 'string', format: 'date' },
      },
      required: ['kind'],
    });
  });

  test.each(['zod', 'zod/v3'])('leaves out a pattern that would refuse what %s takes', async (library) => {
    const statics = `static params = z.object({ exact: z.string().regex(/^a$/), anyCase: z.string().regex(/^a$/i), upper: z.string().toUpperCase().regex(/^A$/) })`;
    const { properties } = await schemaOf({}, { statics, imports: `import { z } from '${library}';` });
    expect(Object.values(properties).map(({ pattern }) => pattern)).toEqual(['^a$', undefined, undefined]);
  });

  test('has no default with a part that no schema names, or that zod gives as an output', async () => {
    const entry = {
      params: { k: { a: 1, password: 'p' } },
      schema: { properties: { k: { properties: { a: INTEGER } } } },
    };
    const statics = "static params = z.looseObject({ n: z.string().pipe(z.coerce.number()).default('3') })";
    expect((await schemaOf(entry, { statics, imports: ZOD })).properties).toEqual({
      k: { properties: { a: INTEGER } },
      n: { type: 'string' },
    });
  });

  const HOST = { type: 'object', properties: { host: { type: 'string' } } };
  const CONN = { host: 'db1', password: 'hunter2' };
  // biome-ignore format: a table
  test.each([
    [{ anyOf: [HOST, { type: 'string' }] }, CONN, { host: 'db1' }],
    [{ oneOf: [HOST, { type: 'null' }] }, CONN, { host: 'db1' }],
    [{ anyOf: [HOST, { properties: { password: {} }, required: ['user'] }] }, CONN, { host: 'db1' }],
    [{ type: 'object' }, CONN, {}],
    [{}, [CONN], ['a']],
    [{ ...HOST, additionalProperties: { type: 'string' } }, CONN, { host: 'db1' }],
    [{ ...HOST, patternProperties: { '^x': {} } }, CONN, { host: 'db1' }],
    [{ type: 'array', items: HOST }, [CONN], [{ host: 'db1' }]],
    [{ type: 'array', prefixItems: [HOST] }, [CONN], [{ host: 'db1' }]],
    [{ properties: { next: { $ref: '#/properties/hidden' }, host: {} } }, { next: { next: CONN } }, { next: { next: { host: 'db1' } } }],
  ])('with %j, shows a value only if all its parts are named', async (schema, hidden, shown) => {
    const { properties } = await schemaOf({ params: { hidden, shown }, schema: { properties: { hidden: schema, shown: schema } } });
    expect([JSON.stringify(properties).includes('hunter2'), properties.shown.default]).toEqual([false, shown]);
  });

  test('shows no unnamed part of a nullable zod object, whether that is configured or a default', async () => {
    const conn = 'z.looseObject({ host: z.string() }).nullable()';
    const statics = `static params = z.object({ a: ${conn}, b: ${conn}.default(${JSON.stringify(CONN)}) })`;
    const { properties } = await schemaOf({ params: { a: CONN } }, { statics, imports: ZOD });
    expect([properties.a.default, properties.b.default]).toEqual([undefined, undefined]);
  });

  test.each(['zod', 'zod/v3'])('gives a nullable value of %s a list as its type', async (library) => {
    const statics = `static params = z.object({ n: z.number().min(1).nullable().describe('N'), kind: z.enum(['a']).nullish() })`;
    expect((await schemaOf({}, { statics, imports: `import { z } from '${library}';` })).properties).toEqual({
      n: { type: ['number', 'null'], minimum: 1, description: 'N' },
      kind: { type: ['string', 'null'], enum: ['a', null] },
    });
  });

  test('keeps a default that JSON can carry, though its type also takes a Date', async () => {
    const statics = `static params = z.object({ days: z.array(z.date()).default([]), end: z.date().nullable().default(null),
      day: z.union([z.literal('today'), z.date()]).default('today') })`;
    const { properties } = await (await withEntry({}, { statics, imports: ZOD })).paramsSchema('a');
    expect(Object.values(properties).map((one) => one.default)).toEqual([[], null, 'today']);
  });

  test('has no format that only zod knows, and no default that zod would refuse', async () => {
    const statics = `static params = z.object({ a: z.string().startsWith('a'), token: z.jwt().optional(),
      day: z.date().default(new Date(0)), days: z.array(z.date()).default([new Date(0)]), text: z.coerce.date().default(new Date(0)) })`;
    const locator = await withEntry({}, { statics, imports: ZOD });
    const sent = { a: 'ab' };
    const validate = new Ajv2020({ useDefaults: true, strictTypes: false }).compile(
      await locator.paramsSchema('a'),
    );
    expect([validate({ a: 'b' }), validate(sent), sent]).toEqual([
      false,
      true,
      { a: 'ab', text: new Date(0).toJSON() },
    ]);
    expect((await locator.createReport('a', sent)).params.day).toEqual(new Date(0));
  });

  test('does not run the async default of valibot', async () => {
    const statics = `static params = v.objectAsync({ n: v.optionalAsync(v.number(), async () => { A.asked = true; throw new Error('down'); }) })`;
    const locator = await withEntry({}, { statics, imports: "import * as v from 'valibot';" });
    expect((await locator.paramsSchema('a')).properties).toEqual({ n: { type: 'number' } });
    const report = await locator.createReport('a', { n: '1' }, { coerce: true });
    expect([report.params, report.constructor.asked]).toEqual([{ n: 1 }, undefined]);
  });

  test('has the properties in the written order, also with a merge key', async () => {
    const yaml = `x-range: &range { from: {}, to: {} }
reports: { a: { module: ./echo.js, schema: { properties: { id: {}, <<: *range, customer: {}, from: { type: string } } } } }`;
    const { properties } = await (await project({ 'reports.yaml': yaml }).open()).paramsSchema('a');
    expect([Object.keys(properties), properties.from]).toEqual([
      ['id', 'from', 'to', 'customer'],
      { type: 'string' },
    ]);
  });

  test('has no properties for a report without a schema', async () => {
    expect(await schemaOf({ params: { a: 1 } })).toEqual({ type: 'object', properties: {} });
  });

  test.each([
    [
      "{ '~standard': { version: 1, vendor: 'own', validate: (value) => ({ value }) } }",
      'Give the entry a "schema" too',
    ],
    ['z.preprocess((all) => all, z.object({ n: z.number() }))', 'preprocess'],
    ['{ n: z.number() }', 'bare shape'],
  ])('refuses static params = %s, unless there is another schema', async (schema, advice) => {
    spyOnWarnings();
    const more = { statics: `static params = ${schema}`, imports: ZOD };
    expect(await failure(schemaOf({}, more))).toMatchObject({
      code: 'SCHEMA_INVALID',
      message: expect.stringContaining(advice),
    });
    expect((await schemaOf({ schema: { properties: { n: INTEGER } } }, more)).properties).toEqual({
      n: INTEGER,
    });
  });

  loadedOnly('is printed by explain', async () => {
    const app = project({
      'reports.yaml':
        'reports: { a: { module: ./echo.js, params: { n: 1 }, schema: { properties: { n: {} } } } }',
    });
    const { stdout } = await app.cli('explain', 'a', '--params-schema');
    expect(JSON.parse(stdout)).toEqual({ type: 'object', properties: { n: { default: 1 } } });
  });
});
