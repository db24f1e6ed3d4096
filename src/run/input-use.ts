// `generate` ends when the report returns, but something may go on reading the report's input:
//
//   generate(rows) { pipeline(rows, upload); return { started: true }; }   // a pipe or a loop in the background
//   generate(rows) { return { sheets: [{ rows }] }; }                      // the caller, through the output
//
// This file looks for such readers. Only if there is none may the call close the input.

import { isNodeStream, isWebStream } from '../output/reader.js';
import { isThenable, nextTurn } from '../util/promises.js';
import { getTypeTag, hasMethod, isObject, isPlainObject } from '../util/values.js';
import { findResource, markUsedUp, replaceMethod } from './cursors.js';

/** What a report has done with its input so far. */
interface InputUse {
  /** The iterator or the reader that it took, as every loop and every pipe does. */
  reader?: object;
  /** A report that has only `peeked` took the `value` of the first row. A loop would also have asked whether it was `done`. */
  stage: 'untouched' | 'opened' | 'peeked' | 'looping';
  /** These count the calls of the cursor's own `next`, by which a report takes single rows. */
  startedReads: number;
  endedReads: number;
}

const inputUses = new WeakMap<object, InputUse>();

/** Starts to note what the report does with its input. */
export function watchInput(cursor: object): void {
  const known = inputUses.get(cursor);
  const use: InputUse = known ?? { stage: 'untouched', startedReads: 0, endedReads: 0 };
  inputUses.set(cursor, use);
  use.stage = 'untouched';
  delete use.reader;
  if (known) return;
  if (hasMethod(cursor, 'next')) watchReads(cursor, use, cursor, 'next');
  for (const name of [Symbol.asyncIterator, Symbol.iterator, 'getReader']) {
    if (!hasMethod(cursor, name)) continue;
    replaceMethod(cursor, name, (open) => (...args) => {
      use.stage = use.stage === 'untouched' ? 'opened' : 'looping';
      use.reader = open.apply(cursor, args) as object;
      if (use.reader !== cursor) watchReads(cursor, use, use.reader, name === 'getReader' ? 'read' : 'next');
      return use.reader;
    });
  }
}

function watchReads(cursor: object, use: InputUse, reader: object, method: 'next' | 'read'): void {
  function noteItem(item: IteratorResult<unknown>, isFirst: boolean): unknown {
    if (item.done) markUsedUp(cursor);
    if (!isFirst) return item;
    use.stage = 'peeked';
    return {
      value: item.value,
      get done() {
        use.stage = 'looping';
        return item.done;
      },
    };
  }
  /** The result is left as it is, because the `next` of a cursor such as MongoDB's gives the row itself. */
  function countRead(result: unknown): unknown {
    use.startedReads++;
    const noteEnd = (item: unknown) => {
      use.endedReads++;
      const hadRows = use.endedReads > 1;
      if (Object(item).done && hadRows) markUsedUp(cursor);
    };
    if (getTypeTag(result) === 'Promise') (result as Promise<unknown>).then(noteEnd, noteEnd);
    else noteEnd(result);
    return result;
  }
  replaceMethod(reader, method, (read) => (...args) => {
    if (reader === cursor && use.reader !== cursor) return countRead(read.apply(reader, args));
    const isFirst = use.stage === 'opened';
    use.stage = 'looping';
    const result = read.apply(reader, args) as IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
    return isThenable(result) ? result.then((item) => noteItem(item, isFirst)) : noteItem(result, isFirst);
  });
  if (!hasMethod(reader, 'return')) return;
  replaceMethod(reader, 'return', (close) => (...args) => {
    markUsedUp(cursor);
    return close.apply(reader, args);
  });
}

function isBeingRead(cursor: object, { stage, startedReads, endedReads }: InputUse): boolean {
  if (startedReads > endedReads) return true;
  const isReleased = stage === 'looping' && isWebStream(cursor) && !cursor.locked;
  if (isReleased) return false;
  if (stage !== 'untouched') return stage !== 'peeked';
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

/** Waits for a turn of the event loop without a timer, which a test may have faked before it imported this package. */
function waitForMessage(): Promise<unknown> {
  if (typeof MessageChannel === 'undefined') return nextTurn();
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.addEventListener('message', () => resolve(port1.close()));
    port1.start();
    port2.postMessage(null);
  });
}

/** Whether nothing is reading an input that `watchInput` has watched. A report that still reads on gets an error. */
export async function isAbandoned(cursor: object, output: unknown): Promise<boolean> {
  const use = inputUses.get(cursor) as InputUse;
  if (isBeingRead(cursor, use) || !isOnlyData(output)) return false;
  const { startedReads } = use;
  // A pipe takes its first row only after the code that set it up has returned.
  await waitForMessage();
  return !isBeingRead(cursor, use) && use.startedReads === startedReads;
}
