// How each kind of cursor is opened and closed: iterators, async iterables, Node streams and web streams.
//
// To know how far the report got, we replace some methods of what it reads. A wrapper would be simpler, but the report
// must get the very object that the service made, with all its other methods.

import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage } from '../errors/wording.js';
import {
  getIterator,
  isNodeStream,
  isStreamed,
  isWebStream,
  type NodeStream,
  type Reader,
  readNodeStream,
} from '../output/reader.js';
import { isThenable } from '../util/promises.js';
import { getTypeTag, hasMethod, isObject } from '../util/values.js';

export interface Resource {
  close(): Promise<unknown>;
  /** Gives the value up without closing it. */
  release?(): void;
}

export function closedSourceError(): LocatorError {
  return createError('DISPOSED', 'the rows were closed, because the call that owned them has ended.');
}

/** Returns the iterator or the stream that a value may be, or may have as its `rows`. */
export function findResource(value: unknown): object | undefined {
  if (!isObject(value) || Array.isArray(value)) return undefined;
  const isResource = (part: unknown): part is object => isStreamed(part) || hasMethod(part, 'next');
  if (isResource(value)) return value;
  const { rows } = value as { rows?: unknown };
  return isResource(rows) ? rows : undefined;
}

/** The generators and streams that a call has closed or has begun to write. To a second call or sheet, they would seem to have no rows. */
const usedUpCursors = new WeakSet<object>();

export function markUsedUp(cursor: object): void {
  const isReadableOnce =
    getTypeTag(cursor).endsWith('Generator') || isWebStream(cursor) || isNodeStream(cursor);
  if (isReadableOnce) usedUpCursors.add(cursor);
}

export function refuseIfUsedUp(cursor: object): void {
  if (!usedUpCursors.has(cursor)) return;
  const advice = 'A generator or a stream can be read only once, so make a new one each time.';
  throw createError('OUTPUT_INVALID', `the rows were used up by an earlier call or sheet. ${advice}`);
}

/** Opens what we read ourselves. */
export function openSource(value: object): Reader & Resource {
  if (isWebStream(value)) {
    const reader = value.getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      close: async () => reader.cancel(),
    };
  }
  // The `return` of a Node stream's iterator would first wait for a read that is under way.
  if (isNodeStream(value)) return { ...readNodeStream(value), close: () => closeNodeStream(value) };
  const iterator = getIterator(value);
  trackIterator(iterator);
  return { next: () => iterator.next(), close: async () => iterator.return?.() };
}

/** Takes charge of what a report will read. Returns undefined for a value that has nothing to close. */
export function adopt(value: object, onError: (error: unknown) => void): Resource | undefined {
  if (isWebStream(value)) return adoptWebStream(value);
  if (isNodeStream(value)) return adoptNodeStream(value, onError);
  if (hasMethod(value, 'next') && hasMethod(value, 'return')) return adoptIterator(value);
  return hasMethod(value, Symbol.asyncIterator) ? adoptAsyncIterable(value) : undefined;
}

type Method = (this: object, ...args: unknown[]) => unknown;

/** Gives `target` a method of its own in place of the one that it has. A frozen object stays as it is. */
export function replaceMethod(target: object, name: PropertyKey, wrap: (original: Method) => Method): void {
  const value = wrap(Reflect.get(target, name));
  Reflect.defineProperty(target, name, { value, configurable: true, writable: true });
}

/** Destroys a stream, and waits until it has let go of its file or cursor, if it is of a kind that tells. */
function closeNodeStream(stream: NodeStream): Promise<unknown> {
  return new Promise((resolve) => {
    // An error that arrives from now on would otherwise end the process.
    stream.on('error', () => undefined);
    if (stream.closed === false) stream.on('close', resolve);
    else resolve(undefined);
    stream.destroy?.();
  });
}

function adoptNodeStream(stream: NodeStream, onError: (error: unknown) => void): Resource {
  function listener(error: unknown): void {
    const { name, cause } = Object(error);
    // This error only says that the report has left its loop early, or that we have closed the stream.
    if (name !== 'AbortError' || cause !== undefined) onError(error);
  }
  stream.on('error', listener);
  return {
    close: () => closeNodeStream(stream),
    release: () => stream.removeListener('error', listener),
  };
}

/** Only the holder of its reader can cancel a locked stream, so this takes note of the reader that the report holds. */
function adoptWebStream(stream: ReadableStream<unknown>): Resource {
  let heldReader: ReadableStreamDefaultReader<unknown> | undefined;
  let isRevoked = false;
  replaceMethod(stream, 'getReader', (getReader) => (...args) => {
    const reader = getReader.apply(stream, args) as ReadableStreamDefaultReader<unknown>;
    heldReader = reader;
    replaceMethod(reader, 'releaseLock', (releaseLock) => () => {
      releaseLock.call(reader);
      if (heldReader === reader) heldReader = undefined;
    });
    return reader;
  });
  // The stream's own iterator would take a reader without calling `getReader`.
  replaceMethod(
    stream,
    Symbol.asyncIterator,
    () =>
      async function* () {
        const reader = stream.getReader();
        try {
          for (let item = await reader.read(); !item.done; item = await reader.read()) yield item.value;
          if (isRevoked) throw closedSourceError();
        } finally {
          const cancelling = reader.cancel();
          reader.releaseLock();
          await cancelling;
        }
      },
  );
  return {
    async close() {
      isRevoked = true;
      await (stream.locked ? heldReader : stream)?.cancel();
    },
  };
}

/** An async iterable that a second call gets too belongs to its service. Each loop over it closes its own iterator. */
const isIterableShared = new WeakMap<object, boolean>();

/** Closes the iterators that were taken from an async iterable. If none was, it takes one in order to close it. */
function adoptAsyncIterable(iterable: object): Resource | undefined {
  const isShared = isIterableShared.has(iterable);
  isIterableShared.set(iterable, isShared);
  if (isShared) return undefined;

  const iterators: Resource[] = [];
  let isOurs = true;
  replaceMethod(iterable, Symbol.asyncIterator, (open) => (...args) => {
    const iterator = open.apply(iterable, args) as object;
    if (isOurs && !isIterableShared.get(iterable)) iterators.push(adoptIterator(iterator));
    return iterator;
  });
  return {
    async close() {
      const wasIterated = iterators.length > 0;
      try {
        if (!wasIterated) getIterator(iterable);
        await Promise.all(iterators.map((iterator) => iterator.close()));
      } catch (error) {
        // The report may have used the iterable up in another way, such as its `toArray()`. Then it may refuse us.
        if (wasIterated) throw error;
      } finally {
        isOurs = false;
      }
    },
    release() {
      isOurs = false;
    },
  };
}

function adoptIterator(iterator: object): Resource {
  const state = trackIterator(iterator);
  state.isRevoked = false;
  return {
    async close() {
      state.isRevoked = true;
      await (iterator as AsyncIterator<unknown>).return?.();
    },
  };
}

interface IteratorState {
  /** Set when its call has ended. A report that reads on then gets an error, not what looks like the last row. */
  isRevoked: boolean;
}

const iteratorStates = new WeakMap<object, IteratorState>();

/**
 * Makes it safe for several parties to close one iterator. A report's `for await` closes its input when it breaks or
 * throws, and the call closes it too, since it cannot know that. A second `return()` might release a connection twice.
 */
function trackIterator(iterator: object): IteratorState {
  const known = iteratorStates.get(iterator);
  if (known) return known;
  const state = { isRevoked: false };
  iteratorStates.set(iterator, state);
  if (!hasMethod(iterator, 'return')) return state;

  // A generator is safe already, which saves us a promise for every row.
  const isGenerator = getTypeTag(iterator).endsWith('Generator') && !Object.hasOwn(iterator, 'return');
  if (!isGenerator) closeOnlyOnce(iterator as Iterator<unknown>);
  replaceMethod(iterator, 'next', (next) => (value) => {
    if (state.isRevoked) throw closedSourceError();
    return next.call(iterator, value);
  });
  return state;
}

/** From now on, the iterator's `return` is called at most once, and not at all after its last item. */
function closeOnlyOnce(iterator: Iterator<unknown>): void {
  let stage: 'open' | 'finished' | 'closing' | 'closed' = 'open';
  let closing: unknown;

  function noteItem(item: unknown): unknown {
    if (Object(item).done) stage = 'finished';
    // postgres.js ignores a `return()` that comes during a read: it answers at once, and then delivers the rows.
    else if (stage === 'closed') void closeAgain();
    return item;
  }

  async function closeAgain(): Promise<void> {
    stage = 'open';
    try {
      await iterator.return?.();
    } catch (error) {
      emitWarning(`a cursor failed to close after its call had ended: ${getMessage(error)}`);
    }
  }

  replaceMethod(iterator, 'next', (next) => (value) => {
    // An iterator that can be rewound is in use again.
    stage = 'open';
    const result = next.call(iterator, value);
    return isThenable(result) ? result.then(noteItem) : noteItem(result);
  });
  replaceMethod(iterator, 'return', (close) => (value) => {
    if (stage !== 'open') return closing ?? { done: true, value };
    stage = 'closing';
    closing = close.call(iterator, value);
    const noteClosed = () => {
      if (stage === 'closing') stage = 'closed';
    };
    Promise.resolve(closing).then(noteClosed, () => undefined);
    return closing;
  });
}
