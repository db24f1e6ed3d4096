// In a form, a query and `-p`, the names `range.from` and `range[from]` reach into an object, and `ids[]` is the list
// `ids`. This applies only where a schema has such an object or list, and has no param with that literal name.

import { getAtPath } from '../util/path.js';
import { andThen } from '../util/promises.js';
import {
  getOrCompute,
  getOwn,
  groupBy,
  isPlainObject,
  type PlainObject,
  setOwnProperty,
} from '../util/values.js';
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

const NESTED_NAME = /^[^.[\]]+(?:\.[^.[\]]+|\[[^[\]]+\])*(?:\[\])?$/;
const MAX_NAME_LENGTH = 1000;

function findNestedNames(given: PlainObject, entry: ParamsEntry): NestedName[] {
  const found: NestedName[] = [];
  for (const name of Object.keys(given)) {
    if (name.length > MAX_NAME_LENGTH || !/[.[]/.test(name) || !NESTED_NAME.test(name)) continue;
    if (given[name] === undefined || Object.hasOwn(entry.params, name)) continue;
    const steps = name.includes('[') ? (name.match(/(?<=\[)[^\]]+|[^.[\]]+/g) as string[]) : name.split('.');
    if (!steps.includes('__proto__')) found.push({ name, steps, isList: name.endsWith('[]') });
  }
  return found;
}

/** What some JSON Schemas say of one value. It remembers its answers, since a form may have thousands of names. */
class ValueShape {
  readonly isObject: boolean;
  readonly isList: boolean;
  readonly #declared: Set<string>;
  /** All names that the schemas do not declare share one child, which is kept under `undefined`. */
  readonly #children = new Map<string | undefined, ValueShape>();

  constructor(
    readonly schemas: readonly PlainObject[],
    private readonly getShape: (schemas: readonly unknown[]) => ValueShape,
  ) {
    this.isObject = this.schemas.some((one) => 'properties' in one || listTypes(one)?.includes('object'));
    this.isList = this.schemas.some((one) => 'items' in one || listTypes(one)?.includes('array'));
    this.#declared = new Set(this.schemas.flatMap(({ properties }) => Object.keys(properties ?? {})));
  }

  getChild(step: string): ValueShape {
    const create = () => this.getShape(getChildSchemas(this.schemas, step));
    return getOrCompute(this.#children, this.#declared.has(step) ? step : undefined, create);
  }
}

/** Returns the shape of a whole schema. The same subschemas share one shape, however many paths lead to them. */
function createRootShape(root: unknown): ValueShape {
  const ids = new Map<unknown, number>();
  const shapes = new Map<string, ValueShape>();
  function getShape(schemas: readonly unknown[]): ValueShape {
    const key = schemas.map((schema) => getOrCompute(ids, schema, () => ids.size)).join();
    return getOrCompute(shapes, key, () => {
      const flattened = schemas.flatMap((schema) => flattenSchema(schema, root, { branches: true }));
      return new ValueShape([...new Set(flattened)], getShape);
    });
  }
  return getShape([root]);
}

/** Returns a test for whether a JSON Schema has the object or list that a name leads to, or has that name itself. */
function createSchemaTest(root: unknown): (nested: NestedName) => 'literal' | 'nested' | undefined {
  const top = createRootShape(root);
  const literals = new Set(
    top.schemas.flatMap(({ properties, required }) => [
      ...Object.keys(properties ?? {}),
      ...asList(required),
    ]),
  );
  return ({ name, steps, isList }) => {
    if (literals.has(name)) return 'literal';
    let node = top;
    for (const step of isList ? steps : steps.slice(0, -1)) {
      node = node.getChild(step);
      if (node.schemas.length === 0) return undefined;
    }
    return (isList ? node.isList : node.isObject) ? 'nested' : undefined;
  };
}

/** Moves the values of nested names into their objects and lists. `onConflict` hears of a name that cannot be placed. */
function nest(
  given: PlainObject,
  names: readonly NestedName[],
  onConflict: (nested: NestedName) => void,
): PlainObject {
  const root: PlainObject = {};
  const moved = new Set(names.map(({ name }) => name));
  for (const name of Object.keys(given)) if (!moved.has(name)) setOwnProperty(root, name, given[name]);
  // These were made here, so they may be changed. All other objects and lists are the caller's.
  const [objects, lists] = [new Set<unknown>(), new Set<unknown>()];
  for (const nested of names) {
    const { name, steps, isList } = nested;
    let owner = root;
    for (const step of steps.slice(0, -1)) {
      const part = getOwn(owner, step) ?? {};
      if (!objects.has(part)) {
        if (!isPlainObject(part)) onConflict(nested);
        owner[step] = isPlainObject(part) ? { ...part } : {};
        objects.add(owner[step]);
      }
      owner = owner[step] as PlainObject;
    }
    const last = steps.at(-1) as string;
    const previous = getOwn(owner, last);
    if (objects.has(previous)) onConflict(nested);
    if (previous === undefined && !isList) {
      owner[last] = given[name];
      continue;
    }
    // Two spellings of one name, such as `range.from` and `range[from]`, count as a repeated name.
    const list = lists.has(previous) ? (previous as unknown[]) : [previous ?? []].flat();
    for (const item of [given[name]].flat()) list.push(item);
    owner[last] = list;
    lists.add(list);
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
    const reached = new Set(chosen.map(({ steps }) => steps[0] as string));
    const added = [...reached].filter((name) => getOwn(call.given, name) === undefined);
    return { ...call, given, overlaid: new Set([...(call.overlaid ?? []), ...added]) };
  });
}
