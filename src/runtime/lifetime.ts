import { fault } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';

export function disposedError(): LocatorError {
  return fault('DISPOSED', 'the locator has been disposed. Create a new one.');
}

/** Knows every service that a locator has made or is making, across reloads, in order to dispose of them. */
export class Lifetime {
  readonly #making = new Set<Promise<unknown>>();
  readonly #owned: (() => unknown)[] = [];
  /** A factory may hand back an object that is the app's, or that is another service already. */
  readonly #spokenFor = new Set<unknown>();
  #over = false;

  /** Never disposes of `instance`. */
  spare(instance: unknown): void {
    this.#spokenFor.add(instance);
  }

  /** Runs `make`, and has `end` wait for it. */
  track<T>(make: () => Promise<T>): Promise<T> {
    if (this.#over) return Promise.reject(disposedError());
    const making = make().finally(() => this.#making.delete(making));
    this.#making.add(making);
    return making;
  }

  own(instance: unknown, method: unknown): void {
    if (typeof method !== 'function' || this.#spokenFor.has(instance)) return;
    this.#spokenFor.add(instance);
    this.#owned.push(() => method.call(instance));
  }

  /** Disposes of all, newest first. Then throws what one of them threw, or an `AggregateError` for several. */
  async end(): Promise<void> {
    while (this.#making.size > 0) await Promise.allSettled(this.#making);
    this.#over = true;
    const errors: unknown[] = [];
    for (const dispose of this.#owned.splice(0).reverse()) {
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
