import type { Path } from './path.js';
import { isContainer, type PlainObject } from './values.js';

/** How deep data, and chains of `include`, `extends` and `inject`, may go. */
export const MAX_DEPTH = 100;

/** Thrown for data that is circular or too deep. The caller of `deepCopy` turns it into a LocatorError. */
export class UncopyableError extends Error {
  constructor(
    readonly circular: boolean,
    readonly path: Path,
  ) {
    super(circular ? 'refers to itself' : `is nested more than ${MAX_DEPTH} levels deep`);
  }
}

/**
 * Returns the copy of a value that is neither a list nor a plain object. `path` is valid only during the
 * call.
 */
export type CopyLeaf = (value: unknown, path: Path) => unknown;

/**
 * A part that occurs twice gets two copies. Beyond this many values the copies are shared, which bounds the
 * work.
 */
const MAX_REPEATED_VALUES = 100_000;

/**
 * Copies lists and plain objects. Any other value is kept, or replaced by what `leaf` returns for it.
 * Properties named `__proto__` are left out, because `Object.assign(this, params)` would obey them.
 */
export function deepCopy<T>(root: T, leaf?: CopyLeaf): T {
  const path: (string | number)[] = [];
  // An object that is still being copied maps to undefined.
  const copies = new Map<object, object | undefined>();
  let repeated = 0;

  function copyChild(value: unknown, step: string | number): unknown {
    path.push(step);
    const result = copy(value);
    path.pop();
    return result;
  }

  function copy(value: unknown): unknown {
    if (!isContainer(value)) return leaf ? leaf(value, path) : value;
    const known = copies.get(value);
    if (known) {
      if (repeated > MAX_REPEATED_VALUES) return known;
      repeated += Object.keys(known).length;
    } else if (copies.has(value)) throw new UncopyableError(true, path);
    if (path.length >= MAX_DEPTH) throw new UncopyableError(false, path);
    copies.set(value, undefined);
    let result: unknown[] | PlainObject;
    if (Array.isArray(value)) result = value.map(copyChild);
    else {
      result = {};
      for (const name of Object.keys(value))
        if (name !== '__proto__') result[name] = copyChild(value[name], name);
    }
    copies.set(value, result);
    return result;
  }

  return copy(root) as T;
}
