// Hands the output of a call to a reader, one item at a time. The call goes on until all is read or the reader cancels.
//
// A read does no reading: it only wakes the call, which reads the item and answers. So each row is read in the async
// context of the call, and not in that of whoever takes it, where an `AsyncLocalStorage` would give another tenant or none.

import { END_OF_ITEMS, type Reader } from '../output/reader.js';
import { createDeferred, type Deferred } from '../util/promises.js';
import type { ReportRequest } from './request.js';
import { type GeneratedReport, runReport } from './run.js';

/** Either the call waits for a read, or the reader waits for its item, or neither has anything more to say. */
type Stage<Item> =
  | { name: 'idle'; nextRead: Deferred<void> }
  | { name: 'reading'; item: Deferred<IteratorResult<Item, unknown>> }
  | { name: 'over' };

/** The output of a report, once it is known to be sound up to its first row. */
export interface OpenedOutput<Item> {
  items: Reader<Item>;
  /** Gives the caller its answer. From then on, the items are read as the caller asks for them. */
  answerCaller(): void;
  /** Whether the caller has taken the output in order to read it. */
  hasReader(): boolean;
}

export class Handover<Item> {
  #stage: Stage<Item> = { name: 'idle', nextRead: createDeferred() };
  /** Ends the call's step of writing, even while that waits for a row. */
  readonly #stopped = createDeferred();
  /** Settles when the call has ended and closed its cursors. */
  readonly ended: Promise<void>;

  /** Starts to run the report. */
  constructor(
    private readonly request: ReportRequest,
    open: (report: GeneratedReport, handover: Handover<Item>) => Promise<OpenedOutput<Item>>,
  ) {
    const write = async (report: GeneratedReport) => {
      const output = await request.call.step(() => open(report, this));
      const serving = request.call.track(this.#serve(output, report.resources.isAnyOpen));
      await Promise.race([serving, this.#stopped.promise]);
    };
    this.ended = runReport(request, write).finally(() => this.#stop());
  }

  get isOver(): boolean {
    return this.#stage.name === 'over';
  }

  /** The end, like a failure, comes only once the call has closed its cursors. */
  read(): Promise<IteratorResult<Item, unknown>> {
    const stage = this.#stage;
    if (stage.name === 'over') return this.ended.then(() => END_OF_ITEMS);
    if (stage.name === 'reading') return stage.item.promise.then(() => this.read());
    const item = createDeferred<IteratorResult<Item, unknown>>();
    this.#stage = { name: 'reading', item };
    stage.nextRead.resolve();
    return item.promise;
  }

  /** Cancelling is no failure. It waits until the call has closed its cursors. */
  async cancel(): Promise<void> {
    this.#stop();
    await this.ended.catch(() => undefined);
  }

  async #serve({ items, answerCaller, hasReader }: OpenedOutput<Item>, holdsCursor: boolean): Promise<void> {
    const { call, snapshot } = this.request;
    answerCaller();
    await snapshot.shared.lifetime.waitForReader(call, this.#waitForRead(), { hasReader, holdsCursor });
    while (this.#stage.name === 'reading') {
      const stage: Stage<Item> = this.#stage;
      call.throwIfAborted();
      const item = await items.next();
      call.throwIfAborted();
      if (item.done || this.#stage !== stage) return;
      this.#stage = { name: 'idle', nextRead: createDeferred() };
      stage.item.resolve(item);
      await this.#waitForRead();
    }
  }

  #waitForRead(): Promise<void> | undefined {
    return this.#stage.name === 'idle' ? this.#stage.nextRead.promise : undefined;
  }

  #stop(): void {
    const stage = this.#stage;
    this.#stage = { name: 'over' };
    this.#stopped.resolve();
    if (stage.name === 'idle') stage.nextRead.resolve();
    if (stage.name === 'reading') this.read().then(stage.item.resolve, stage.item.reject);
  }
}
