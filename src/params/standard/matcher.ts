// The JSON Schema of a `static params` is made while the app runs, where a built catalogue has no ajv and may not
// generate code. To choose the branch of a union, this file judges a value by the keywords that such schemas use.

import { listChildSchemas, selectSchemas } from '../../json-schema/child-schemas.js';
import { asList, flattenSchema, listAllowedValues, listTypes } from '../../json-schema/flatten-schema.js';
import { toRegExp } from '../../json-schema/pattern.js';
import { readScalar } from '../../util/numerals.js';
import { getOrCompute, getOwn, isContainer, isObject, type PlainObject } from '../../util/values.js';

/** Whether a format is known to take neither empty text nor text that spells a number or a boolean. */
export const isStructuredFormat = (format: unknown) =>
  /^(?:date|time|date-time|duration|email|uri|uuid|ipv[46])$/.test(String(format));

function hasJsonType(value: unknown, type: string): boolean {
  if (type === 'integer') return Number.isInteger(value);
  return type === (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
}

const isWithin = (size: number, least: unknown, most: unknown) =>
  !(size < Number(least) || size > Number(most));

/** Judges a value by the keywords that need no subschema. */
function meetsOwnKeywords(schema: PlainObject, value: unknown): boolean {
  if (listTypes(schema)?.some((type) => hasJsonType(value, type)) === false) return false;
  if (listAllowedValues(schema)?.some((allowed) => allowed === value || isObject(allowed)) === false)
    return false;
  if (typeof value === 'number') {
    const isBeyond = value <= Number(schema.exclusiveMinimum) || value >= Number(schema.exclusiveMaximum);
    return !isBeyond && isWithin(value, schema.minimum, schema.maximum);
  }
  if (typeof value === 'string') {
    const { minLength, maxLength, format, pattern } = schema;
    if (format && isStructuredFormat(format) && (value === '' || readScalar(value) !== undefined))
      return false;
    return (
      isWithin(value.length, minLength, maxLength) &&
      (typeof pattern !== 'string' || toRegExp(pattern).test(value))
    );
  }
  if (Array.isArray(value)) return isWithin(value.length, schema.minItems, schema.maxItems);
  return (
    !isContainer(value) || asList(schema.required).every((name) => getOwn(value, String(name)) !== undefined)
  );
}

/** Returns a function that says whether a subschema of `root` may accept a value. Its "no" is sure, its "yes" is not. */
export function createMatcher(root: unknown): (schema: unknown, value: unknown) => boolean {
  const study = (schema: unknown) => {
    const parts = flattenSchema(schema, root);
    const unions = parts.flatMap(({ anyOf, oneOf }) => [anyOf, oneOf].filter(Array.isArray));
    return { parts, unions, children: parts.flatMap((part) => listChildSchemas(part, root)) };
  };
  const studied = new Map<unknown, ReturnType<typeof study>>();

  return function mayAccept(schema, value): boolean {
    if (typeof schema === 'boolean') return schema;
    const { parts, unions, children } = getOrCompute(studied, schema, () => study(schema));
    if (!parts.every((part) => meetsOwnKeywords(part, value))) return false;
    if (isContainer(value) && children.length > 0) {
      const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
      // Scalars come first, so that the wrong tag ends the visit before a recursive branch is entered.
      for (const isNested of [false, true]) {
        for (const [step, part] of entries) {
          if (part === undefined || isObject(part) !== isNested) continue;
          if (!selectSchemas(children, step).every((child) => mayAccept(child, part))) return false;
        }
      }
    }
    return unions.every((branches) => branches.some((branch) => mayAccept(branch, value)));
  };
}
