// `generate` ends when the report returns, but something may go on reading the report's input:
//
//   generate(rows) { pipeline(rows, upload); return { started: true }; }   // a pipe or a loop in the background
//   generate(rows) { return { sheets: [{ rows }] }; }                      // the caller, through the output
//
// This file finds out whether it is certain that nothing does. Only then may the call close the input.

import { isNodeStream } from '../output/reader.js';
import { isThenable, nextTurn } from '../util/promises.js';
import { getTypeTag, hasMethod, isObject, isPlainObject } from '../util/values.js';
import { findResource, markUsedUp, replaceMethod } from './cursors.js';

/** A report that has only `peeked` took the `value` of the first row. A loop would also have asked whether it was `done`. */
type InputUse = 'untouched' | 'opened' | 'peeked' | 'looping';

const inputUses = new WeakMap<object, InputUse>();

/** Starts to note what the report does with its input. */
export function watchInput(cursor: object): void {
  const isWatched = inputUses.has(cursor);
  inputUses.set(cursor, 'untouched');
  if (isWatched) return;
  if (hasMethod(cursor, 'next')) watchReads(cursor, cursor, 'next');
  for (const name of [Symbol.asyncIterator, Symbol.iterator, 'getReader']) {
    if (!hasMethod(cursor, name)) continue;
    replaceMethod(cursor, name, (open) => (...args) => {
      inputUses.set(cursor, inputUses.get(cursor) === 'untouched' ? 'opened' : 'looping');
      const reader = open.apply(cursor, args) as object;
      if (reader !== cursor) watchReads(cursor, reader, name === 'getReader' ? 'read' : 'next');
      return reader;
    });
  }
}

function watchReads(cursor: object, reader: object, method: 'next' | 'read'): void {
  function noteItem(item: IteratorResult<unknown>, isFirst: boolean): unknown {
    if (item?.done) markUsedUp(cursor);
    if (!isFirst) return item;
    inputUses.set(cursor, 'peeked');
    return {
      value: item.value,
      get done() {
        inputUses.set(cursor, 'looping');
        return item.done;
      },
    };
  }
  replaceMethod(reader, method, (read) => (...args) => {
    const isFirst = inputUses.get(cursor) === 'untouched' || inputUses.get(cursor) === 'opened';
    inputUses.set(cursor, 'looping');
    const result = read.apply(reader, args) as IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
    return isThenable(result) ? result.then((item) => noteItem(item, isFirst)) : noteItem(result, isFirst);
  });
  if (!hasMethod(reader, 'return')) return;
  replaceMethod(reader, 'return', (close) => (...args) => {
    markUsedUp(cursor);
    return close.apply(reader, args);
  });
}

function isBeingRead(cursor: object): boolean {
  const use = inputUses.get(cursor);
  if (use !== 'untouched') return use !== 'peeked';
  if (!isNodeStream(cursor) || cursor._readableState?.endEmitted) return false;
  // A pipe listens for one of these events.
  return ['data', 'readable'].some((event) => cursor.listenerCount?.(event));
}

/** Looking at more objects than this would hold up other requests. */
const MAX_INSPECTED_OBJECTS = 100_000;

/** Returns the parts of a value that is only data, and undefined for any other, such as an instance with methods. */
function listDataParts(value: object): unknown[] | undefined {
  if (findResource(value) || isThenable(value)) return undefined;
  const type = getTypeTag(value);
  if (Array.isArray(value) || type === 'Map' || type === 'Set') return [...(value as unknown[]).values()];
  // A `Date`, a decimal or a model of an ORM says by its `toJSON` that it is a value.
  const isValue = hasMethod(value, 'toJSON') && !isPlainObject(value);
  if (isValue || ArrayBuffer.isView(value) || /^(?:ArrayBuffer|Blob|File)$/.test(type)) return [];
  const prototype = Object.getPrototypeOf(value);
  const hasNoMethods =
    isPlainObject(value) || (isPlainObject(prototype) && Reflect.ownKeys(prototype).length === 1);
  if (!hasNoMethods) return undefined;
  return Reflect.ownKeys(value).map((name) => {
    const property = Object.getOwnPropertyDescriptor(value, name);
    return property?.get ?? property?.value;
  });
}

/** Whether an output is known to have nothing that could read a cursor later: no iterator, promise, function or getter. */
function isOnlyData(output: unknown): boolean {
  // A set's iteration also visits what is added on the way.
  const values = new Set([output]);
  for (const value of values) {
    const parts = isObject(value) ? listDataParts(value) : [];
    if (!parts || typeof value === 'function' || values.size > MAX_INSPECTED_OBJECTS) return false;
    for (const part of parts) if (Object(part) === part) values.add(part);
  }
  return true;
}

/** Whether it is certain that nothing will read any more of an input that `watchInput` has watched. */
export async function isAbandoned(cursor: object, output: unknown): Promise<boolean> {
  if (isBeingRead(cursor) || !isOnlyData(output)) return false;
  // A pipe takes its first row only after the code that set it up has returned.
  await nextTurn();
  return !isBeingRead(cursor);
}
