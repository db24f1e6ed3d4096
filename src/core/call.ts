import { isStreamed, openReader, type Reader } from '../output/reader.js';
import { createDeferred, waitAtMost } from '../util/promises.js';
import { hasMethod, isObject } from '../util/values.js';
import { adopt, type Resource } from './resource.js';

// The life of one call. It owns the cursors and streams that were opened for it, and closes each once when it ends.
//
//   const output = await call.run(async () => {   // `run` rejects as soon as the call fails or is aborted
//     const input = call.own(await fetchInput()); // this is closed even if it arrives after an abort
//     return report.generate(input);
//   });
//   await call.finish();

/** How long a call waits for its resources to close. A generator that is stuck in an `await` never does. */
const CLOSE_WAIT_MS = 500;
const CLOSE_WAIT_AFTER_ABORT_MS = 50;

/** Returns the iterator or the stream that a value may be, or may have as its `rows`. */
function findResource(value: unknown): object | undefined {
  if (!isObject(value) || Array.isArray(value)) return undefined;
  const isResource = (part: unknown): part is object => isStreamed(part) || hasMethod(part, 'next');
  if (isResource(value)) return value;
  const { rows } = value as { rows?: unknown };
  return isResource(rows) ? rows : undefined;
}

export class Call {
  /** Set for a report that holds the locator. It must be able to make further calls during `dispose`. */
  usesLocator = false;
  /** Set while the call only waits for somebody to start reading its stream. */
  unreadStream: ReadableStream<Uint8Array> | undefined;

  /** Each value that the call has seen. One with nothing to close, or that is the caller's, maps to undefined. */
  readonly #resources = new Map<object, Resource | undefined>();
  /** What the report and the resources are still doing. It can outlast the call. */
  readonly #pending = new Set<Promise<unknown>>();
  /** The functions that reject a `run` which is under way. */
  readonly #interrupts = new Set<(reason: unknown) => void>();
  readonly #ended = createDeferred();
  #hasEnded = false;
  #failure: { reason: unknown } | undefined;

  constructor(private readonly signal?: AbortSignal) {
    if (signal?.aborted) this.#onAbort();
    else signal?.addEventListener('abort', this.#onAbort);
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  get ownsResources(): boolean {
    return [...this.#resources].some(([value, resource]) => resource && !Array.isArray(value));
  }

  /** Resolves once the call has ended and closed what it owns. */
  get ended(): Promise<void> {
    return this.#ended.promise;
  }

  /** Waits until the report has stopped too, or the time is up. An aborted report may still be running. */
  async waitForReport(milliseconds: number): Promise<void> {
    if (this.#pending.size === 0) return;
    const settled = async () => {
      while (this.#pending.size > 0) await Promise.allSettled(this.#pending);
    };
    await waitAtMost(milliseconds, settled());
  }

  /** Runs one step of the call. If the step fails, or the call does meanwhile, this ends the call and rejects. */
  async run<T>(step: () => Promise<T>): Promise<T> {
    let interrupt = (_reason: unknown) => {};
    try {
      this.throwIfFailed();
      return await new Promise<T>((resolve, reject) => {
        interrupt = reject;
        this.#interrupts.add(interrupt);
        this.#track(step()).then(resolve, reject);
      });
    } catch (error) {
      this.#fail(error, CLOSE_WAIT_MS);
      await this.ended;
      throw this.#failure?.reason;
    } finally {
      this.#interrupts.delete(interrupt);
    }
  }

  /** Runs the only step of a call, and ends the call. */
  async complete<T>(step: () => Promise<T>): Promise<T> {
    const result = await this.run(step);
    await this.finish();
    return result;
  }

  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.reason;
  }

  /** Takes charge of `value`, if it is or holds an iterator or a stream. It throws if the call has failed meanwhile. */
  own<T>(value: T): T {
    const found = findResource(value);
    if (found && !this.#resources.has(found)) {
      this.#add(
        found,
        adopt(found, (error) => this.abort(error)),
      );
    }
    this.throwIfFailed();
    return value;
  }

  /** Marks a value as the caller's, so that `own` passes over it. */
  borrow(value: unknown): void {
    const found = findResource(value);
    if (found) this.#resources.set(found, undefined);
  }

  /** Opens rows for writing. Whoever they belonged to, rows that we have begun to read are ours to close. */
  open = (value: object): Reader => {
    this.throwIfFailed();
    const source = openReader(value);
    this.#add(value, source);
    return source;
  };

  /** Ends a call that has succeeded, or whose reader wants no more. It rejects if a resource fails to close. */
  async finish(): Promise<void> {
    this.#end(CLOSE_WAIT_MS);
    await this.ended;
    this.throwIfFailed();
  }

  /** Ends the call without closing anything, because the caller now has the output, which may still read the input. */
  handOver(output: unknown, input: unknown): void {
    this.throwIfFailed();
    const found = findResource(output);
    // The input keeps its listener for errors, since the caller has no way to add one.
    if (found && found !== findResource(input)) this.#resources.get(found)?.release?.();
    this.#resources.clear();
    this.#end(0);
  }

  /** Fails the call from outside, without waiting for the report. */
  abort(reason: unknown): void {
    this.#fail(reason, CLOSE_WAIT_AFTER_ABORT_MS);
  }

  readonly #onAbort = () => this.abort(this.signal?.reason);

  #fail(reason: unknown, closeWait: number): void {
    this.#failure ??= { reason };
    for (const interrupt of this.#interrupts) interrupt(reason);
    this.#end(closeWait);
  }

  #end(closeWait: number): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.signal?.removeEventListener('abort', this.#onAbort);
    // The output goes first, since it may be reading the input. Neither waits for the other, which may be stuck.
    const closing = [...this.#resources.values()]
      .reverse()
      .flatMap((resource) => (resource ? this.#close(resource) : []));
    if (closing.length === 0) this.#ended.resolve();
    else void waitAtMost(closeWait, Promise.all(closing)).then(this.#ended.resolve);
  }

  #add(value: object, resource: Resource | undefined): void {
    this.#resources.set(value, resource);
    if (resource && this.#hasEnded) void this.#close(resource);
  }

  async #close(resource: Resource): Promise<void> {
    try {
      await this.#track(resource.close());
    } catch (reason) {
      this.#failure ??= { reason };
    }
  }

  #track<T>(work: Promise<T>): Promise<T> {
    const forget = () => this.#pending.delete(work);
    this.#pending.add(work);
    work.then(forget, forget);
    return work;
  }
}
