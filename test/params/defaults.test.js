import { describe, expect, test } from 'vitest';
import { expectError, failure, open, paramsOf } from '../support/project.js';

const REFUSED = Symbol('refused');
const props = (properties, more) => ({ properties, ...more });
const preset = (name, value, more) => props({ [name]: { default: value } }, more);
const is = (name, value) => props({ [name]: { const: value } }, { required: [name] });
const ref = (name) => ({ $ref: `#/$defs/${name}` });
const when = (condition, then, otherwise) => ({ if: condition, then, ...(otherwise && { else: otherwise }) });

const outputs = (union) => ({
  $defs: {
    Paper: { enum: ['A4', 'Letter'], default: 'A4' },
    Pdf: props({ kind: { const: 'pdf', default: 'pdf' }, paper: ref('Paper') }),
    Csv: props({ kind: { const: 'csv', default: 'csv' }, sep: { default: ',' } }),
  },
  ...props({ out: { [union]: [ref('Pdf'), ref('Csv')] } }),
});

// biome-ignore format: a table
const CASES = [
  ['a condition sees the default', { ...preset('mode', 'range'), ...when(is('mode', 'range'), { required: ['from'] }) }, {}, REFUSED],
  ['a default must meet what is referred to', { $defs: { p: props({ limit: { maximum: 100 } }) }, ...ref('p'), ...preset('limit', 500) }, {}, REFUSED],
  ['a condition is judged with defaults', { ...preset('format', 'csv'), ...when(props({ format: { const: 'pdf' } }), preset('paper', 'A4')) }, {}, { format: 'csv' }],
  ['then', { ...preset('format', 'pdf'), ...when(is('format', 'pdf'), preset('paper', 'A4'), preset('sep', ',')) }, {}, { format: 'pdf', paper: 'A4' }],
  ['else', when(is('format', 'pdf'), preset('paper', 'A4'), preset('sep', ',')), {}, { sep: ',' }],
  ['conditions in a chain, written backwards', { allOf: [when(is('c', 1), preset('d', 1), preset('lost', 1)), when(is('b', 1), preset('c', 1)), when(is('a', 1), preset('b', 1))] }, { a: 1 }, { a: 1, b: 1, c: 1, d: 1 }],
  ['a condition that its own default answers', when({ not: { required: ['x'] } }, preset('x', 1), preset('y', 1)), {}, { x: 1 }],
  ['a condition on what a union gives', { ...when(props({ out: is('kind', 'pdf') }), preset('pages', 1)), ...outputs('anyOf') }, { out: {} }, { out: { kind: 'pdf', paper: 'A4' }, pages: 1 }],
  ['dependentSchemas', { ...preset('a', 1), dependentSchemas: { a: preset('b', 2), z: preset('lost', 1) } }, {}, { a: 1, b: 2 }],
  ['anyOf', outputs('anyOf'), { out: { kind: 'csv' } }, { out: { kind: 'csv', sep: ',' } }],
  ['oneOf', outputs('oneOf'), { out: { kind: 'pdf' } }, { out: { kind: 'pdf', paper: 'A4' } }],
  ['the first branch that is met', outputs('oneOf'), { out: {} }, { out: { kind: 'pdf', paper: 'A4' } }],
  ['a branch that needs its own default', { anyOf: [is('kind', 'a'), preset('n', 1, { required: ['n'] })] }, {}, { n: 1 }],
  ['a branch met as it is comes first', { anyOf: [preset('n', 1, { required: ['n'] }), preset('m', 2)] }, {}, { m: 2 }],
  ['a branch that its default would break', { anyOf: [props({ n: { default: 5, maximum: 1 } }), preset('m', 2)] }, {}, { m: 2 }],
  ['never from not, if or contains', { not: preset('a', 1, { required: ['z'] }), if: preset('b', 1), ...props({ l: { contains: preset('c', 1) } }) }, { l: [{}] }, { l: [{}] }],
  ['through $ref', { $defs: { year: { default: 2025 } }, ...props({ year: ref('year') }) }, {}, { year: 2025 }],
  ['its own before the one referred to', { $defs: { year: { default: 2025 } }, ...props({ year: { ...ref('year'), default: 1 } }) }, {}, { year: 1 }],
  ['through allOf', props({ year: { allOf: [{ type: 'integer' }, { default: 2025 }] } }), {}, { year: 2025 }],
  ['prefixItems', props({ l: { prefixItems: [{}, { default: 2 }, { default: 3 }] } }), { l: [1] }, { l: [1, 2, 3] }],
  ['no hole in a list', props({ l: { prefixItems: [{}, { default: 2 }] } }), { l: [] }, { l: [] }],
  ['items after prefixItems', props({ l: { prefixItems: [{}], items: preset('n', 1) } }), { l: [{}, {}] }, { l: [{}, { n: 1 }] }],
  ['patterns, and the properties left over', { ...props({ a: {} }), patternProperties: { '^p': preset('p', 1) }, additionalProperties: preset('o', 1) }, { a: {}, p1: {}, z: {} }, { a: {}, p1: { p: 1 }, z: { o: 1 } }],
  ['unevaluatedProperties', { allOf: [props({ a: {} })], unevaluatedProperties: preset('o', 1) }, { a: {}, z: {} }, { a: {}, z: { o: 1 } }],
  ['into a default from elsewhere', { ...props({ range: preset('to', 9) }), ...when({}, preset('range', {})) }, {}, { range: { to: 9 } }],
  ['in a recursive schema', props({ n: { default: 0 }, next: { anyOf: [{ $ref: '#' }, { type: 'null' }] } }), { next: { next: null } }, { n: 0, next: { n: 0, next: null } }],
  ['null, and a name that objects inherit', props({ a: { default: null }, toString: { default: 1 } }), {}, { a: null, toString: 1 }],
  ['a name that needs escaping', props({ 'a/b~ %é': { anyOf: [false, preset('n', 1)] } }), { 'a/b~ %é': {} }, { 'a/b~ %é': { n: 1 } }],
];

describe('a default applies where its subschema does', () => {
  test.each(CASES)('%s', async (_, schema, given, expected) => {
    const outcomes = [given, ...(Object.keys(given).length === 0 ? [undefined, given, undefined] : [])];
    const opening = open({ reports: { a: { module: './echo.js', schema } } });
    for (const params of outcomes) {
      if (expected === REFUSED)
        expect((await failure(paramsOf(opening, 'a', params))).code).toBe('PARAMS_INVALID');
      else expect(await paramsOf(opening, 'a', params)).toStrictEqual(expected);
    }
  });

  test("the entry's condition sees the default of the static schema", async () => {
    const files = {
      'echo.js': `export default class { static schema = ${JSON.stringify(preset('format', 'pdf'))};
        constructor(params) { this.params = params; } }`,
    };
    const schema = when(is('format', 'pdf'), preset('paper', 'A4'), preset('sep', ','));
    expect(await paramsOf(open({ reports: { a: { module: './echo.js', schema } } }, files), 'a')).toEqual({
      format: 'pdf',
      paper: 'A4',
    });
  });

  test('converted text picks the branch, and leaves nothing of the one before', async () => {
    const schema = {
      ...props({ n: { type: 'integer' } }),
      ...when(is('n', 1), preset('one', true), preset('other', true)),
    };
    const locator = open({ reports: { a: { module: './echo.js', schema } } });
    expect(await paramsOf(locator, 'a', { n: '1' }, { coerce: true })).toEqual({ n: 1, one: true });
  });

  test('text within an instance is not converted, since the instance is the caller’s', async () => {
    const range = new (class {
      to = '1';
    })();
    const schema = props({ range: props({ to: { type: 'integer' } }) });
    const locator = open({ reports: { a: { module: './echo.js', schema } } });
    const { code } = await failure(paramsOf(locator, 'a', { range }, { coerce: true }));
    expect([code, range.to]).toEqual(['PARAMS_INVALID', '1']);
  });

  test('defaults without end are an error', async () => {
    const schema = props({ a: { $ref: '#', default: {} }, b: { $ref: '#', default: {} } });
    const error = await failure(paramsOf(open({ reports: { a: { module: './echo.js', schema } } }), 'a'));
    expect([error.code, error.message]).toEqual(['SCHEMA_INVALID', expect.stringContaining('without end')]);
  });
});

test('a default that its schema refuses is blamed, at its own line', async () => {
  const yaml = (key) =>
    `  ${key}:\n    module: ./echo.js\n    schema:\n      properties:\n        o: { properties: { x: { type: string, default: null } } }\n`;
  const files = { 's.yaml': 'properties:\n  o:\n    properties: { x: { type: string, default: null } }' };
  const locator = await open(
    `reports:\n${yaml('a')}${yaml('b')}  c: { module: ./echo.js, schema: s.yaml }`,
    files,
  );
  for (const [key, position] of [
    ['a', '6:56'],
    ['b', '11:56'],
    ['c', '3:47'],
  ]) {
    expectError(
      await failure(paramsOf(locator, key, { o: {} })),
      'PARAMS_INVALID',
      position,
      'o.x was not given, and the schema refuses its own default',
    );
  }
  expect((await failure(paramsOf(locator, 'c', { o: {} }))).file).toMatch(/s\.yaml$/);
  expect((await failure(paramsOf(locator, 'a', { o: { x: null } }))).message).not.toContain('default');
});
