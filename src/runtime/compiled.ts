import type { Check, Validator } from './catalog.js';
import { decode } from './codec.js';

/** The functions that ajv made of a schema: for the whole, then the tests of its branches. */
export type Checks = readonly [Check, ...Check[]];

/** Puts a validator together, in the same way whether it is fresh, cached or built. */
export function validatorOf(data: string, [check, ...tests]: Checks): Validator {
  return { ...decode<Pick<Validator, 'schema' | 'rules'>>(data), check, tests };
}
