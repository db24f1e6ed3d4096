import { closedSourceError, replaceMethod, trackIterator } from '../output/iterator.js';
import {
  closeNodeStream,
  getIterator,
  isNodeStream,
  isWebStream,
  type NodeStream,
} from '../output/reader.js';
import { hasMethod } from '../util/values.js';

// Takes charge of an iterator or a stream that a report will read, so that the call can close it however far the
// report got.

export interface Resource {
  close(): Promise<unknown>;
  /** Gives the value up without closing it. */
  release?(): void;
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

/** Only the holder of its reader can cancel a locked stream, so this takes note of the reader that the report gets. */
function adoptWebStream(stream: ReadableStream<unknown>): Resource {
  let reader: ReadableStreamDefaultReader<unknown> | undefined;
  let isRevoked = false;
  replaceMethod(stream, 'getReader', (getReader) => (...args) => {
    reader = getReader.apply(stream, args) as ReadableStreamDefaultReader<unknown>;
    return reader;
  });
  // The stream's own iterator would take a reader without calling `getReader`.
  replaceMethod(
    stream,
    Symbol.asyncIterator,
    () =>
      async function* () {
        const ownReader = stream.getReader();
        try {
          for (let item = await ownReader.read(); !item.done; item = await ownReader.read()) yield item.value;
          if (isRevoked) throw closedSourceError();
        } finally {
          const cancelling = ownReader.cancel();
          ownReader.releaseLock();
          await cancelling;
        }
      },
  );
  return {
    async close() {
      isRevoked = true;
      await (stream.locked ? reader : stream)?.cancel();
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
      if (iterators.length === 0) getIterator(iterable);
      isOurs = false;
      await Promise.all(iterators.map((iterator) => iterator.close()));
    },
    release() {
      isOurs = false;
    },
  };
}

/** Returns undefined for a value that has nothing to close. `onError` hears of an error that nobody has read yet. */
export function adopt(value: object, onError: (error: unknown) => void): Resource | undefined {
  if (isWebStream(value)) return adoptWebStream(value);
  if (isNodeStream(value)) return adoptNodeStream(value, onError);
  if (hasMethod(value, 'next') && hasMethod(value, 'return')) return adoptIterator(value);
  return hasMethod(value, Symbol.asyncIterator) ? adoptAsyncIterable(value) : undefined;
}
