/**
 * Runs `work` once for each key, and shares the promise. A run that fails is forgotten, so the next call
 * tries again.
 */
export function memoizeAsync<K, V>(runs: Map<K, Promise<V>>, key: K, work: () => Promise<V>): Promise<V> {
  let run = runs.get(key);
  if (!run) {
    run = work();
    runs.set(key, run);
    run.catch(() => runs.get(key) === run && runs.delete(key));
  }
  return run;
}

/** Maps `items` through `work`, 16 at a time. Thousands of imports at once would run out of file handles. */
export async function mapConcurrently<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(16, items.length) }, worker));
  return results;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}
