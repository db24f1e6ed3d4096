import { getAtPath, parsePointer } from '../util/path.js';
import { isPlainObject, type PlainObject } from '../util/values.js';

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const asEntries = (value: unknown): [string, unknown][] =>
  isPlainObject(value) ? Object.entries(value) : [];

/** Returns the subschemas that apply when a property is present, each with the name of that property. */
export const getDependentSchemas = (schema: PlainObject) => [
  ...asEntries(schema.dependentSchemas),
  ...asEntries(schema.dependencies),
];

interface FlattenOptions {
  /** Also follow the subschemas that only may apply: those of `anyOf`, `oneOf`, `if` and `dependentSchemas`. */
  branches?: boolean;
  /** Leaves out a schema, and all that it leads to. */
  skip?: (schema: PlainObject) => boolean;
}

/** Lists the schemas that apply to the same value as `schema`, through `$ref` and `allOf`. `schema` itself comes last. */
export function flattenSchema(
  schema: unknown,
  root: unknown,
  options: FlattenOptions = {},
  seen = new Set<PlainObject>(),
): PlainObject[] {
  if (!isPlainObject(schema) || seen.has(schema) || options.skip?.(schema)) return [];
  seen.add(schema);
  const { $ref } = schema;
  const isLocalReference = typeof $ref === 'string' && $ref.startsWith('#');
  const parts = [isLocalReference && getAtPath(root, parsePointer($ref, root)), schema.allOf];
  if (options.branches) {
    const dependent = getDependentSchemas(schema).map(([, part]) => part);
    parts.push(schema.anyOf, schema.oneOf, schema.if, schema.then, schema.else, dependent);
  }
  return [...parts.flat().flatMap((part) => flattenSchema(part, root, options, seen)), schema];
}
