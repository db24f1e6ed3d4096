/** The waits that are open, the innermost last. */
const waits: (() => void)[] = [];

function giveUp(): void {
  const reject = waits.at(-1);
  // Through the event loop, so that the process lives on, and tells us again if another wait is stuck.
  if (reject) setImmediate(reject);
}

/** `work`, or `why()` as a rejection if the process is about to end because nothing is left that could settle it. */
export function unlessStuck<T>(work: () => Promise<T>, why: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const forget = () => {
      if (!waits.includes(fail)) return;
      waits.splice(waits.indexOf(fail), 1);
      if (waits.length === 0) process.off('beforeExit', giveUp);
    };
    const fail = () => {
      forget();
      reject(why());
    };
    if (waits.push(fail) === 1) process.on('beforeExit', giveUp);
    work().finally(forget).then(resolve, reject);
  });
}
