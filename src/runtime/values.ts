import type { Path } from './path.js';

export type Data = Record<string, unknown>;

/** How deep data, and chains of `include`, `extends` and `inject`, may go. */
export const MOST_LEVELS = 100;

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Whether `value` is an object literal of any realm, as opposed to a list or an instance of a class. */
export function isPlain(value: unknown): value is Data {
  if (!isObject(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return (prototype === null || Object.getPrototypeOf(prototype) === null) && !(Symbol.toStringTag in value);
}

/** Lists and plain objects are copied, and so are ours to change. Instances stay their owner's. */
export const isCopied = (value: unknown): value is Data | unknown[] => Array.isArray(value) || isPlain(value);

/** Assigns an own property, also one named `__proto__`. */
export function setOwn(target: Data, name: string, value: unknown): void {
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Data that cannot be copied. Whoever asked for the copy turns this into a `LocatorError`. */
export class Unbounded extends Error {
  constructor(
    readonly circular: boolean,
    readonly path: Path,
  ) {
    super(circular ? 'refers to itself' : `is nested more than ${MOST_LEVELS} levels deep`);
  }
}

/** Gives the copy of a value that is neither a list nor a plain object. `path` is valid during the call only. */
export type CopyLeaf = (value: unknown, path: Path) => unknown;

/** A part that occurs twice gets two copies, up to this many values; then it is shared, so the work is bounded. */
const MOST_REPEATED = 100_000;

/**
 * Copies lists and plain objects; all else is kept as it is, or as `leaf` says. Properties named
 * `__proto__` are left out, because `Object.assign(this, params)` would obey them.
 */
export function copyData<T>(root: T, leaf?: CopyLeaf): T {
  const path: (string | number)[] = [];
  const copies = new Map<object, object | undefined>();
  let repeated = 0;

  function child(value: unknown, step: string | number): unknown {
    path.push(step);
    const result = copy(value);
    path.pop();
    return result;
  }

  function copy(value: unknown): unknown {
    if (!isCopied(value)) return leaf ? leaf(value, path) : value;
    const known = copies.get(value);
    if (known) {
      if (repeated > MOST_REPEATED) return known;
      repeated += Object.keys(known).length;
    } else if (copies.has(value)) throw new Unbounded(true, path);
    if (path.length >= MOST_LEVELS) throw new Unbounded(false, path);
    copies.set(value, undefined);
    let result: unknown[] | Data;
    if (Array.isArray(value)) result = value.map(child);
    else {
      result = {};
      for (const name of Object.keys(value))
        if (name !== '__proto__') result[name] = child(value[name], name);
    }
    copies.set(value, result);
    return result;
  }

  return copy(root) as T;
}

/** Gives a function that does what `{ ...original }` does, if it knows a faster way. */
export type Shallow = (original: Data) => (() => Data) | undefined;

/** A function that returns a new copy of `values` on every call. */
export function copierOf(values: Data, shallow: Shallow | undefined): () => Data {
  const original = copyData(values);
  const flat = shallow?.(original) ?? (() => ({ ...original }));
  const nested = Object.keys(original).filter((name) => isCopied(original[name]));
  if (nested.length === 0) return flat;
  return () => {
    const copy = flat();
    for (const name of nested) copy[name] = copyData(original[name]);
    return copy;
  };
}
