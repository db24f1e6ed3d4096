import { createError } from '../errors/problem.js';
import { deepCopy } from '../util/copy.js';
import { andThen } from '../util/promises.js';
import { isPlainObject } from '../util/values.js';
import type { Call } from './call.js';
import { checkCallOptions, copyOptions, getSignal } from './call-options.js';
import type { Catalog } from './catalog.js';
import { DEFAULT_DISPOSE_TIMEOUT_MS, disposedError, Lifetime } from './lifetime.js';
import { warnOfMisspeltServices } from './options.js';
import type { PreparedEntry } from './prepared-entry.js';
import { loadRunning } from './running.js';
import { type ReadyReports, Snapshot } from './snapshot.js';
import type {
  BuiltLocator,
  BuiltLocatorOptions,
  CallInfo,
  CreateOptions,
  DisplayOptions,
  Download,
  GenerateOptions,
  OpenDataset,
} from './types.js';

type RunningMethod = Exclude<CallInfo['method'], 'run'>;

/** Transpilers use this symbol for `await using` on hosts that lack the real one. */
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');

/**
 * The locator, as it runs on every host. A built catalogue uses this class as it is. node/locator.ts extends it with
 * `check`, `register` and `reload`, through the protected members.
 *
 * The public methods are arrow functions, so that programs can pass them around without `this`.
 */
export class CoreLocator<CatalogType extends Catalog = Catalog> implements BuiltLocator {
  #snapshot: Snapshot<CatalogType>;
  /** The snapshot's `ready`, to save the warm path a step. It is not set if there are variants, or after `dispose`. */
  #ready: ReadyReports | undefined;
  #disposal: Promise<void> | undefined;
  declare readonly files: readonly string[];

  constructor(catalog: CatalogType, { services = {}, base, around }: BuiltLocatorOptions) {
    const provided = new Map(Object.entries(services).filter(([, service]) => service !== undefined));
    warnOfMisspeltServices(provided.keys(), catalog);
    this.#snapshot = new Snapshot(catalog, {
      provided,
      baseOption: base,
      around,
      lifetime: new Lifetime([this, ...provided.values()]),
      locator: this,
      seenOptions: new Set(),
    });
    this.replaceSnapshot(this.#snapshot);
    // Like the methods, this is an own property, so it survives `{ ...locator }` and a Proxy.
    Object.defineProperty(this, 'files', { enumerable: true, get: () => [...this.#snapshot.catalog.files] });
  }

  createReport = async (key: string, params?: unknown, options?: CreateOptions) => {
    const prepared = this.#findReady(key, options);
    if (prepared === undefined) return this.#prepareAndCreate(key, params, options);
    checkCallOptions(this.#snapshot, key, options);
    const report = prepared.create(params, options, 'async');
    return report instanceof Promise ? this.#awaitCreation(prepared, report) : report;
  };

  createReportSync = (key: string, params?: unknown, options?: CreateOptions) => {
    const prepared = this.#findReady(key, options) ?? this.#getPreloaded(key, options);
    checkCallOptions(this.#snapshot, key, options);
    return prepared.create(params, options, 'sync');
  };

  preload = async (keys?: readonly string[] | string) =>
    this.#runAsCall(async () => {
      await Promise.all([
        this.preloadKeys(typeof keys === 'string' ? [keys] : keys && [...keys]),
        loadRunning(),
      ]);
    });

  generate = async (key: string, params?: unknown, options?: GenerateOptions) =>
    this.#run('generate', key, params, options);

  display = async (key: string, params?: unknown, options?: DisplayOptions) =>
    this.#run('display', key, params, options) as Promise<string>;

  stream = (key: string, params?: unknown, options?: DisplayOptions) =>
    this.#runAndAnswerEarly<ReadableStream<Uint8Array>>('stream', key, params, options);

  download = (key: string, params?: unknown, options?: DisplayOptions) =>
    this.#runAndAnswerEarly<Download>('download', key, params, options);

  dataset = (key: string, params?: unknown, options?: DisplayOptions) =>
    this.#runAndAnswerEarly<OpenDataset>('dataset', key, params, options);

  getService = async <Service>(key: string) =>
    this.#runAsCall(() => this.snapshot.services.get(key)) as Promise<Service>;

  describe = async (key: string, options?: Pick<CreateOptions, 'context'>) => {
    const { catalog } = this.snapshot;
    const summary = this.snapshot.chooseReport(key, options?.context);
    return (await import('./describe.js')).describeEntry(catalog, summary);
  };

  paramsSchema = async (key: string, options?: Pick<CreateOptions, 'context' | 'timeZone' | 'now'>) => {
    const { catalog } = this.snapshot;
    const summary = this.snapshot.chooseReport(key, options?.context);
    return (await import('./params-schema.js')).describeParams(catalog, summary, options);
  };

  // These three do no work, so they still answer after `dispose`.
  has = (key: unknown) => this.#snapshot.catalog.reports.get(key as string) !== undefined;
  keys = () => this.#snapshot.catalog.reports.keys();
  list = () =>
    this.#snapshot.catalog.reports.keys().map((key) => {
      const { description, meta = {} } = this.#snapshot.getReport(key);
      return { key, description, meta: deepCopy(meta) };
    });

  /** Programs pass this method as a callback, so it may get any argument, such as the name of a signal. */
  dispose = (options?: unknown) => {
    const { timeout } = Object(options);
    this.#ready = undefined;
    this.#disposal ??= this.shutDown(
      typeof timeout === 'number' && timeout >= 0 ? timeout : DEFAULT_DISPOSE_TIMEOUT_MS,
    );
    return this.#disposal;
  };

  [ASYNC_DISPOSE] = () => this.dispose();

  /**
   * The snapshot that a new call starts with. After `dispose`, reading it throws `DISPOSED`. The exception is while a
   * report that injects `$locator` still runs, because we cannot tell its calls from the app's.
   */
  get snapshot(): Snapshot<CatalogType> {
    if (this.#disposal && !this.#snapshot.shared.lifetime.isLocatorInUse) throw disposedError();
    return this.#snapshot;
  }

  /** The same, also after `dispose`. */
  protected get snapshotEvenIfDisposed(): Snapshot<CatalogType> {
    return this.#snapshot;
  }

  protected get isDisposed(): boolean {
    return this.#disposal !== undefined;
  }

  /** Puts a new config in force, in one step. */
  protected replaceSnapshot(next: Snapshot<CatalogType>): void {
    if (this.#disposal) throw disposedError();
    this.#snapshot = next;
    this.#ready = next.catalog.variants ? undefined : next.ready;
  }

  protected preloadKeys(keys: readonly string[] | undefined): Promise<void> {
    return this.snapshot.preload(this.snapshot.listWithVariants(keys ?? this.keys()));
  }

  protected shutDown(timeout: number): Promise<void> {
    return this.#snapshot.shared.lifetime.end(timeout);
  }

  /** Starts a call that runs a report. It counts as running from now on, also while the code for that is loading. */
  #run(
    method: RunningMethod,
    key: string,
    givenParams: unknown,
    givenOptions: DisplayOptions | undefined,
    answer?: (result: never) => void,
  ): Promise<unknown> {
    const { snapshot } = this;
    function work(call: Call): unknown {
      call.throwIfAborted();
      checkCallOptions(snapshot, key, givenOptions);
      const summary = snapshot.chooseReport(key, givenOptions?.context);
      const options = copyOptions(givenOptions);
      const running = call.step(() => loadRunning(options?.input));
      const params =
        running instanceof Promise && isPlainObject(givenParams) ? { ...givenParams } : givenParams;
      return andThen(running, ({ METHODS }) =>
        METHODS[method]({ call, snapshot, method, summary, params, options }, answer as never),
      );
    }
    return snapshot.shared.lifetime.runCall(work, getSignal(givenOptions));
  }

  /** The caller gets its answer while the call goes on, until the output has been read. */
  #runAndAnswerEarly<Answer>(method: RunningMethod, key: string, params: unknown, options?: DisplayOptions) {
    return new Promise<Answer>((answer, reject) =>
      this.#run(method, key, params, options, answer).catch(reject),
    );
  }

  /** Runs work that `dispose` has to wait for, because it makes or uses services. */
  #runAsCall<T>(work: () => Promise<T>): Promise<T> {
    return this.snapshot.shared.lifetime.runCall((call) => call.step(work));
  }

  #prepareAndCreate(key: string, params: unknown, options: CreateOptions | undefined): Promise<unknown> {
    const { snapshot } = this;
    checkCallOptions(snapshot, key, options);
    const summary = snapshot.chooseReport(key, options?.context);
    const kept = copyOptions(options);
    return snapshot.shared.lifetime.runCall(async (call) => {
      const prepared = await call.step(() => snapshot.prepareOnce(summary));
      call.usesLocator = snapshot.services.leadsToLocator(prepared.entry);
      return call.step(() => prepared.create(params, kept, 'async'));
    });
  }

  /** An async factory may be using the services, so `dispose` has to wait for it. */
  #awaitCreation({ entry }: PreparedEntry, report: Promise<unknown>): Promise<unknown> {
    return this.#snapshot.shared.lifetime.runCall((call) => {
      call.usesLocator = this.#snapshot.services.leadsToLocator(entry);
      return call.step(() => report);
    });
  }

  #findReady(key: unknown, options: CreateOptions | undefined): PreparedEntry | undefined {
    if (typeof key !== 'string') return undefined;
    if (this.#ready) return this.#ready[key];
    const snapshot = this.#snapshot;
    return this.#disposal ? undefined : snapshot.findReady(key, snapshot.readVariant(options?.context));
  }

  #getPreloaded(key: string, options: CreateOptions | undefined): PreparedEntry {
    const summary = this.snapshot.chooseReport(key, options?.context);
    const prepared = this.snapshot.findReady(key, summary.variant);
    if (prepared) return prepared;
    const reason = 'is not prepared yet. Await preload() first, or use createReport().';
    throw createError('NOT_PRELOADED', reason, { at: summary.at, subject: summary });
  }
}
