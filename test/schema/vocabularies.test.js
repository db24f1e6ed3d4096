import { Type } from '@sinclair/typebox';
import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import ajvErrors from 'ajv-errors';
import { type } from 'arktype';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { expectError, failure, open, paramsOf, project } from '../support/project.js';

const one = (schema, more) => ({ properties: { x: schema }, ...more });
const entry = (schema) => ({ reports: { a: { module: './echo.js', schema } } });
const draft = (n) => `http://json-schema.org/draft-0${n}/schema#`;
const zod = (x, options) => z.toJSONSchema(z.object({ x }), options);

const FILES = {
  'openapi.yaml': `openapi: 3.0.3
info: { title: Sales, version: "1" }
paths: { /a: { get: { responses: { "200": { $ref: "./unrelated-and-gone.yaml" } } } } }
components:
  schemas:
    Amount: { type: string, format: decimal, example: "1.50", nullable: true, xml: { name: a } }
    Order:
      type: object
      properties:
        amount: { $ref: "#/components/schemas/Amount" }
        count: { type: integer, format: int32, minimum: 0, exclusiveMinimum: true }`,
  'tree.json': {
    $id: 'https://example.com/tree',
    $dynamicAnchor: 'node',
    properties: { kids: { items: { $dynamicRef: '#node' } } },
  },
  'strict.json': {
    $id: 'https://example.com/strict',
    $dynamicAnchor: 'node',
    $ref: 'tree.json',
    unevaluatedProperties: false,
  },
};

const PYDANTIC = {
  $defs: {
    Cat: {
      properties: {
        kind: { const: 'cat', title: 'Kind', type: 'string' },
        id: { format: 'uuid4', type: 'string' },
      },
      required: ['kind'],
      type: 'object',
    },
    Dog: {
      properties: {
        kind: { const: 'dog', title: 'Kind', type: 'string' },
        home: { format: 'path', type: 'string' },
      },
      required: ['kind'],
      type: 'object',
    },
  },
  ...one({
    discriminator: { mapping: { cat: '#/$defs/Cat', dog: '#/$defs/Dog' }, propertyName: 'kind' },
    oneOf: [{ $ref: '#/$defs/Cat' }, { $ref: '#/$defs/Dog' }],
  }),
};
const UUID = '9f1c2d3e-4a5b-4c6d-8e7f-0a1b2c3d4e5f';

// biome-ignore format: a table
const SCHEMAS = [
  ['a $dynamicRef into $defs', one({ $dynamicRef: '#n' }, { $defs: { n: { $dynamicAnchor: 'n', type: 'integer' } } }), [1], ['x']],
  ['a $dynamicRef in two scopes', one({ properties: { strict: { $ref: 'strict.json' }, loose: { $ref: 'tree.json' } } }), [{ loose: { kids: [{ odd: 1 }] } }], [{ strict: { kids: [{ odd: 1 }] } }]],
  ['$recursiveRef', { $schema: 'https://json-schema.org/draft/2019-09/schema', $recursiveAnchor: true, type: 'object', ...one({ $recursiveRef: '#' }) }, [{ x: {} }], [{ x: 1 }]],
  ['a $ref under x-', one({ $ref: '#/x-defs/n' }, { 'x-defs': { n: { minimum: 1 } } }), [1], [0]],
  ['two regex modes', one({ properties: { zip: { pattern: '^\\d{5}\\-\\d{4}$' }, name: { pattern: '^\\p{L}+$' } } }), [{ zip: '12345-6789', name: 'Zoë' }], [{ zip: '1' }, { name: 'p{L}' }]],
  ['both in one pattern', one({ pattern: '^\\p{L}+\\-\\d\\_$' }), ['Zoë-1_'], ['p{L}-1_']],
  ['cents', one({ multipleOf: 0.01 }), [10000000.04, 0.1 + 0.2, 123456789012.34, 1e21], [10000000.045, 0.001, 123456789012.345]],
  ['large steps', one({ multipleOf: 1e9 }), [3e9, 0], [5, 1e9 + 1, 0.5]],
  ['large values', one({ multipleOf: 3 }), [3e20, 9007199254740990], [1e20, 9007199254740991]],
  ['formatMinimum', one({ format: 'date', formatMinimum: '2020-01-01', formatExclusiveMaximum: '2021-01-01' }), ['2020-01-01'], ['2019-12-31', '2021-01-01', 'soon']],
  ['zod: text', zod(z.string().startsWith('a').endsWith('z').includes('m').lowercase()), ['amz'], ['bmz']],
  ['zod: one format', zod(z.string().startsWith('a')), ['ab'], ['ba']],
  ['zod: ids', zod(z.union([z.cuid(), z.ulid(), z.e164(), z.cidrv4(), z.jwt(), z.hash('md5'), z.stringFormat('invoice', /^INV-\d+$/)])), ['INV-1', '+4915112345678'], ['?']],
  ['zod: dates', zod(z.tuple([z.iso.date(), z.iso.datetime(), z.iso.time(), z.iso.duration()])), [['2025-01-31', '2025-01-31T10:00:00Z', '10:00:00', 'P1D']], [['2025-02-30']]],
  ['zod: meta', zod(z.int().meta({ id: 'Count', title: 'A count' })), [1], [1.5]],
  ...['draft-4', 'draft-7', 'openapi-3.0'].map((target) => [`zod: ${target}`, zod(z.tuple([z.number().gt(0).nullable()]), { target }), [[1], [null]], [[0]]]),
  ['TypeBox: a tuple', Type.Object({ x: Type.Tuple([Type.String(), Type.Integer()]) }), [['a', 1]], [['a', 'b'], ['a', 1, 2]]],
  ['TypeBox: recursion', Type.Object({ x: Type.Recursive((Node) => Type.Object({ kids: Type.Array(Node) })) }), [{ kids: [{ kids: [] }] }], [{ kids: [1] }]],
  ['TypeBox: a module', Type.Module({ N: Type.Integer(), P: Type.Object({ x: Type.Ref('N') }) }).Import('P'), [1], ['a']],
  ['arktype', type({ x: 'string.email | number > 0' }).toJsonSchema(), [1, 'a@example.com'], [0, 'a']],
  ['pydantic', PYDANTIC, [{ kind: 'cat', id: UUID }, { kind: 'dog', home: '/a' }], [{ kind: 'cat', id: UUID.replace('-4c', '-1c') }, { kind: 'cow' }]],
  ['OpenAPI 3.0, a whole file', one({ $ref: 'openapi.yaml#/components/schemas/Order' }), [{ amount: '1.50', count: 1 }, { amount: null }], [{ amount: 'much' }, { count: 0 }]],
  ['OpenAPI: nullable without a type', one({ nullable: true, allOf: [{ type: 'string' }] }), ['a'], [null]],
  ['OpenAPI 3.1', { $schema: 'https://spec.openapis.org/oas/3.1/dialect/base', ...one({ type: ['integer', 'null'], externalDocs: { url: 'a' } }) }, [null], ['a']],
  ['draft-04', { $schema: draft(4), id: 'http://example.com/a', definitions: { n: { id: '#n', maximum: 5, exclusiveMaximum: true } }, ...one({ $ref: '#n' }) }, [4], [5]],
  ['draft-06', { $schema: draft(6), ...one({ items: [{ exclusiveMinimum: 0 }], additionalItems: false }) }, [[1]], [[0], [1, 1]]],
  ["editors' notes", one({ enum: ['a'], enumNames: ['A'], markdownDescription: '*a*', defaultSnippets: [] }), ['a'], ['b']],
];

describe.each(SCHEMAS)('%s', (_, schema, good, bad) => {
  const verdicts = (accepts) => Promise.all([...good, ...bad].map((x) => accepts({ x })));
  const expected = [...good.map(() => true), ...bad.map(() => false)];

  test('fresh, cached and built', async () => {
    const app = project({ ...FILES, 'reports.json': entry(schema) });
    for (const built of [false, false, true]) {
      const locator = await app.open({}, { built });
      const accepts = (params) =>
        locator.createReport('a', params).then(Boolean, ({ code }) => code !== 'PARAMS_INVALID' && code);
      expect(await verdicts(accepts)).toEqual(expected);
    }
  });

  // A plain ajv knows no format, and divides in binary.
  test.skipIf(/multipleOf|format|openapi\.yaml/.test(JSON.stringify(schema)))(
    'described, in an ajv of its own',
    async () => {
      const app = project({ ...FILES, 'reports.json': entry(schema) });
      const [described] = (await (await app.open()).describe('a')).schemas;
      const Dialect = described.$schema?.includes('draft-07') ? Ajv : Ajv2020;
      const ajv = new Dialect({ strict: false, validateSchema: !described.$schema?.includes('2019') });
      expect(await verdicts(ajv.compile(described))).toEqual(expected);
      expect(JSON.stringify(described)).not.toContain(app.dir);
    },
  );
});

// biome-ignore format: a table
test.each([
  ['x-defs:\n  n: { minimun: 1 }\nproperties: { n: { $ref: "#/x-defs/n" } }', '2:8', 'x-defs.n.minimun is not a keyword'],
  ['x-defs: { n: 5 }\n$ref: "#/x-defs/n"', '2:7', 'leads nowhere'],
  ['$dynamicRef: "#gone"', '1:14', 'leads nowhere'],
  ['format: date\nformatMinimum: soon', '2:16', 'must be in the format "date"'],
  ['formatMaximum: 2020-01-01', '1:1', 'needs a "format"'],
  ['format: emial\npattern: a', '1:9', 'Did you mean "email"?'],
  ['format: uuid44', '1:9', 'Did you mean "uuid4"?'],
  ['nulable: true', '1:1', 'Did you mean "nullable"?'],
  ['markdownDescripton: a', '1:1', 'Did you mean "markdownDescription"?'],
  ['id: { type: integer }', '1:1', 'not a keyword'],
  ['pattern: "\\\\p{L}{"', '1:10', 'not a regular expression'],
  ['$schema: https://json-schema.org/draft/2020-12/schema\nitems: [{}]', '2:1', 'must be an object'],
  ['items: [{ tpye: string }]', '1:11', 'items[0].tpye is not a keyword'],
])('%j is refused', async (text, position, part) => {
  const locator = await open(entry('s.yaml'), { 's.yaml': text });
  expectError(await failure(locator.createReport('a')), 'SCHEMA_INVALID', position, part);
});

test('what zod writes is a JSON Schema as a static schema too, though it can also parse', async () => {
  const locator = await open('reports:');
  const schema = z.toJSONSchema(z.object({ x: z.number().default(1) }));
  locator.register(
    'a',
    Object.assign((params) => ({ params }), { schema }),
  );
  expect(await paramsOf(locator, 'a')).toEqual({ x: 1 });
});

describe('the ajv option', () => {
  test.each([
    ['a key', 'paging', (ajv, schema) => ajv.addSchema(schema, 'paging')],
    [
      'an $id',
      'https://example.com/paging',
      (ajv, schema) => ajv.addSchema({ $id: 'https://example.com/paging', ...schema }),
    ],
  ])('a schema added under %s is found, with its defaults, and described', async (_, $ref, add) => {
    const ajv = (instance) => add(instance, { properties: { size: { default: 20, maximum: 50 } } });
    const locator = await open(entry({ $ref }), {}, { ajv });
    expect(await paramsOf(locator, 'a')).toEqual({ size: 20 });
    expect((await failure(locator.createReport('a', { size: 51 }))).code).toBe('PARAMS_INVALID');
    expect(
      new Ajv2020({ strictTypes: false }).validate((await locator.describe('a')).schemas[0], { size: 51 }),
    ).toBe(false);
  });

  test('with ajv-errors, text is still converted', async () => {
    const locator = await open(
      entry(one({ type: 'integer', errorMessage: 'is no year' })),
      {},
      { ajv: ajvErrors },
    );
    expect(await paramsOf(locator, 'a', { x: '2025' }, { coerce: true })).toEqual({ x: 2025 });
    expect((await failure(locator.createReport('a', { x: 'a' }))).issues).toEqual([
      { path: 'x', message: 'is no year' },
    ]);
  });

  test('a callback that throws', async () => {
    const cause = new Error('mine');
    const ajv = () => {
      throw cause;
    };
    const locator = await open(entry({}), {}, { ajv });
    expect(await failure(locator.createReport('a'))).toMatchObject({ code: 'SCHEMA_INVALID', cause });
    expect(await locator.check()).toHaveLength(1);
  });

  test('a keyword whose answer changes is asked again for a call without params', async () => {
    let isOpen = true;
    const ajv = (instance) => instance.addKeyword({ keyword: 'open', validate: () => isOpen });
    const locator = await open(entry({ open: true }), {}, { ajv });
    await locator.createReport('a');
    isOpen = false;
    expect((await failure(locator.createReport('a'))).code).toBe('PARAMS_INVALID');
  });
});
