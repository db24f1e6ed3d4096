// `static params` as a Standard Schema (https://standardschema.dev): zod, valibot, arktype and others.

import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { Path } from '../util/path.js';
import { type Container, isContainer, isObject, type PlainObject } from '../util/values.js';

/** The `~standard` property of such a schema. Not every library offers a JSON Schema. */
export type StandardSchema = StandardSchemaV1.Props & Partial<Pick<StandardJSONSchemaV1.Props, 'jsonSchema'>>;

export function asStandardSchema(value: unknown): StandardSchema | undefined {
  const standard: Partial<StandardSchema> | undefined = Object(value)['~standard'];
  return typeof standard?.validate === 'function' ? (standard as StandardSchema) : undefined;
}

/** How zod, arktype and valibot are told to pass over what JSON Schema cannot say, such as a `Date` or a `trim`. */
const LENIENT_JSON_SCHEMA_OPTIONS = {
  unrepresentable: 'any',
  fallback: ({ base }: { base: unknown }) => base,
  errorMode: 'ignore',
};

/** The JSON Schema of the input, if the library offers one. It is made anew each time, with its computed defaults. */
export function getInputJsonSchema(standard: StandardSchema, options: object = {}): PlainObject | undefined {
  try {
    const libraryOptions = { ...LENIENT_JSON_SCHEMA_OPTIONS, ...options };
    return standard.jsonSchema?.input({ target: 'draft-2020-12', libraryOptions });
  } catch {
    return undefined;
  }
}

export function getIssuePath({ path = [] }: StandardSchemaV1.Issue): Path {
  const keys = Array.from(path, (step) => (isObject(step) ? step.key : step));
  return keys.map((key) => (typeof key === 'number' ? key : String(key)));
}

export type StandardResult = StandardSchemaV1.Result<unknown>;

/** Copies the lists and plain objects of a schema's output, since a default may be the same object in every output. */
export function copyOutput(value: unknown, copies = new Map<object, object>()): unknown {
  if (!isContainer(value) || (Array.isArray(value) && value.constructor.name !== 'Array')) return value;
  if (copies.has(value)) return copies.get(value);
  const copy: Container = Array.isArray(value) ? value.slice() : Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  if (Array.isArray(copy)) {
    for (const [index, item] of copy.entries()) if (isObject(item)) copy[index] = copyOutput(item, copies);
  } else {
    for (const name of Reflect.ownKeys(value)) {
      const property = Object.getOwnPropertyDescriptor(value, name) as PropertyDescriptor;
      if (isObject(property.value)) property.value = copyOutput(property.value, copies);
      Object.defineProperty(copy, name, property);
    }
  }
  return Object.isFrozen(value) ? Object.freeze(copy) : copy;
}
