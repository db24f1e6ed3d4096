// In a form, a query and `-p`, the names `range.from` and `range[from]` reach into an object, and `ids[]` is the list
// `ids`. This applies only where a schema has such an object or list, and has no param with that literal name.

import { getAtPath } from '../util/path.js';
import { andThen } from '../util/promises.js';
import { getOwn, groupBy, isPlainObject, type PlainObject } from '../util/values.js';
import type { CallerInput } from './convert.js';
import type { ParamsEntry } from './entry.js';
import { asList, flattenSchema, getChildSchemas, listTypes } from './flatten-schema.js';
import { tryValidating } from './standard-convert.js';
import { getInputJsonSchema, getIssuePath } from './standard-schema.js';
import type { Validation } from './validation.js';
import { paramsError } from './violations.js';

interface NestedName {
  name: string;
  steps: string[];
  isList: boolean;
}

const NESTED_NAME = /^[^.[\]]+(?:\.[^.[\]]+|\[[^[\]]+\])*(\[\])?$/;
const MAX_NAME_LENGTH = 1000;

function findNestedNames(given: PlainObject, entry: ParamsEntry): NestedName[] {
  const found: NestedName[] = [];
  for (const name of Object.keys(given)) {
    const match = name.length <= MAX_NAME_LENGTH && /[.[]/.test(name) && NESTED_NAME.exec(name);
    if (!match || given[name] === undefined || Object.hasOwn(entry.params, name)) continue;
    const steps = name.match(/(?<=\[)[^\]]+|[^.[\]]+/g) as string[];
    if (!steps.includes('__proto__')) found.push({ name, steps, isList: match[1] !== undefined });
  }
  return found;
}

/** Returns a test for whether a JSON Schema has the object or list that a name leads to, or has that name itself. */
function createSchemaTest(root: unknown): (nested: NestedName) => 'literal' | 'nested' | undefined {
  const flattened = new Map<unknown, PlainObject[]>();
  const flatten = (schema: unknown) =>
    flattened.get(schema) ??
    (flattened.set(schema, flattenSchema(schema, root, { branches: true })).get(schema) as PlainObject[]);
  const top = flatten(root);
  const literals = new Set(
    top.flatMap(({ properties, required }) => [...Object.keys(properties ?? {}), ...asList(required)]),
  );
  return ({ name, steps, isList }) => {
    if (literals.has(name)) return 'literal';
    let schemas = top;
    for (const step of isList ? steps : steps.slice(0, -1))
      schemas = getChildSchemas(schemas, step).flatMap(flatten);
    const [type, keyword] = isList ? ['array', 'items'] : ['object', 'properties'];
    return schemas.some((schema) => keyword in schema || listTypes(schema)?.includes(type))
      ? 'nested'
      : undefined;
  };
}

/** Moves the values of nested names into their objects and lists. `onConflict` hears of a name that cannot be placed. */
function nest(
  given: PlainObject,
  names: readonly NestedName[],
  onConflict: (nested: NestedName) => void,
): PlainObject {
  const root = { ...given };
  const copies = new Set<unknown>();
  // Two spellings of one name, such as `range.from` and `range[from]`, count as a repeated name.
  for (const spellings of groupBy(names, ({ steps }) => steps.join(']')).values()) {
    const [nested] = spellings;
    const last = nested.steps.at(-1) as string;
    let owner = root;
    for (const step of nested.steps.slice(0, -1)) {
      const part = getOwn(owner, step) ?? {};
      if (!isPlainObject(part)) onConflict(nested);
      if (!copies.has(part)) {
        owner[step] = isPlainObject(part) ? { ...part } : {};
        copies.add(owner[step]);
      }
      owner = owner[step] as PlainObject;
    }
    if (copies.has(getOwn(owner, last))) onConflict(nested);
    const values = spellings.map(({ name }) => given[name]);
    if (nested.isList) owner[last] = [getOwn(owner, last) ?? [], ...values].flat();
    else owner[last] = values.length > 1 ? values.flat() : values[0];
    for (const { name } of spellings) delete root[name];
  }
  return root;
}

/**
 * A Standard Schema that offers no JSON Schema is asked with `NaN` under both readings of each name. It has the
 * object or list if it objects to something within it, or if it keeps it while it drops a made-up name.
 */
function askWhichAreNested(names: readonly NestedName[], call: CallerInput, validation: Validation) {
  const literal = Object.fromEntries(names.map(({ name }) => [name, Number.NaN]));
  const params = {
    ...call.configured(),
    '?': Number.NaN,
    ...nest({ ...call.given, ...literal }, names, () => {}),
    ...literal,
  };
  return andThen(
    tryValidating(() => validation.askStandardSchema(params, call)),
    (result) => {
      const paths = (result.issues ?? []).map(getIssuePath);
      const refused = new Set(paths.flatMap((path) => (path.length === 1 ? path : [])));
      const entered = new Set(paths.flatMap((path) => (path.length > 1 ? path.slice(0, 1) : [])));
      const keeps = (name = '') => getAtPath(result, ['value', name]) !== undefined;
      return names.filter(({ name, steps: [first = ''] }) => {
        const isLiteral = (refused.has(name) && !refused.has('?')) || (keeps(name) && !keeps('?'));
        return !isLiteral && (entered.has(first) || (keeps(first) && !keeps('?')));
      });
    },
  );
}

/** Returns the caller's input with its nested names resolved. It is a promise if an async schema had to be asked. */
export function resolveNestedNames(
  call: CallerInput,
  validation: Validation,
): CallerInput | Promise<CallerInput> {
  const { entry, validators, standard } = validation;
  const names = findNestedNames(call.given, entry);
  if (names.length === 0) return call;
  const standardJson = standard && getInputJsonSchema(standard);
  const tests = [...validators.map(({ linked, schema }) => linked ?? schema), standardJson].map(
    createSchemaTest,
  );
  const verdicts = groupBy(names, (nested) => {
    const answers = tests.map((test) => test(nested));
    return answers.includes('literal') ? 'literal' : answers.find(Boolean);
  });
  const undecided = standard && !standardJson ? verdicts.get(undefined) : undefined;
  return andThen(undecided ? askWhichAreNested(undecided, call, validation) : [], (more) => {
    const chosen = [...(verdicts.get('nested') ?? []), ...more];
    const given = nest(call.given, chosen, ({ name }) => {
      throw paramsError(entry, [
        { path: [name], message: 'cannot be given together with a value for the whole object.' },
      ]);
    });
    const added = chosen.flatMap(({ steps: [first = ''] }) =>
      getOwn(call.given, first) === undefined ? first : [],
    );
    return { ...call, given, overlaid: new Set([...(call.overlaid ?? []), ...added]) };
  });
}
