// An entry's `positional` turns its params into separate arguments.

import { createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import type { CheckFunction, Validator } from '../json-schema/validator.js';
import { MAX_ISSUES } from '../json-schema/violations.js';
import { getAtPath } from '../util/path.js';
import type { PlainObject } from '../util/values.js';
import type { ParamsEntry } from './entry.js';

/** In `positional`, this stands for one object with all the params that the list does not name. */
export const REST_PARAMS = '...params';

export function toPositionalArguments(names: readonly string[], params: PlainObject): unknown[] {
  const getRest = () => Object.fromEntries(Object.entries(params).filter(([name]) => !names.includes(name)));
  return names.map((name) => (name === REST_PARAMS ? getRest() : getAtPath(params, [name])));
}

/**
 * With `positional`, a param that the list lacks would be dropped silently. This returns a validator that refuses
 * such params, unless the entry has an `input` method to receive them.
 */
export function createPositionalValidators(entry: ParamsEntry): Validator[] {
  const names = entry.positional;
  if (!names || names.includes(REST_PARAMS)) return [];
  for (const [name, injected] of Object.entries(entry.inject)) {
    if (names.includes(name)) continue;
    const at = [injected].flat()[0]?.at ?? entry.at;
    const reason = `injects ${quote(name)}, but "positional" does not list it.`;
    throw createError('CONFIG_INVALID', reason, { at, subject: entry });
  }
  if (entry.input) return [];

  // The errors have the form that ajv gives for `additionalProperties: false`.
  const parentSchema = { properties: Object.fromEntries(names.map((name) => [name, true])) };
  const error = { keyword: 'additionalProperties', instancePath: '', schemaPath: '#/additionalProperties' };
  const check: CheckFunction = (params) => {
    const unlisted = Object.keys(params as object).filter((name) => !names.includes(name));
    check.errors = unlisted
      .slice(0, MAX_ISSUES + 1)
      .map((name) => ({ ...error, parentSchema, params: { additionalProperty: name } }));
    return unlisted.length === 0;
  };
  return [{ check, rules: [], tests: [] }];
}
