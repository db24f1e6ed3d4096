// `paramsSchema` in the hands of real consumers, and forms as real parsers and schema libraries give them.

import { expect, test } from 'vitest';
import { host, ourVersion } from './install.js';

const consumers = [
  '@rjsf/core@6',
  '@rjsf/utils@6',
  '@rjsf/validator-ajv8@6',
  'react@19',
  'react-dom@19',
  '@seriousme/openapi-schema-validator@2',
];
const libraries = [
  ...['zod', 'valibot', '@sinclair/typebox'].map(ourVersion),
  '@valibot/to-json-schema@1',
  'effect@3',
];

const app = host([...consumers, ...libraries, 'express@4.22.1'], {
  'reports.yaml': `reports:
  merged:
    module: ./reports.js
    export: Zod
    params:
      top: 3
      region: EU
      from: \${date(start of month)}
    fixed: [region]
    schema:
      allOf: [{ $ref: common.yaml }]
      properties: { top: { maximum: 20, title: Rows }, region: { type: string } }
  tree: { module: ./reports.js, export: Plain, schema: { properties: { filter: { $ref: filter.yaml } } } }
  trimmed: { module: ./reports.js, export: Valibot }
  nullable: { module: ./reports.js, export: Nullable }
  effect: { module: ./reports.js, export: Effect }
  ids: { module: ./reports.js, export: Plain, schema: { properties: { ids: { type: array, items: { type: integer } } } } }`,
  'common.yaml':
    'properties: { from: { type: string, format: date }, year: { $ref: "#/$defs/year" } }\n$defs: { year: { type: integer, default: 2025 } }',
  'filter.yaml':
    'type: object\nproperties: { name: { type: string }, any: { type: array, items: { $ref: "#" } } }',
  'reports.js': `import { Type } from '@sinclair/typebox'; import { TypeCompiler } from '@sinclair/typebox/compiler';
    import { toStandardJsonSchema } from '@valibot/to-json-schema';
    import { Schema } from 'effect'; import * as v from 'valibot'; import { z } from 'zod';
    export class Plain { constructor(params) { this.params = params; } generate() { return this.params; } }
    export class Zod extends Plain { static params = z.looseObject({ top: z.number().int().min(1).default(10), all: z.boolean().default(true) }); }
    export class Nullable extends Plain {
      static params = z.object({ n: z.number().nullable(), day: z.iso.date().nullable(), code: z.string().startsWith('A') });
    }
    const trimmed = v.object({ name: v.optional(v.pipe(v.string(), v.trim()), 'all'), n: v.optional(v.number(), 1) });
    export class Valibot extends Plain { static params = toStandardJsonSchema(trimmed); }
    const struct = Schema.Struct({ n: Schema.Number, zip: Schema.String, tags: Schema.Array(Schema.String) });
    export class Effect extends Plain { static params = Schema.standardSchemaV1(struct); }
    export class BareEffect extends Plain { static params = struct; }
    export class Compiled extends Plain { static params = TypeCompiler.Compile(Type.Object({ n: Type.Number() })); }`,
});

/** Runs a program that has a `locator`, and returns what it has passed to `print`. */
async function program(code) {
  app.write({
    'main.js': `import { createLocator } from 'report-locator';
      const locator = await createLocator();
      const print = (value) => console.log(JSON.stringify(value));
      ${code}`,
  });
  return JSON.parse(await app.run('node main.js'));
}

const IMPORT_FORM = `
    const { default: Form } = await import('@rjsf/core');
    const { default: validator } = await import('@rjsf/validator-ajv8');
    const { createElement } = await import('react');
    const { renderToStaticMarkup } = await import('react-dom/server');`;

const NOW = "{ now: new Date('2026-03-31') }";

test('react-jsonschema-form shows the fields and the defaults, which give the same report, and validates', async () => {
  const results = await program(`${IMPORT_FORM}
    const { getDefaultFormState } = await import('@rjsf/utils');
    const results = {};
    for (const [key, wrong] of [['merged', { top: 21 }], ['tree', { filter: { any: [{ any: [{ name: 1 }] }] } }], ['trimmed', { n: 'x' }]]) {
      const schema = await locator.paramsSchema(key, ${NOW});
      const html = renderToStaticMarkup(createElement(Form, { schema, validator }));
      const defaults = getDefaultFormState(validator, schema, undefined, schema);
      const errorsOf = (data) => validator.validateFormData(data, schema).errors.map(({ property }) => property);
      results[key] = {
        fields: html.match(/(?<=<input[^>]* id="root_)\\w+/g).sort(),
        isSupported: !html.includes('Unsupported'),
        defaults,
        reports: [await locator.generate(key, defaults, ${NOW}), await locator.generate(key, {}, ${NOW})],
        errors: [errorsOf(defaults), errorsOf(wrong)],
      };
    }
    print(results);`);
  for (const { reports, isSupported } of Object.values(results))
    expect([reports[0], isSupported]).toEqual([reports[1], true]);
  expect(results).toMatchObject({
    merged: {
      fields: ['all', 'from', 'top', 'year'],
      defaults: { top: 3, from: '2026-03-01', year: 2025, all: true },
      errors: [[], ['.top']],
    },
    tree: { fields: ['filter_name'], errors: [[], ['.filter.any.0.any.0.name']] },
    trimmed: { fields: ['n', 'name'], defaults: { name: 'all', n: 1 }, errors: [[], ['.n']] },
  });
});

test('react-jsonschema-form has a field for a nullable number and a nullable date', async () => {
  const html = await program(`${IMPORT_FORM}
    print(renderToStaticMarkup(createElement(Form, { schema: await locator.paramsSchema('nullable'), validator })));`);
  expect(html.match(/(?<=<input[^>]* id="root_)\w+/g)).toEqual(['n', 'day', 'code']);
  expect(html).not.toContain('Option 1');
});

test('an OpenAPI 3.1 document with these schemas is valid, and its references lead somewhere', async () => {
  const result = await program(`
    const { Validator } = await import('@seriousme/openapi-schema-validator');
    const paths = {};
    for (const key of ['merged', 'tree', 'trimmed']) {
      const requestBody = { content: { 'application/json': { schema: await locator.paramsSchema(key) } } };
      paths['/' + key] = { post: { requestBody, responses: { 200: { description: 'The report' } } } };
    }
    const validator = new Validator();
    const verdict = await validator.validate({ openapi: '3.1.0', info: { title: 'Reports', version: '1' }, paths });
    const { schema } = validator.resolveRefs().paths['/tree'].post.requestBody.content['application/json'];
    print([verdict, schema.properties.filter.properties.any.items.properties.name]);`);
  expect(result).toEqual([{ valid: true }, { type: 'string' }]);
});

test('25 repeated fields come through Express 4 as a list', async () => {
  const result = await program(`
    const { default: express } = await import('express');
    const server = express()
      .get('/', async ({ query }, response) => response.json(await locator.generate('ids', query, { coerce: 'form' })))
      .listen(0, '127.0.0.1', async () => {
        const query = Array.from({ length: 25 }, (_, i) => 'ids=' + i).join('&');
        print(await (await fetch('http://127.0.0.1:' + server.address().port + '/?' + query)).json());
        server.close();
      });`);
  expect(result).toEqual({ ids: [...Array(25).keys()] });
});

test('effect gets converted text once it is wrapped, and a warning while it is bare, as compiled TypeBox does', async () => {
  const result = await program(`
    for (const name of ['BareEffect', 'Compiled']) locator.register(name, { module: './reports.js', export: name });
    const warnings = (await locator.check({ strict: true })).map(({ message }) => /\\w+.params validates nothing/.exec(message)?.[0]);
    print([await locator.generate('effect', new URLSearchParams('n=1&zip=01&tags=2'), { coerce: 'form' }), warnings]);`);
  expect(result).toEqual([
    { n: 1, zip: '01', tags: ['2'] },
    ['BareEffect.params validates nothing', 'Compiled.params validates nothing'],
  ]);
});
