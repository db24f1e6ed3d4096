/** The listeners of `whenStuck`. The innermost is last. */
const listeners: (() => void)[] = [];

function tellInnermostListener(): void {
  const listener = listeners.at(-1);
  // `setImmediate` keeps the process alive, so `beforeExit` fires again if another wait is stuck too.
  if (listener) setImmediate(listener);
}

/**
 * Calls `onStuck` once if the process is about to end because nothing is left that could settle its promises. Without
 * this, Node would exit silently. It returns a function that ends the watch.
 */
export function whenStuck(onStuck: () => void): () => void {
  function stopWatching(): void {
    if (!listeners.includes(listener)) return;
    listeners.splice(listeners.indexOf(listener), 1);
    if (listeners.length === 0) process.off('beforeExit', tellInnermostListener);
  }
  function listener(): void {
    stopWatching();
    onStuck();
  }
  if (listeners.push(listener) === 1) process.on('beforeExit', tellInnermostListener);
  return stopWatching;
}

/** Runs `work`, and rejects with the error from `makeError` if that is stuck. */
export function rejectIfStuck<T>(work: () => Promise<T>, makeError: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopWatching = whenStuck(() => reject(makeError()));
    work().finally(stopWatching).then(resolve, reject);
  });
}
