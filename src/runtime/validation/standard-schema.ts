// `static params` as a Standard Schema (https://standardschema.dev): zod, valibot, arktype and others.
import { blameAt } from '../../errors/fault.js';
import type { Catalog, Entry } from '../catalog.js';
import { fromPointer, type Path, valueAt } from '../path.js';
import { staticOf, type Target } from '../target.js';
import { type Data, isCopied, isObject, isPlain } from '../values.js';
import type { Refusal } from './convert.js';

interface StandardIssue {
  message: string;
  path?: readonly (PropertyKey | { key: PropertyKey })[];
}

export interface StandardResult {
  value?: unknown;
  issues?: readonly StandardIssue[];
}

/** The `~standard` property of such a schema. */
export interface StandardSchema {
  validate(value: unknown): StandardResult | Promise<StandardResult>;
  jsonSchema?: { input(options: object): Data };
}

function standardOf(value: unknown): StandardSchema | undefined {
  const standard: Partial<StandardSchema> | undefined = Object(value)['~standard'];
  return typeof standard?.validate === 'function' ? (standard as StandardSchema) : undefined;
}

export const standardSchemaOf = (target: Target) => standardOf(staticOf(target, 'params'));

const warned = new WeakSet<object>();

/** A class may parse with its `static schema` itself, so that stays ignored; but its author may think otherwise. */
export function warnOfIgnoredSchema(entry: Entry, target: Target, catalog: Catalog): void {
  const schema = staticOf(target, 'schema');
  if (isPlain(schema) || !standardOf(schema) || standardSchemaOf(target)) return;
  if (warned.has(target.value as object)) return;
  warned.add(target.value as object);
  const reason = `${target.name}.schema is no JSON Schema, and is ignored. Name it "static params" to have it checked.`;
  catalog.warn(blameAt(entry.exportAt, entry)('SCHEMA_INVALID', reason).message);
}

const inputSchemas = new WeakMap<object, Data | undefined>();

/** How zod and arktype are told to describe as anything what JSON Schema cannot say, such as a `Date`. */
const LENIENT = { unrepresentable: 'any', fallback: ({ base }: { base: unknown }) => base };

/** The JSON Schema of the input, if the library offers one. */
export function inputSchemaOf(standard: StandardSchema): Data | undefined {
  if (!inputSchemas.has(standard)) {
    try {
      inputSchemas.set(
        standard,
        standard.jsonSchema?.input({ target: 'draft-2020-12', libraryOptions: LENIENT }),
      );
    } catch {
      inputSchemas.set(standard, undefined);
    }
  }
  return inputSchemas.get(standard);
}

export function pathOf({ path = [] }: StandardIssue): Path {
  const keys = Array.from(path, (step) => (isObject(step) ? step.key : step));
  return keys.map((key) => (typeof key === 'number' ? key : String(key)));
}

const listed = (value: unknown): unknown[] => (value === undefined ? [] : [value].flat());

/** `schema` and all that it takes in for `value`, without the branches that a `const` property rules out. */
function spread(schema: unknown, root: Data, value: unknown, found = new Set<Data>()): Set<Data> {
  if (!isPlain(schema) || found.has(schema)) return found;
  const ruledOut = Object.entries(schema.properties ?? {}).some(([name, part]) => {
    const [wanted, actual] = [valueAt(part, ['const']), valueAt(value, [name])];
    return typeof wanted === 'string' && actual !== undefined && actual !== wanted;
  });
  if (ruledOut) return found;
  found.add(schema);
  const referred =
    typeof schema.$ref === 'string' ? valueAt(root, fromPointer(schema.$ref, root)) : undefined;
  for (const part of [referred, schema.allOf, schema.anyOf, schema.oneOf].flat())
    spread(part, root, value, found);
  return found;
}

/** The values that `issues` are about, with the types that the input's JSON Schema wants in their place. */
export function refusalsOf(
  standard: StandardSchema,
  issues: readonly StandardIssue[],
  params: Data,
): Refusal[] {
  const root = inputSchemaOf(standard) ?? {};
  const faulted = new Set(issues.map((issue) => JSON.stringify(pathOf(issue))));
  const refusals: Refusal[] = [];

  // The issue of a union names the whole value, so all that lies within a faulted one is looked at.
  function visit(value: unknown, given: unknown[], path: Path, within: boolean): void {
    const schemas = given.flatMap((schema) => [...spread(schema, root, value)]);
    const named = faulted.has(JSON.stringify(path));
    if (isCopied(value)) {
      for (const [step, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
        const [own, rest] = Array.isArray(value)
          ? ['prefixItems', 'items']
          : ['properties', 'additionalProperties'];
        const inner = schemas.map((schema) => valueAt(schema, [own, step]) ?? schema[rest]);
        visit(part, inner, [...path, step], within || named);
      }
    } else if (within || named) {
      const choices = (schema: Data) => [...listed(schema.const), ...listed(schema.enum)];
      const takesText = schemas.some((schema) =>
        choices(schema).length > 0 ? choices(schema).includes(value) : listed(schema.type).includes('string'),
      );
      const wanted = schemas.flatMap((schema) => [
        ...listed(schema.type),
        ...choices(schema).map((one) => typeof one),
      ]);
      if (named || !takesText) refusals.push({ path, wanted: wanted.map(String) });
    }
  }

  visit(params, [root], [], false);
  return refusals;
}
