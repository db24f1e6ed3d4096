// Who closes what. A call, and `render`, keeps each cursor and stream that it meets in one `Resources`, and closes them
// all when it ends, however far the report got with them.
//
//   const resources = new Resources(onError);
//   try {
//     const input = resources.own(await fetchInput()); // the report reads this
//     const rows = resources.open(await report.generate(input)); // we read this
//   } finally {
//     await resources.close();
//   }

import { type Reader, shareEventLoop } from '../output/reader.js';
import { asWorkbook } from '../output/rows.js';
import { ignoreRejections, isThenable } from '../util/promises.js';
import { getTypeTag } from '../util/values.js';
import {
  adopt,
  closedSourceError,
  findResource,
  markUsedUp,
  openSource,
  type Resource,
  refuseIfUsedUp,
} from './cursors.js';
import { isAbandoned, watchInput } from './input-use.js';

export class Resources {
  /** Each value that has been seen. One with nothing to close, or that is the caller's, maps to undefined. */
  readonly #held = new Map<object, Resource | undefined>();
  /** Once the output has been `passed` to the caller, a sheet that arrives late is the caller's too. */
  #stage: 'open' | 'passed' | 'closed' = 'open';

  /** `onError` hears of an error of a stream that nobody has read yet, and of a failure to close. */
  constructor(private readonly onError: (error: unknown) => void) {}

  get isEmpty(): boolean {
    return this.#held.size === 0;
  }

  /** Whether anything but lists in memory is waiting to be closed. */
  get isAnyOpen(): boolean {
    return [...this.#held].some(([value, resource]) => resource && !Array.isArray(value));
  }

  /**
   * Takes charge of a value, or of what a promise brings, if that is or holds an iterator or a stream. One that arrives
   * too late is closed at once. It returns the value, or a promise of it.
   */
  own(value: unknown): unknown {
    if (this.#stage === 'passed') return value;
    if (isThenable(value)) return Promise.resolve(value).then((arrived) => this.own(arrived));
    const workbook = asWorkbook(value);
    if (workbook) this.#ownSheets(workbook.sheets);
    const found = findResource(value);
    if (!found || this.#held.has(found)) return value;
    refuseIfUsedUp(found);
    const resource = adopt(found, this.onError);
    this.#held.set(found, resource);
    return this.#stage === 'closed' ? resource?.close().then(() => value) : value;
  }

  /** Marks a value as the caller's, so that `own` passes over it. */
  borrow(value: unknown): void {
    const found = findResource(value);
    if (found) this.#held.set(found, undefined);
  }

  /** Opens a list, an iterable or a stream. Whoever they belonged to, rows that we have begun to read are ours to close. */
  open(value: object): Reader {
    if (this.#stage === 'closed') throw closedSourceError();
    refuseIfUsedUp(value);
    markUsedUp(value);
    const source = openSource(value);
    this.#held.set(value, source);
    return shareEventLoop(() => {
      if (this.#stage === 'closed') throw closedSourceError();
      return source.next();
    });
  }

  /** Notes from now on what the report does with an input that is ours, which `passToCaller` needs to know. */
  watchUse(input: unknown): void {
    const cursor = findResource(input);
    if (cursor && this.#held.get(cursor)) watchInput(cursor);
  }

  /** Passes the output of `generate` to the caller. The input stays open too, unless nothing is reading it. */
  async passToCaller(output: unknown, input: unknown): Promise<void> {
    const [ofOutput, ofInput] = [findResource(output), findResource(input)];
    if (!ofOutput && ofInput && this.#held.get(ofInput) && (await isAbandoned(ofInput, output))) return;
    // The input keeps its listener for errors, since the caller has no way to add one.
    for (const [value, resource] of this.#held) if (value !== ofInput) resource?.release?.();
    this.#held.clear();
    this.#stage = 'passed';
  }

  /** Closes all that is held. It never rejects, and returns undefined if there is nothing to wait for. */
  close(): Promise<unknown> | undefined {
    if (this.#stage === 'open') this.#stage = 'closed';
    if (this.#held.size === 0) return undefined;
    for (const [value, resource] of this.#held) if (resource) markUsedUp(value);
    // The output goes first, since it may be reading the input. Neither waits for the other, which may be stuck.
    const closing = [...this.#held.values()]
      .reverse()
      .flatMap((resource) => resource?.close().catch(this.onError) ?? []);
    return closing.length > 0 ? Promise.all(closing) : undefined;
  }

  /** A sheet that fails here fails again when its turn comes, and is reported then. */
  #ownSheets(sheets: unknown): void {
    for (const sheet of Array.isArray(sheets) ? sheets : [sheets]) {
      const isPending = getTypeTag(sheet) === 'Promise';
      // Any other thenable may be a query that has not started yet.
      if (isPending || !isThenable(sheet))
        ignoreRejections(new Promise((resolve) => resolve(this.own(sheet))));
    }
  }
}
