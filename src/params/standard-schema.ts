// `static params` as a Standard Schema (https://standardschema.dev): zod, valibot, arktype and others.

import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { getAtPath, type Path } from '../util/path.js';
import { isContainer, isObject, type PlainObject } from '../util/values.js';
import type { WantedType } from './convert.js';
import { asEntries, flattenSchema } from './flatten-schema.js';

/** The `~standard` property of such a schema. Not every library offers a JSON Schema. */
export type StandardSchema = StandardSchemaV1.Props & Partial<Pick<StandardJSONSchemaV1.Props, 'jsonSchema'>>;

export function asStandardSchema(value: unknown): StandardSchema | undefined {
  const standard: Partial<StandardSchema> | undefined = Object(value)['~standard'];
  return typeof standard?.validate === 'function' ? (standard as StandardSchema) : undefined;
}

const inputSchemas = new WeakMap<object, PlainObject | undefined>();

/** How zod and arktype are told to describe as anything what JSON Schema cannot say, such as a `Date`. */
const LENIENT_JSON_SCHEMA_OPTIONS = {
  unrepresentable: 'any',
  fallback: ({ base }: { base: unknown }) => base,
};

/** The JSON Schema of the input, if the library offers one. */
export function getInputJsonSchema(standard: StandardSchema): PlainObject | undefined {
  if (!inputSchemas.has(standard)) {
    try {
      inputSchemas.set(
        standard,
        standard.jsonSchema?.input({ target: 'draft-2020-12', libraryOptions: LENIENT_JSON_SCHEMA_OPTIONS }),
      );
    } catch {
      inputSchemas.set(standard, undefined);
    }
  }
  return inputSchemas.get(standard);
}

export function getIssuePath({ path = [] }: StandardSchemaV1.Issue): Path {
  const keys = Array.from(path, (step) => (isObject(step) ? step.key : step));
  return keys.map((key) => (typeof key === 'number' ? key : String(key)));
}

/** Whether a `const` property shows that `value` is not of this branch of a union. */
function isRuledOut(schema: PlainObject, value: unknown): boolean {
  return asEntries(schema.properties).some(([name, part]) => {
    const [wanted, actual] = [getAtPath(part, ['const']), getAtPath(value, [name])];
    return typeof wanted === 'string' && actual !== undefined && actual !== wanted;
  });
}

/** The values that `issues` are about, with the types that the input's JSON Schema wants in their place. */
export function findWantedTypes(
  standard: StandardSchema,
  issues: readonly StandardSchemaV1.Issue[],
  params: PlainObject,
): WantedType[] {
  const root = getInputJsonSchema(standard) ?? {};
  const faulted = new Set(issues.map((issue) => JSON.stringify(getIssuePath(issue))));
  const refusals: WantedType[] = [];

  // The issue of a union names the whole value, so all that lies within a faulted one is looked at.
  function visit(value: unknown, given: unknown[], path: Path, within: boolean): void {
    const skip = (schema: PlainObject) => isRuledOut(schema, value);
    const schemas = given.flatMap((schema) => flattenSchema(schema, root, { branches: true, skip }));
    const named = faulted.has(JSON.stringify(path));
    if (isContainer(value)) {
      for (const [step, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
        const [own, rest] = Array.isArray(value)
          ? ['prefixItems', 'items']
          : ['properties', 'additionalProperties'];
        const inner = schemas.map((schema) => getAtPath(schema, [own, step]) ?? schema[rest]);
        visit(part, inner, [...path, step], within || named);
      }
    } else if (within || named) {
      const choices = (schema: PlainObject): unknown[] =>
        [schema.const, schema.enum].flat().filter((one) => one !== undefined);
      const takesText = schemas.some((schema) =>
        choices(schema).length > 0
          ? choices(schema).includes(value)
          : [schema.type].flat().includes('string'),
      );
      const wanted = schemas.flatMap((schema) => [
        ...[schema.type ?? []].flat(),
        ...choices(schema).map((one) => typeof one),
      ]);
      if (named || !takesText) refusals.push({ path, wanted: wanted.map(String) });
    }
  }

  visit(params, [root], [], false);
  return refusals;
}
