import { setImmediate } from 'node:timers';

/** Long work awaits this between its steps, so that a server goes on answering its requests. */
export type Pause = () => Promise<void> | undefined;

/** How long the work may run before timers and I/O get a turn. */
const SLICE_MS = 20;

/** These are taken at the start, because a test that fakes the timers later would never let a pause end. */
const [runInNextTurn, readClock] = [setImmediate, performance.now.bind(performance)];

export function createPause(): Pause {
  let sliceStart = readClock();
  let turn: Promise<void> | undefined;
  return () => {
    if (readClock() - sliceStart < SLICE_MS) return undefined;
    turn ??= new Promise((resolve) => {
      runInNextTurn(() => {
        [sliceStart, turn] = [readClock(), undefined];
        resolve();
      });
    });
    return turn;
  };
}
