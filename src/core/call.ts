import { Resources } from '../output/resources.js';
import { isThenable, waitAtMost } from '../util/promises.js';

/** How long a call waits for its resources to close. A generator that is stuck in an `await` never does. */
const CLOSE_WAIT_MS = 500;
const CLOSE_WAIT_AFTER_ABORT_MS = 50;

/**
 * Lets a call be aborted at any moment: by its signal, by `dispose`, by the CLI, or by an error of one of its streams.
 * JavaScript cannot interrupt a report, so an aborted call just stops waiting for it. run.ts has the steps of a call.
 */
export class Call {
  readonly resources = new Resources((error) => this.abort(error));
  /** The steps that have not settled, each with the function that stops the wait for it. They can outlast the call. */
  readonly #pending = new Map<Promise<unknown>, ((reason: unknown) => void) | undefined>();
  #aborted: { reason: unknown } | undefined;

  /** Runs one step, unless the call has been aborted. The result rejects as soon as the call is aborted. */
  step<T>(work: () => T | PromiseLike<T>): T | Promise<T> {
    this.throwIfAborted();
    const result = work();
    if (!isThenable(result)) return result;
    return new Promise((resolve, reject) => {
      this.#track(Promise.resolve(result), reject).then(resolve as (value: unknown) => void, reject);
      this.throwIfAborted();
    });
  }

  /** Fails the call from outside. The first reason counts. */
  abort(reason: unknown): void {
    this.#aborted ??= { reason };
    for (const stopWaiting of this.#pending.values()) stopWaiting?.(this.#aborted.reason);
  }

  throwIfAborted(): void {
    if (this.#aborted) throw this.#aborted.reason;
  }

  /** Closes the resources, and waits a while for that. It never rejects: a failure to close aborts the call. */
  close(): Promise<void> | undefined {
    const limit = this.#aborted ? CLOSE_WAIT_AFTER_ABORT_MS : CLOSE_WAIT_MS;
    const closing = this.resources.close();
    return closing && waitAtMost(limit, this.#track(closing));
  }

  /** Waits until the steps that outlast the call have settled too, or the time is up. Undefined if there are none. */
  windDown(milliseconds: number): Promise<void> | undefined {
    const settle = async () => {
      while (this.#pending.size > 0) await Promise.allSettled(this.#pending.keys());
    };
    return this.#pending.size > 0 ? waitAtMost(milliseconds, settle()) : undefined;
  }

  #track(work: Promise<unknown>, stopWaiting?: (reason: unknown) => void): Promise<unknown> {
    const forget = () => this.#pending.delete(work);
    this.#pending.set(work, stopWaiting);
    work.then(forget, forget);
    return work;
  }
}
