import { getTypeTag, hasMethod, isContainer, isObject } from './values.js';

/**
 * Runs `work` once for each key, and shares the promise. A run that fails is forgotten, so the next call
 * tries again.
 */
export function memoizeAsync<K, V>(
  runs: Pick<Map<K, Promise<V>>, 'get' | 'delete'> & { set(key: K, run: Promise<V>): unknown },
  key: K,
  work: () => Promise<V>,
): Promise<V> {
  let run = runs.get(key);
  if (!run) {
    run = work();
    runs.set(key, run);
    run.catch(() => runs.get(key) === run && runs.delete(key));
  }
  return run;
}

/** Maps `items` through `work`, `limit` at a time. Thousands of imports at once would run out of file handles. */
export async function mapConcurrently<T, R>(
  items: readonly T[],
  work: (item: T, index: number) => Promise<R>,
  limit = 16,
): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async () => {
    for (const [index, item] of queue) results[index] = await work(item, index);
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker));
  return results;
}

/** A timer that is set to more than this fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Waits until `promise` settles, either way, or until the time is up. */
export function waitAtMost(milliseconds: number, promise: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const stop = () => {
      clearTimeout(timer);
      resolve();
    };
    const timer = setTimeout(stop, Math.min(milliseconds, MAX_TIMER_MS));
    promise.then(stop, stop);
  });
}

export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(reason: unknown): void;
}

/** Returns a promise together with the functions that settle it. `Promise.withResolvers` does so from Node 22 on. */
export function createDeferred<T = void>(): Deferred<T> {
  const deferred = {} as Deferred<T>;
  deferred.promise = new Promise<T>((resolve, reject) => {
    deferred.resolve = resolve;
    deferred.reject = reject;
  });
  return deferred;
}

/** It is taken at the start, because a test that fakes the timers later would never let a pause end. */
const startRealTimer = setTimeout;

/** Waits for the next turn of the event loop, so that timers and I/O have had theirs. */
export const nextTimer = () => new Promise<void>((resolve) => startRealTimer(resolve, 0));

/** The same, also if Jest has faked the timers before the start. It costs more, so a loop over rows takes `nextTimer`. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    void nextTimer().then(resolve);
    // Jest does not fake this timer. By itself, it would not keep the process alive.
    globalThis.AbortSignal?.timeout?.(1).addEventListener('abort', () => resolve());
  });
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** Calls `next` with the value: at once if it is there, and later if it is a promise. */
export function andThen<T, R>(value: T | Promise<T>, next: (value: T) => R | Promise<R>): R | Promise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/**
 * Keeps the promises and Node streams in some data from ending the process if they fail while nobody is reading them.
 * Other thenables are left alone, because a query builder would start its query.
 */
export function ignoreRejections(data: unknown): void {
  const values = new Set([data]);
  // A set's iteration also visits what is added on the way.
  for (const value of values) {
    if (getTypeTag(value) === 'Promise') (value as Promise<unknown>).catch(() => undefined);
    if (hasMethod(value, 'pipe')) Object(value).on?.('error', () => undefined);
    if (!isContainer(value)) continue;
    // A getter is not run, since nobody may have meant to read it.
    const parts = Array.isArray(value)
      ? value
      : Object.keys(value).map((name) => Object.getOwnPropertyDescriptor(value, name)?.value);
    for (const part of parts) if (isObject(part)) values.add(part);
  }
}
