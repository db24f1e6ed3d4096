import { describe, expect, test } from 'vitest';
import { failure, frozen, loadedOnly, open, paramsOf } from '../support/project.js';

const withSchema = (schema, params = {}, files = {}, options = {}) =>
  open({ reports: { a: { module: './echo.js', schema, params } } }, files, options);
const one = (schema) => ({ properties: { x: schema } });

const INTEGER = { type: 'integer' };
const object = (properties, more) => ({ type: 'object', properties, ...more });

const COERCE = { coerce: true };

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

describe('a branch that loses converts nothing', () => {
  const de = object({ country: { const: 'DE' }, zip: INTEGER, n: INTEGER });
  const us = object({ country: { const: 'US' }, n: INTEGER });
  const given = { country: 'US', zip: '01234', n: '2' };
  const meant = { country: 'US', zip: '01234', n: 2 };

  // biome-ignore format: a table
  test.each([
    ['anyOf', { anyOf: [de, us] }, given, meant],
    ['oneOf', { oneOf: [de, us] }, given, meant],
    ['the other branch', { anyOf: [de, us] }, { ...given, country: 'DE' }, { country: 'DE', zip: 1234, n: 2 }],
    ['a winner that wants the text', { anyOf: [de, object({ zip: { type: 'string' }, n: INTEGER })] }, given, meant],
    ['a loser by required', { anyOf: [object({ zip: INTEGER }, { required: ['x'] }), us] }, given, meant],
    ['a loser by the converted value', { anyOf: [object({ zip: INTEGER, n: { ...INTEGER, maximum: 1 } }), us] }, given, meant],
    ['each item of a list', object({ l: { items: { anyOf: [de, us] } } }), { l: [given, { country: 'DE', zip: '1' }] }, { l: [meant, { country: 'DE', zip: 1 }] }],
    ['an else that converted text turns away from', { ...us, if: object({ n: { const: 2 } }), else: object({ zip: INTEGER }) }, given, meant],
    ['a tag that is a number', { anyOf: [object({ n: { const: 1 }, zip: INTEGER }), object({ n: { const: 2 } })] }, given, meant],
    ['contains', object({ l: { contains: { const: 2 } } }), { l: ['01', '2'] }, { l: ['01', 2] }],
  ])('%s', async (_, schema, params, expected) => {
    expect(await paramsOf(withSchema(schema), 'a', frozen(params), COERCE)).toStrictEqual(expected);
  });

  test('the error is about the converted value', async () => {
    const locator = withSchema({ anyOf: [object({ n: { ...INTEGER, minimum: 5 } }), { required: ['x'] }] });
    expect((await failure(paramsOf(locator, 'a', { n: '2' }, COERCE))).message).toContain('n must be >= 5');
  });
});
