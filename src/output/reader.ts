import { createError } from '../errors/problem.js';
import { createDeferred, nextTimer } from '../util/promises.js';
import { hasMethod } from '../util/values.js';

// Reads lists, iterators, web streams and Node streams in one way. resources.ts opens and closes them.

/** Items that are read one at a time. */
export interface Reader<Item = unknown> {
  next(): IteratorResult<Item, unknown> | Promise<IteratorResult<Item, unknown>>;
}

/** What we use of a Node stream. Streams from older libraries lack the optional members. */
export interface NodeStream {
  on(event: string, listener: (value: unknown) => void): unknown;
  removeListener(event: string, listener: (value: unknown) => void): unknown;
  listenerCount?(event: string): number;
  pause?(): unknown;
  resume?(): unknown;
  destroy?(): unknown;
  closed?: boolean;
  destroyed?: boolean;
  _readableState?: { ended?: boolean; endEmitted?: boolean };
}

export const END_OF_ITEMS = { done: true, value: undefined } as const;

export const isWebStream = (value: unknown): value is ReadableStream<unknown> =>
  hasMethod(value, 'getReader');

export const isNodeStream = (value: unknown): value is NodeStream =>
  hasMethod(value, 'pipe') && hasMethod(value, 'on');

/** Whether `value` is an iterator, an async iterable or a stream, and so may be readable only once. */
export function isStreamed(value: unknown): boolean {
  return (
    hasMethod(value, Symbol.asyncIterator) ||
    isWebStream(value) ||
    isNodeStream(value) ||
    (hasMethod(value, 'next') && hasMethod(value, Symbol.iterator))
  );
}

export function getIterator(iterable: object): Iterator<unknown> | AsyncIterator<unknown> {
  return hasMethod(iterable, Symbol.asyncIterator)
    ? (iterable as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (iterable as Iterable<unknown>)[Symbol.iterator]();
}

/** Reads a stream that has no async iterator, such as one from readable-stream 2. */
function readByEvents(stream: NodeStream): Reader {
  const items: unknown[] = [];
  let hasEnded = stream._readableState?.endEmitted === true;
  let failure: { error: unknown } | undefined;
  let news = createDeferred();

  function onClose(): void {
    if (hasEnded || (stream._readableState?.ended && !stream.destroyed)) return;
    failure ??= { error: createError('OUTPUT_INVALID', 'a stream was closed before its end.') };
  }
  const listeners: Record<string, (value: unknown) => void> = {
    data(item) {
      items.push(item);
      stream.pause?.();
    },
    end() {
      hasEnded = true;
    },
    error(error) {
      failure = { error };
    },
    close: onClose,
  };
  for (const [event, listener] of Object.entries(listeners)) {
    stream.on(event, (value) => {
      listener(value);
      news.resolve();
    });
  }
  if (stream.destroyed) onClose();

  return {
    async next() {
      while (items.length === 0 && !hasEnded && !failure) {
        news = createDeferred();
        stream.resume?.();
        await news.promise;
      }
      if (failure) throw failure.error;
      return items.length > 0 ? { value: items.shift() } : END_OF_ITEMS;
    },
  };
}

export function readNodeStream(stream: NodeStream): Reader {
  const reader = hasMethod(stream, Symbol.asyncIterator) ? getIterator(stream) : readByEvents(stream);
  return { next: () => reader.next() };
}

/** How long reading may keep timers and other requests waiting. */
const TIME_SLICE_MS = 5;

const READS_PER_CLOCK_CHECK = 4;

/**
 * A source that never waits for I/O would hold the event loop until its last row. This returns a function that tells,
 * by a timer that should have fired by now, whether the loop is being held. Then it returns a promise to wait for.
 */
function createPacer(): () => Promise<void> | undefined {
  let timerFired: Promise<void> | undefined;
  let timerStart = 0;
  let reads = 0;
  return () => {
    if (reads++ % READS_PER_CLOCK_CHECK !== 0) return undefined;
    if (timerFired) return Date.now() - timerStart > TIME_SLICE_MS ? timerFired : undefined;
    timerStart = Date.now();
    timerFired = nextTimer().then(() => {
      timerFired = undefined;
    });
    return undefined;
  };
}

/** Returns a reader that calls `read`, but pauses now and then to let timers and other requests run. */
export function shareEventLoop(read: Reader['next']): Reader {
  const getPause = createPacer();
  return { next: () => getPause()?.then(read) ?? read() };
}

/** Returns the first item, and a reader that still has it. */
export async function peek<Item>(
  reader: Reader<Item>,
): Promise<[IteratorResult<Item, unknown>, Reader<Item>]> {
  const first = await reader.next();
  let isTaken = false;
  const next = () => {
    if (isTaken && !first.done) return reader.next();
    isTaken = true;
    return first;
  };
  return [first, { next }];
}

export async function forEachItem<Item>(reader: Reader<Item>, visit: (item: Item) => void): Promise<void> {
  for (let item = await reader.next(); !item.done; item = await reader.next()) visit(item.value);
}
