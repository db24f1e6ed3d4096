// In a form, a query and `-p`, the names `range.from` and `range[from]` reach into an object, and `ids[]` and `ids[0]`
// into the list `ids`. This applies only where a schema has such an object or list, and no param with that literal name.

import { getTupleItems, listDeclaredNames, type ValueShape } from '../json-schema/child-schemas.js';
import { asList } from '../json-schema/flatten-schema.js';
import { MAX_DEPTH } from '../util/copy.js';
import type { Path } from '../util/path.js';
import { getOwn, isContainer, isPlainObject, type PlainObject, setOwnProperty } from '../util/values.js';
import { type GivenParams, INDEX, listIndexedValues } from './convert.js';
import type { ParamsEntry } from './entry.js';
import { paramsError } from './params-error.js';

/** What the schemas of a report say of its params. */
export interface ParamsShapes {
  shapes: readonly ValueShape[];
  /** Set if it also has a Standard Schema that we cannot read. Any name may lead into an object of that. */
  hasUnreadSchema: boolean;
}

interface NestedName {
  name: string;
  steps: string[];
  isList: boolean;
}

const NESTED_NAME = /^[^.[\]]+(?:\.[^.[\]]+|\[[^[\]]+\])*(?:\[\])?$/;
const MAX_NAME_LENGTH = 1000;

function findNestedNames(values: PlainObject, entry: ParamsEntry): NestedName[] {
  const found: NestedName[] = [];
  for (const name of Object.keys(values)) {
    if (name.length > MAX_NAME_LENGTH || !/[.[]/.test(name) || !NESTED_NAME.test(name)) continue;
    if (values[name] === undefined || Object.hasOwn(entry.params, name)) continue;
    const steps = name.includes('[') ? (name.match(/(?<=\[)[^\]]+|[^.[\]]+/g) as string[]) : name.split('.');
    if (!steps.includes('__proto__')) found.push({ name, steps, isList: name.endsWith('[]') });
  }
  return found;
}

const isIndexInto = (shape: ValueShape, step: string) => shape.isList && INDEX.test(step);

/** Whether a schema has the object or the list that a name leads into. */
function hasPlaceFor({ steps, isList }: NestedName, root: ValueShape): boolean {
  let shape = root;
  for (const step of isList ? steps : steps.slice(0, -1)) {
    shape = shape.getChild(isIndexInto(shape, step) ? Number(step) : step);
    if (shape.schemas.length === 0) return false;
  }
  return isList ? shape.isList : shape.isObject || isIndexInto(shape, steps.at(-1) as string);
}

/** Moves the values of nested names into objects and lists. An index is a name like any other here. */
function nest(values: PlainObject, names: readonly NestedName[], entry: ParamsEntry): PlainObject {
  const conflictError = (name: string) =>
    paramsError(entry, [
      { path: [name], message: 'cannot be given together with a value for the whole object.' },
    ]);
  const root: PlainObject = {};
  const moved = new Set(names.map(({ name }) => name));
  for (const name of Object.keys(values)) if (!moved.has(name)) setOwnProperty(root, name, values[name]);
  // These were made here, so they may be changed. All other objects and lists are the caller's.
  const [objects, lists] = [new Set<unknown>(), new Set<unknown>()];
  for (const { name, steps, isList } of names) {
    let owner = root;
    for (const step of steps.slice(0, -1)) {
      const part = getOwn(owner, step) ?? {};
      if (!objects.has(part)) {
        if (!isPlainObject(part)) throw conflictError(name);
        owner[step] = { ...part };
        objects.add(owner[step]);
      }
      owner = owner[step] as PlainObject;
    }
    const last = steps.at(-1) as string;
    const previous = getOwn(owner, last);
    if (objects.has(previous)) throw conflictError(name);
    if (previous === undefined && !isList) {
      owner[last] = values[name];
      continue;
    }
    // Two spellings of one name, such as `range.from` and `range[from]`, count as a repeated name.
    const list = lists.has(previous) ? (previous as unknown[]) : [previous ?? []].flat();
    for (const item of [values[name]].flat()) list.push(item);
    owner[last] = list;
    lists.add(list);
  }
  return root;
}

/** Turns each object such as `{ 0: 'a', 7: 'b' }` into a list, where a list is wanted. It copies only what it changes. */
function turnIndexesIntoLists(
  values: PlainObject,
  roots: readonly ValueShape[],
  entry: ParamsEntry,
): PlainObject {
  const seen = new Set<unknown>();
  function visit(given: unknown, shapes: readonly ValueShape[], path: Path): unknown {
    if (!isContainer(given) || seen.has(given) || path.length > MAX_DEPTH) return given;
    seen.add(given);
    const wantsList =
      path.length > 0 && shapes.some(({ isList }) => isList) && !shapes.some(({ isObject }) => isObject);
    const list = wantsList ? listIndexedValues(given) : undefined;
    const isTuple = () =>
      shapes.some(({ schemas }) => schemas.some((schema) => getTupleItems(schema).length > 0));
    if (list && isTuple() && !list.every((_, index) => index in given))
      throw paramsError(entry, [
        { path, message: 'has a gap in its indexes, though each position has its own meaning.' },
      ]);

    let value = list ?? given;
    for (const step of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const part = getOwn(value, step);
      if (!isContainer(part)) continue;
      const children = shapes
        .map((shape) => shape.getChild(step))
        .filter(({ schemas }) => schemas.length > 0);
      const changed = children.length > 0 ? visit(part, children, [...path, step]) : part;
      if (changed === part) continue;
      if (value === given) value = Array.isArray(given) ? [...given] : { ...given };
      setOwnProperty(value as PlainObject, String(step), changed);
    }
    return value;
  }
  return visit(values, roots, []) as PlainObject;
}

/** Returns the caller's params with their nested names resolved. `getShapes` is asked only if there are any. */
export function expandNestedNames(
  given: GivenParams,
  entry: ParamsEntry,
  getShapes: () => ParamsShapes,
): GivenParams {
  const names = findNestedNames(given.values, entry);
  if (names.length === 0 && !given.overlaid?.size) return given;
  const { shapes, hasUnreadSchema } = getShapes();
  const schemas = shapes.flatMap((shape) => shape.schemas);
  const literals = new Set([
    ...listDeclaredNames(schemas).names,
    ...schemas.flatMap(({ required }) => asList(required)),
  ]);
  const chosen = names.filter(
    (nested) =>
      !literals.has(nested.name) && (hasUnreadSchema || shapes.some((shape) => hasPlaceFor(nested, shape))),
  );
  const reached = new Set(chosen.map(({ steps }) => steps[0] as string));
  const added = [...reached].filter((name) => getOwn(given.values, name) === undefined);
  return {
    ...given,
    values: turnIndexesIntoLists(nest(given.values, chosen, entry), shapes, entry),
    overlaid: new Set([...(given.overlaid ?? []), ...added]),
  };
}
