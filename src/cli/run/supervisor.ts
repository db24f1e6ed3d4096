// Watches over the running keys. It ends a key that takes too long, is stuck or causes a stray error, and all on a signal.

import { AsyncLocalStorage } from 'node:async_hooks';
import { constants } from 'node:os';
import type { Call } from '../../core/call.js';
import type { Lifetime } from '../../core/lifetime.js';
import { quote } from '../../errors/wording.js';
import { whenStuck } from '../../system/process.js';
import { MAX_TIMER_MS } from '../../util/promises.js';
import { CliError } from '../terminal.js';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const STRAY_ERRORS = {
  unhandledRejection: 'an unhandled rejection',
  uncaughtException: 'an uncaught exception',
};

/** After a signal, the process ends this much later at the latest. */
const STOP_DEADLINE_MS = 10_000;
/** After a signal, a report that is in the middle of an `await` gets this long to reach its `finally` blocks. */
const REPORT_WIND_DOWN_MS = 2000;

interface SupervisedKey {
  key: string;
  call: Call;
}

/** The reason with which a signal aborts the running keys. */
export class StoppedError extends CliError {}

export class Supervisor {
  /** Set once a signal has asked the process to stop. */
  stop: { signal: string; exitCode: number } | undefined;
  /** Is told of a stray error that could not fail its key, because that has ended or is not known. */
  onLateError = (_key: string | undefined, _error: CliError) => {};
  readonly #running = new Set<Call>();
  readonly #aborted: Call[] = [];
  /** It tells which key started the code that is running. That slows promises down, so a single key goes without it. */
  #keyStore: AsyncLocalStorage<SupervisedKey> | undefined;
  #latest: SupervisedKey | undefined;

  constructor(private readonly timeoutSeconds: number | undefined) {
    for (const signal of STOP_SIGNALS) process.on(signal, () => this.#onSignal(signal));
  }

  /** From now on, an error that nobody catches fails its key rather than the process. */
  catchStrayErrors(keyCount: number): void {
    if (keyCount > 1) this.#keyStore = new AsyncLocalStorage();
    for (const [event, what] of Object.entries(STRAY_ERRORS)) {
      process.on(event, (cause) => {
        const { key, call } = (this.#keyStore ? this.#keyStore.getStore() : this.#latest) ?? {};
        const error = new CliError(`${what}:`, 1, { cause });
        if (call && this.#running.has(call)) call.abort(error);
        else this.onLateError(key, error);
      });
    }
  }

  /** Runs the call of one key. */
  supervise(key: string, lifetime: Lifetime, work: (call: Call) => Promise<void>): Promise<void> {
    return lifetime.runCall(async (call) => {
      const abort = (what: string) => call.abort(new CliError(`report ${quote(key)} ${what}`));
      const seconds = this.timeoutSeconds;
      const timeOut = () => abort(`timed out after ${seconds} s (--timeout).`);
      const timer =
        seconds === undefined ? undefined : setTimeout(timeOut, Math.min(seconds * 1000, MAX_TIMER_MS));
      const stopWatching = whenStuck(() =>
        abort('never finished: it awaits a promise that nothing will settle.'),
      );
      this.#latest = { key, call };
      this.#running.add(call);
      try {
        await (this.#keyStore ? this.#keyStore.run(this.#latest, work, call) : work(call));
      } finally {
        clearTimeout(timer);
        stopWatching();
        this.#running.delete(call);
      }
    });
  }

  /** Ends the run as a signal would, unless one has come already. */
  interrupt(): void {
    if (!this.stop) this.#onSignal('SIGTERM', '--watch');
  }

  /** Gives the reports that a signal has aborted the time to clean up. */
  async waitForAborted(): Promise<void> {
    await Promise.all(this.#aborted.map((call) => call.windDown(REPORT_WIND_DOWN_MS)));
  }

  #onSignal(signal: (typeof STOP_SIGNALS)[number], cause: string = signal): void {
    if (this.stop) process.exit(this.stop.exitCode);
    const exitCode = 128 + constants.signals[signal];
    this.stop = { signal: cause, exitCode };
    setTimeout(() => process.exit(exitCode), STOP_DEADLINE_MS);
    this.#aborted.push(...this.#running);
    for (const call of this.#aborted) call.abort(new StoppedError(`stopped by ${cause}.`));
  }
}
