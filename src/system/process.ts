/** For each open call of `rejectIfStuck`, the function that rejects it. The innermost call is last. */
const openWaits: (() => void)[] = [];

function rejectInnermostWait(): void {
  const reject = openWaits.at(-1);
  // `setImmediate` keeps the process alive, so `beforeExit` fires again if another wait is stuck too.
  if (reject) setImmediate(reject);
}

/**
 * Runs `work`. If the process is about to end because nothing is left that could settle it, this rejects with
 * the error from `makeError`. Without this, Node would exit silently.
 */
export function rejectIfStuck<T>(work: () => Promise<T>, makeError: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const forget = () => {
      if (!openWaits.includes(fail)) return;
      openWaits.splice(openWaits.indexOf(fail), 1);
      if (openWaits.length === 0) process.off('beforeExit', rejectInnermostWait);
    };
    const fail = () => {
      forget();
      reject(makeError());
    };
    if (openWaits.push(fail) === 1) process.on('beforeExit', rejectInnermostWait);
    work().finally(forget).then(resolve, reject);
  });
}
