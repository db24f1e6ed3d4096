import { describe, expect, test } from 'vitest';
import { failure, frozen, open, paramsOf } from '../support/project.js';

const INTEGER = { type: 'integer' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const withSchema = (schema, fields) => open({ reports: { a: { module: './echo.js', schema, ...fields } } });
const COERCE = { coerce: true };
const _FORM = { coerce: 'form' };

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
