// An outline is a small JSON Schema that says only what each value by itself must look like. It has no references, no
// defaults and no required names. The editor's schema and `check --types` both read it.

import { asEntries, asList, listAllowedValues, listTypes } from '../json-schema/flatten-schema.js';
import type { Validator } from '../json-schema/validator.js';
import { toFormSchema } from '../params/form-schema.js';
import { isObject, isPlainObject } from '../util/values.js';

export interface Outline {
  description?: unknown;
  type?: string[] | undefined;
  enum?: unknown[] | undefined;
  properties?: Record<string, Outline> | undefined;
  additionalProperties?: false | undefined;
  items?: Outline | undefined;
  anyOf?: Outline[] | undefined;
}

const LIMIT_KEYWORDS = /^(?:(?:m|exclusiveM)(?:in|ax)imum|(?:min|max)(?:Length|Items)|pattern)$/;

function toOutline(schema: unknown): Outline {
  if (!isPlainObject(schema)) return {};
  const properties = asEntries(schema.properties).map(([name, child]) => [name, toOutline(child)]);
  const branches = asList(schema.anyOf ?? schema.oneOf).map(toOutline);
  const values = listAllowedValues(schema);
  return {
    description: schema.description ?? schema.title,
    type: listTypes(schema),
    enum: values?.length && !values.some(isObject) ? values : undefined,
    ...Object.fromEntries(Object.entries(schema).filter(([keyword]) => LIMIT_KEYWORDS.test(keyword))),
    properties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
    additionalProperties:
      schema.additionalProperties === false && !schema.patternProperties ? false : undefined,
    items: schema.items && !schema.prefixItems ? toOutline(schema.items) : undefined,
    anyOf: branches.length > 0 ? branches : undefined,
  };
}

/** Outlines an object that has to meet all of these schemas. */
export function outlineObject(validators: readonly Pick<Validator, 'schema' | 'linked'>[]): Outline {
  const schemas = validators.map(({ schema, linked = schema }) => linked);
  const { properties, additionalProperties } = toOutline(
    toFormSchema(schemas, { hidden: [], values: {}, configured: [], secret: [] }, ''),
  );
  return { properties, additionalProperties };
}
