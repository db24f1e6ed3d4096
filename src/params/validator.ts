import type { ErrorObject } from 'ajv';
import { decodeTaggedJson } from '../util/tagged-json.js';
import type { PlainObject } from '../util/values.js';
import type { CompiledDefaults } from './defaults.js';

/** A function that ajv compiled. It never changes the value. */
export interface CheckFunction {
  (value: unknown): boolean;
  errors?: ErrorObject[] | null | undefined;
}

/** The function for a whole schema, followed by one for each branch that the defaults depend on. */
export type CheckFunctions = readonly [CheckFunction, ...CheckFunction[]];

/** A compiled JSON Schema. */
export interface Validator extends CompiledDefaults {
  /** The schema, with all that it refers to copied into it. */
  schema?: boolean | PlainObject;
  check: CheckFunction;
  /** Set if it may use the app's own keywords or formats, whose answer for the same value can change. */
  varies?: boolean;
}

/** Joins the encoded `schema` and `rules` with their functions. Fresh, cached and built validators all come this way. */
export function assembleValidator(data: string, [check, ...tests]: CheckFunctions): Validator {
  return { ...decodeTaggedJson<Pick<Validator, 'schema' | 'rules'>>(data), check, tests };
}
