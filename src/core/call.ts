import { isThenable, waitAtMost } from '../util/promises.js';

/**
 * Work that `dispose` waits for, and that can be aborted at any moment: by its signal, by `dispose`, by the CLI, or by an
 * error of one of its streams. JavaScript cannot interrupt a report, so an aborted call just stops waiting for it.
 */
export class Call {
  /** Set for a report that holds the locator. It must be able to make further calls during `dispose`. */
  usesLocator = false;
  /** Set while the call only waits for its first read. It tells whether somebody has taken the output in order to read it. */
  hasReader: (() => boolean) | undefined;
  /** Set once the work has settled. An aborted report may still be running. */
  hasEnded = false;
  /** The steps that have not settled, each with the function that stops the wait for it. They can outlast the call. */
  readonly #pending = new Map<Promise<unknown>, ((reason: unknown) => void) | undefined>();
  #aborted: { reason: unknown } | undefined;

  get isAborted(): boolean {
    return this.#aborted !== undefined;
  }

  /** Runs one step, unless the call has been aborted. The result rejects as soon as the call is aborted. */
  step<T>(work: () => T | PromiseLike<T>): T | Promise<T> {
    this.throwIfAborted();
    const result = work();
    if (!isThenable(result)) return result;
    return new Promise((resolve, reject) => {
      this.track(Promise.resolve(result), reject).then(resolve as (value: unknown) => void, reject);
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

  /** Waits until the steps that outlast the call have settled too, or the time is up. Undefined if there are none. */
  windDown(milliseconds: number): Promise<void> | undefined {
    const settle = async () => {
      while (this.#pending.size > 0) await Promise.allSettled(this.#pending.keys());
    };
    return this.#pending.size > 0 ? waitAtMost(milliseconds, settle()) : undefined;
  }

  /** Counts `work` among the steps that `windDown` waits for. */
  track(work: Promise<unknown>, stopWaiting?: (reason: unknown) => void): Promise<unknown> {
    const forget = () => this.#pending.delete(work);
    this.#pending.set(work, stopWaiting);
    work.then(forget, forget);
    return work;
  }
}
