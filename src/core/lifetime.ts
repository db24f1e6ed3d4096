// Knows the running calls and the services of a locator, across reloads, in order to shut them down in turn.

import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage } from '../errors/wording.js';
import { nextTurn, waitAtMost } from '../util/promises.js';
import { Call } from './call.js';

export const DEFAULT_DISPOSE_TIMEOUT_MS = 10_000;

/** How long a report that was aborted may go on using the services, for example in a `finally` block. */
const WIND_DOWN_MS = 500;

export function disposedError(): LocatorError {
  return createError('DISPOSED', 'the locator has been disposed. Create a new one.');
}

interface UnreadOutput {
  hasReader(): boolean;
  holdsCursor: boolean;
}

export class Lifetime {
  readonly #calls = new Set<Call>();
  readonly #serviceWork = new Set<Promise<unknown>>();
  /** How to dispose of each service, in the order in which they were made. */
  readonly #disposers = new Map<unknown, () => unknown>();
  /** A factory may return an object that belongs to the app, or that is another service already. */
  readonly #known: Set<unknown>;
  /** Each wakes someone who waits for calls, to look again at what is still running. */
  readonly #waiters: (() => void)[] = [];
  #hasEnded = false;

  /** `ofApp` are objects that are never ours to dispose of. */
  constructor(ofApp: readonly unknown[]) {
    this.#known = new Set(ofApp);
  }

  /** Whether a report that holds the locator is running. */
  get isLocatorInUse(): boolean {
    return [...this.#calls].some(({ usesLocator, hasEnded }) => usesLocator && !hasEnded);
  }

  /** Runs `work` as a call that `dispose` waits for, and that the signal or the timeout of `dispose` can abort. */
  async runCall<T>(work: (call: Call) => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    const call = new Call();
    const abort = () => call.abort(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    this.#calls.add(call);
    try {
      return await work(call);
    } finally {
      signal?.removeEventListener('abort', abort);
      call.hasEnded = true;
      this.#onChange();
      const forget = () => {
        this.#calls.delete(call);
        this.#onChange();
      };
      const windingDown = call.windDown(WIND_DOWN_MS);
      if (windingDown) void windingDown.then(forget);
      else forget();
    }
  }

  /** Waits for the `firstRead` of a call's output. `dispose` does not wait for that, since it may never come. */
  async waitForReader(call: Call, firstRead: Promise<void> | undefined, output: UnreadOutput): Promise<void> {
    call.hasReader = output.hasReader;
    // Rows that are all in memory need nothing from us, and must not be kept if the caller drops them.
    if (!output.holdsCursor) this.#calls.delete(call);
    this.#onChange();
    await firstRead;
    call.hasReader = undefined;
    if (!call.hasEnded) this.#calls.add(call);
  }

  /** Runs `make`, which makes services or disposes of some. `end` waits for it. */
  trackServiceWork<T>(make: () => Promise<T>): Promise<T> {
    if (this.#hasEnded) return Promise.reject(disposedError());
    const making = make().finally(() => {
      this.#serviceWork.delete(making);
      this.#onChange();
    });
    this.#serviceWork.add(making);
    return making;
  }

  /** Remembers how to dispose of a service. One that arrives after the end is disposed of at once. */
  async addService(instance: unknown, method: unknown): Promise<void> {
    if (typeof method !== 'function' || this.#known.has(instance)) return;
    this.#known.add(instance);
    if (!this.#hasEnded) return void this.#disposers.set(instance, () => method.call(instance));
    try {
      await method.call(instance);
    } catch (error) {
      emitWarning(`a service that was made after dispose() failed to dispose: ${getMessage(error)}`);
    }
  }

  /** Lets running calls finish, ends those that have not by the timeout, and then disposes of the services. */
  async end(timeout: number): Promise<void> {
    if (this.#calls.size + this.#serviceWork.size > 0) await waitAtMost(timeout, this.#waitUntilIdle());
    this.#hasEnded = true;
    const unfinished = [...this.#calls].filter((call) => !call.hasEnded);
    for (const call of unfinished) call.abort(disposedError());
    const haveEnded = () => unfinished.every((call) => call.hasEnded);
    if (!haveEnded()) await waitAtMost(WIND_DOWN_MS, this.#waitUntil(haveEnded));
    await this.disposeServices();
  }

  /** Resolves when the calls that are running now have ended, and the services that they began to make are there. */
  async waitForRunningCalls(): Promise<void> {
    const running = [...this.#calls];
    await this.#waitUntil(() => !running.some((call) => this.#calls.has(call)));
    await Promise.allSettled(this.#serviceWork);
  }

  /** Disposes of the newest first. Then it throws what one of them threw, or an `AggregateError` for several. */
  async disposeServices(isChosen = (_instance: unknown) => true): Promise<void> {
    const errors: unknown[] = [];
    for (const [instance, dispose] of [...this.#disposers].reverse()) {
      if (!isChosen(instance) || !this.#disposers.delete(instance)) continue;
      // After a later reload, a factory may give the same object again.
      if (!this.#hasEnded) this.#known.delete(instance);
      try {
        await dispose();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length === 1) throw errors[0];
    if (errors.length > 1) throw new AggregateError(errors, `${errors.length} services failed to dispose.`);
  }

  #onChange(): void {
    while (this.#waiters.length > 0) this.#waiters.pop()?.();
  }

  async #waitUntil(isDone: () => boolean): Promise<void> {
    while (!isDone()) await new Promise<void>((resolve) => this.#waiters.push(resolve));
  }

  async #waitUntilIdle(): Promise<void> {
    const isRunning = (call: Call) => call.hasReader?.() ?? true;
    const isIdle = () => this.#serviceWork.size === 0 && ![...this.#calls].some(isRunning);
    do {
      await this.#waitUntil(isIdle);
      // A caller that has only just got its stream needs a moment to start reading.
      if (this.#calls.size > 0) await nextTurn();
    } while (!isIdle());
  }
}
