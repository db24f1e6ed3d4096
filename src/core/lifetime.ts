import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';

export function disposedError(): LocatorError {
  return createError('DISPOSED', 'the locator has been disposed. Create a new one.');
}

/** Knows every service that a locator has made or is making, across reloads, in order to dispose of them. */
export class Lifetime {
  readonly #making = new Set<Promise<unknown>>();
  readonly #disposers: (() => unknown)[] = [];
  /** A factory may return an object that belongs to the app, or that is another service already. */
  readonly #known = new Set<unknown>();
  #hasEnded = false;

  /** Marks an object as belonging to the app. */
  neverDispose(instance: unknown): void {
    this.#known.add(instance);
  }

  /** Runs `make`, which makes a service. `end` waits for it. */
  track<T>(make: () => Promise<T>): Promise<T> {
    if (this.#hasEnded) return Promise.reject(disposedError());
    const making = make().finally(() => this.#making.delete(making));
    this.#making.add(making);
    return making;
  }

  addService(instance: unknown, method: unknown): void {
    if (typeof method !== 'function' || this.#known.has(instance)) return;
    this.#known.add(instance);
    this.#disposers.push(() => method.call(instance));
  }

  /**
   * Disposes of all services, the newest first. Then it throws what one of them threw, or an `AggregateError`
   * for several.
   */
  async end(): Promise<void> {
    while (this.#making.size > 0) await Promise.allSettled(this.#making);
    this.#hasEnded = true;
    const errors: unknown[] = [];
    for (const dispose of this.#disposers.splice(0).reverse()) {
      try {
        await dispose();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length === 1) throw errors[0];
    if (errors.length > 1) throw new AggregateError(errors, `${errors.length} services failed to dispose.`);
  }
}
