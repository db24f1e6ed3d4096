/** Shares one run of `work` per key among all callers. A run that fails is forgotten, so the next call retries. */
export function once<K, V>(runs: Map<K, Promise<V>>, key: K, work: () => Promise<V>): Promise<V> {
  let run = runs.get(key);
  if (!run) {
    run = work();
    runs.set(key, run);
    run.catch(() => runs.get(key) === run && runs.delete(key));
  }
  return run;
}

/** `Promise.all` over `work`, a few at a time: thousands of imports at once would run out of file handles. */
export async function mapLimited<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(16, items.length) }, worker));
  return results;
}
