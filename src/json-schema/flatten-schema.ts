import { getAtPath, parsePointer } from '../util/path.js';
import { isObject, isPlainObject, type PlainObject } from '../util/values.js';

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
}

/** Lists the schemas that apply to the same value as `schema`, through `$ref` and `allOf`. `schema` itself comes last. */
export function flattenSchema(
  schema: unknown,
  root: unknown,
  options: FlattenOptions = {},
  seen = new Set<PlainObject>(),
): PlainObject[] {
  if (!isPlainObject(schema) || seen.has(schema)) return [];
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

/** What tells a branch of a union from the others at a glance: its `type`, and properties such as `kind: { const: a }`. */
export interface Discriminators {
  types: string[] | undefined;
  tags: [name: string, allowed: unknown[]][];
}

/** Returns what tells `schema` from other branches of a union at a glance. */
export function findDiscriminators(parts: readonly PlainObject[], root: unknown): Discriminators {
  const tags = parts
    .flatMap(({ properties }) => asEntries(properties))
    .flatMap(([name, property]) =>
      flattenSchema(property, root).map((part) => [name, listAllowedValues(part)] as const),
    )
    .flatMap(([name, allowed]): Discriminators['tags'] =>
      allowed && !allowed.some(isObject) ? [[name, allowed]] : [],
    );
  const scalars = parts.map(listAllowedValues).find((allowed) => allowed && !allowed.some(isObject));
  return { types: parts.map(listTypes).find(Boolean) ?? scalars?.map((value) => typeof value), tags };
}

export const listTypes = ({ type }: PlainObject) =>
  type === undefined ? undefined : [type].flat().map(String);

/** Returns the values of `const` or `enum`, if the schema has one. */
export function listAllowedValues(schema: PlainObject): unknown[] | undefined {
  return schema.const !== undefined ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined;
}

/** Whether a format is one of JSON Schema or OpenAPI that ajv-formats knows, as opposed to a library's or the app's own. */
export const isCommonFormat = (format: unknown) =>
  /^(?:date|(?:iso-)?(?:date-)?time|duration|email|hostname|ipv[46]|ur[il]|uri-(?:reference|template)|uuid|regex|(?:relative-)?json-pointer|byte|binary|password|int32|int64|float|double)$/.test(
    String(format),
  );
