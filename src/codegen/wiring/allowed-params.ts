// Lists what JSON Schemas let a caller send, so that tsc can be asked whether a constructor takes it.

import {
  asEntries,
  asList,
  flattenSchema,
  listAllowedValues,
  listTypes,
} from '../../params/flatten-schema.js';
import type { Validator } from '../../params/validator.js';
import type { Path } from '../../util/path.js';
import { groupBy, isObject, type PlainObject } from '../../util/values.js';

/** The TypeScript type for each `type` of JSON Schema. */
export const JSON_TYPES: Record<string, string> = {
  string: 'string',
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  null: 'null',
  array: 'readonly any[]',
  object: 'object',
};

/** A schema may refer to itself, so the walk has to end somewhere. */
const LEVELS_READ = 3;

/** Either a `type` or a value of an `enum` that is allowed at `path`. There, the step 0 stands for any item of a list. */
interface AllowedParam {
  path: Path;
  kind?: string;
  value?: unknown;
}

/** A subschema, with the schema in which its `$ref`s point. */
type Part = [schema: PlainObject, root: unknown];

const flatten = (schema: unknown, root: unknown) =>
  flattenSchema(schema, root).map((one): Part => [one, root]);

function intersect<T>(lists: (T[] | undefined)[]): T[] | undefined {
  const [first, ...others] = lists.filter((list) => list !== undefined);
  return first?.filter((item) => others.every((other) => other.includes(item)));
}

/** `parts` all apply to the value at `path`. Each branch of a union among them is followed separately. */
function walk(parts: Part[], path: Path): AllowedParam[] {
  const [union, root] = parts.find(([{ anyOf, oneOf }]) => anyOf ?? oneOf) ?? [];
  const branches = union ? asList(union.anyOf ?? union.oneOf) : [true];
  return branches.flatMap((branch) => listAllowed([...parts, ...flatten(branch, root)], path));
}

function listAllowed(parts: Part[], path: Path): AllowedParam[] {
  const values = intersect(parts.map(([schema]) => listAllowedValues(schema)));
  if (values) return values.filter((value) => !isObject(value)).map((value) => ({ path, value }));
  const kinds = path.length > 0 ? intersect(parts.map(([schema]) => listTypes(schema))) : undefined;
  const own = kinds?.map((kind) => ({ path, kind })) ?? [];
  if (path.length === LEVELS_READ) return own;
  const children = parts.flatMap(([{ properties, items }, root]) =>
    [...asEntries(properties), [0, items] as const].flatMap(([step, child]) =>
      flatten(child, root).map((part) => ({ step, part })),
    ),
  );
  const below = [...groupBy(children, ({ step }) => step)].flatMap(([step, group]) =>
    walk(
      group.map(({ part }) => part),
      [...path, step],
    ),
  );
  return [...own, ...below];
}

export function listAllowedParams(validators: readonly Validator[]): AllowedParam[] {
  const roots = validators.map(({ schema, linked = schema }) => linked);
  return walk(
    roots.flatMap((root) => flatten(root, root)),
    [],
  );
}
