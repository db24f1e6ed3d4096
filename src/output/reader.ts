/** Items that are read one at a time, from wherever. */
export interface Reader<Item = unknown> {
  next(): IteratorResult<Item, unknown> | Promise<IteratorResult<Item, unknown>>;
  /** Lets go of what is behind it, such as a cursor. */
  close(): Promise<unknown>;
}

/** What the kinds of stream and iterator may have. */
interface StreamLike {
  getReader(): ReadableStreamDefaultReader<unknown>;
  [Symbol.asyncIterator](): AsyncIterator<unknown>;
  [Symbol.iterator](): Iterator<unknown>;
  next(): unknown;
  pipe(): unknown;
  destroy(): void;
}

const hasMethod = (value: unknown, method: keyof StreamLike) =>
  typeof value === 'object' && value !== null && typeof (value as Partial<StreamLike>)[method] === 'function';

/** Whether `value` is an iterator, an async iterable or a stream, and so can be read only once. */
export function isStreamed(value: unknown): boolean {
  return (
    hasMethod(value, Symbol.asyncIterator) ||
    hasMethod(value, 'getReader') ||
    (hasMethod(value, 'next') && hasMethod(value, Symbol.iterator))
  );
}

/** Reads a list, or what `isStreamed` accepts. */
export function openReader<Item = unknown>(value: object): Reader<Item> {
  const readable = value as StreamLike;
  if (hasMethod(value, 'getReader')) {
    const reader = readable.getReader();
    return { next: () => reader.read() as Promise<IteratorResult<Item>>, close: () => reader.cancel() };
  }
  const iterator = hasMethod(value, Symbol.asyncIterator)
    ? readable[Symbol.asyncIterator]()
    : readable[Symbol.iterator]();
  return {
    next: () => iterator.next() as IteratorResult<Item>,
    async close() {
      // The iterator of a Node stream would first wait for a read that is under way.
      if (hasMethod(value, 'pipe') && hasMethod(value, 'destroy')) readable.destroy();
      await iterator.return?.();
    },
  };
}

/** The first item, and a source that still has it. */
export async function peek<Item>(
  source: Reader<Item>,
): Promise<[IteratorResult<Item, unknown>, Reader<Item>]> {
  const first = await source.next();
  let isTaken = false;
  const next = () => {
    if (isTaken && !first.done) return source.next();
    isTaken = true;
    return first;
  };
  return [first, { next, close: () => source.close() }];
}

/** Runs `work`, and closes `source` if it fails. The failure to report is that of the work. */
export async function closeOnFailure<T>(source: Reader, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await source.close().catch(() => undefined);
    throw error;
  }
}

/** All items, each as `keep` gives it. */
export function readAll<Item, Kept>(source: Reader<Item>, keep: (item: Item) => Kept): Promise<Kept[]> {
  return closeOnFailure(source, async () => {
    const all: Kept[] = [];
    for (let item = await source.next(); !item.done; item = await source.next()) all.push(keep(item.value));
    return all;
  });
}
