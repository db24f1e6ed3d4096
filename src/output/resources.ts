// Who closes what. A call, and `render`, keeps each cursor and stream that it meets in one `Resources`, and closes them
// all when it ends, however far the report got with them.
//
//   const resources = new Resources(onError);
//   try {
//     const input = resources.own(await fetchInput()); // the report reads this
//     const rows = resources.open(await report.generate(input)); // we read this
//   } finally {
//     await resources.close();
//   }
//
// To know how far the report got, we replace some methods of what it reads. A wrapper would be simpler, but the report
// must get the very object that the service made, with all its other methods.

import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage } from '../errors/wording.js';
import { isThenable } from '../util/promises.js';
import { getTypeTag, hasMethod, isObject, isPlainObject } from '../util/values.js';
import {
  getIterator,
  isNodeStream,
  isStreamed,
  isWebStream,
  type NodeStream,
  type Reader,
  readNodeStream,
  shareEventLoop,
} from './reader.js';

interface Resource {
  close(): Promise<unknown>;
  /** Gives the value up without closing it. */
  release?(): void;
}

export class Resources {
  /** Each value that has been seen. One with nothing to close, or that is the caller's, maps to undefined. */
  readonly #held = new Map<object, Resource | undefined>();
  #isClosed = false;

  /** `onError` hears of an error of a stream that nobody has read yet, and of a failure to close. */
  constructor(private readonly onError: (error: unknown) => void) {}

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Whether anything but lists in memory is waiting to be closed. */
  get isAnyOpen(): boolean {
    return [...this.#held].some(([value, resource]) => resource && !Array.isArray(value));
  }

  /**
   * Takes charge of a value, or of what a promise brings, if that is or holds an iterator or a stream. One that arrives
   * too late is closed at once. It returns the value, or a promise of it.
   */
  own(value: unknown): unknown {
    if (isThenable(value)) return Promise.resolve(value).then((arrived) => this.own(arrived));
    const found = findResource(value);
    if (!found || this.#held.has(found)) return value;
    const resource = adopt(found, this.onError);
    this.#held.set(found, resource);
    return this.#isClosed ? resource?.close().then(() => value) : value;
  }

  /** Marks a value as the caller's, so that `own` passes over it. */
  borrow(value: unknown): void {
    const found = findResource(value);
    if (found) this.#held.set(found, undefined);
  }

  /** Opens a list, an iterable or a stream. Whoever they belonged to, rows that we have begun to read are ours to close. */
  open = (value: object): Reader => {
    if (this.#isClosed) throw closedSourceError();
    const source = openSource(value);
    this.#held.set(value, source);
    return shareEventLoop(() => {
      if (this.#isClosed) throw closedSourceError();
      return source.next();
    });
  };

  /** Passes the output of `generate` to the caller. If it may still read the input, that passes to the caller too. */
  passToCaller(output: unknown, input: unknown): void {
    if (this.#held.size === 0 || !mayStillRead(output)) return;
    const found = findResource(output);
    // The input keeps its listener for errors, since the caller has no way to add one.
    if (found && found !== findResource(input)) this.#held.get(found)?.release?.();
    this.#held.clear();
  }

  /** Closes all that is held. It never rejects, and returns undefined if there is nothing to wait for. */
  close(): Promise<unknown> | undefined {
    this.#isClosed = true;
    if (this.#held.size === 0) return undefined;
    // The output goes first, since it may be reading the input. Neither waits for the other, which may be stuck.
    const closing = [...this.#held.values()]
      .reverse()
      .flatMap((resource) => resource?.close().catch(this.onError) ?? []);
    return closing.length > 0 ? Promise.all(closing) : undefined;
  }
}

function closedSourceError(): LocatorError {
  return createError('DISPOSED', 'the rows were closed, because the call that owned them has ended.');
}

/** Returns the iterator or the stream that a value may be, or may have as its `rows`. */
function findResource(value: unknown): object | undefined {
  if (!isObject(value) || Array.isArray(value)) return undefined;
  const isResource = (part: unknown): part is object => isStreamed(part) || hasMethod(part, 'next');
  if (isResource(value)) return value;
  const { rows } = value as { rows?: unknown };
  return isResource(rows) ? rows : undefined;
}

/** The rows of a large output are alike, so only this many values are looked at, and the outer ones first. */
const MAX_INSPECTED_VALUES = 10_000;
const MAX_INSPECTED_ITEMS = 100;

/** Returns the parts of a value that is only data, and undefined for any other, such as an instance with methods. */
function listDataParts(value: object): unknown[] | undefined {
  if (findResource(value) || isThenable(value)) return undefined;
  const type = getTypeTag(value);
  if (Array.isArray(value) || type === 'Map' || type === 'Set') {
    const items = (value as unknown[]).values();
    return Array.from({ length: MAX_INSPECTED_ITEMS }, () => items.next().value);
  }
  // A `Date`, a decimal or a model of an ORM says by its `toJSON` that it is a value.
  const isValue = hasMethod(value, 'toJSON') && !isPlainObject(value);
  if (isValue || ArrayBuffer.isView(value) || /^(?:ArrayBuffer|Blob|File)$/.test(type)) return [];
  const prototype = Object.getPrototypeOf(value);
  const hasNoMethods =
    isPlainObject(value) || (isPlainObject(prototype) && Reflect.ownKeys(prototype).length === 1);
  if (!hasNoMethods) return undefined;
  return Reflect.ownKeys(value)
    .slice(0, MAX_INSPECTED_VALUES)
    .map((name) => {
      const property = Object.getOwnPropertyDescriptor(value, name);
      return property?.get ?? property?.value;
    });
}

/** Whether an output has anything that could read a cursor later: an iterator, a promise, a function or a getter. */
function mayStillRead(output: unknown): boolean {
  // A set's iteration also visits what is added on the way.
  const values = new Set([output]);
  for (const value of values) {
    const parts = isObject(value) ? listDataParts(value) : [];
    if (!parts || typeof value === 'function') return true;
    if (values.size < MAX_INSPECTED_VALUES) for (const part of parts) values.add(part);
  }
  return false;
}

/** Opens what we read ourselves. */
function openSource(value: object): Reader & Resource {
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
function adopt(value: object, onError: (error: unknown) => void): Resource | undefined {
  if (isWebStream(value)) return adoptWebStream(value);
  if (isNodeStream(value)) return adoptNodeStream(value, onError);
  if (hasMethod(value, 'next') && hasMethod(value, 'return')) return adoptIterator(value);
  return hasMethod(value, Symbol.asyncIterator) ? adoptAsyncIterable(value) : undefined;
}

type Method = (this: object, ...args: unknown[]) => unknown;

/** Gives `target` a method of its own in place of the one that it has. A frozen object stays as it is. */
function replaceMethod(target: object, name: PropertyKey, wrap: (original: Method) => Method): void {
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
