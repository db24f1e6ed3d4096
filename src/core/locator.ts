import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { toContent } from '../output/content.js';
import { render } from '../output/render.js';
import { toStream } from '../output/stream.js';
import type { Catalog } from './catalog.js';
import { describeReport, listReports } from './describe.js';
import { disposedError, Lifetime } from './lifetime.js';
import { warnOfMisspeltServices } from './options.js';
import type { PreparedEntry } from './prepared-entry.js';
import { runReport } from './run.js';
import { type ReadyReports, Snapshot } from './snapshot.js';
import type {
  BuiltLocator,
  BuiltLocatorOptions,
  CreateOptions,
  DisplayOptions,
  GenerateOptions,
} from './types.js';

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
  /** The snapshot's `ready`, kept here to save the warm path a step. It is empty once the locator is disposed. */
  #ready: ReadyReports;
  #disposal: Promise<void> | undefined;
  declare readonly files: readonly string[];

  constructor(catalog: CatalogType, { services = {}, base }: BuiltLocatorOptions) {
    const provided = new Map(Object.entries(services).filter(([, service]) => service !== undefined));
    warnOfMisspeltServices(provided.keys(), catalog);
    const lifetime = new Lifetime();
    for (const service of [this, ...provided.values()]) lifetime.neverDispose(service);
    this.#snapshot = new Snapshot(catalog, { provided, baseOption: base, lifetime, locator: this });
    this.#ready = this.#snapshot.ready;
    // Like the methods, this is an own property, so it survives `{ ...locator }` and a Proxy.
    Object.defineProperty(this, 'files', { enumerable: true, get: () => [...this.#snapshot.catalog.files] });
  }

  createReport = async (key: string, params?: unknown, options?: CreateOptions) => {
    const prepared = this.#findReady(key) ?? (await this.snapshot.prepare(key));
    return prepared.create(params, options, false);
  };

  createReportSync = (key: string, params?: unknown, options?: CreateOptions) => {
    const prepared = this.#findReady(key);
    if (prepared === undefined) throw this.#notPreloadedError(key);
    return prepared.create(params, options, true);
  };

  preload = async (keys?: readonly string[] | string) =>
    this.preloadKeys(typeof keys === 'string' ? [keys] : keys && [...keys]);

  generate = async (key: string, params?: unknown, options?: GenerateOptions) => {
    return (await runReport(this.snapshot, key, params, options ?? {})).output;
  };

  display = async (key: string, params?: unknown, options?: DisplayOptions) => {
    const { show, format } = await runReport(this.snapshot, key, params, options ?? {});
    return render(await show(format), format);
  };

  stream = async (key: string, params?: unknown, options?: DisplayOptions) => {
    const { show, format } = await runReport(this.snapshot, key, params, options ?? {});
    return toStream(await toContent(await show(format), format, 'streamed'));
  };

  getService = async <Service>(key: string) => this.snapshot.services.get(key) as Promise<Service>;

  describe = async (key: string) => describeReport(this.snapshot, key);

  // These three do no work, so they still answer after `dispose`.
  has = (key: unknown) => this.#snapshot.catalog.reports.get(key as string) !== undefined;
  keys = () => this.#snapshot.catalog.reports.keys();
  list = () => listReports(this.#snapshot);

  dispose = () => {
    this.#ready = Object.create(null);
    this.#disposal ??= this.shutDown();
    return this.#disposal;
  };

  [ASYNC_DISPOSE] = () => this.dispose();

  /** The snapshot that a new call starts with. Reading it throws `DISPOSED` once the locator is disposed. */
  get snapshot(): Snapshot<CatalogType> {
    if (this.#disposal) throw disposedError();
    return this.#snapshot;
  }

  protected get isDisposed(): boolean {
    return this.#disposal !== undefined;
  }

  /** Puts a new config in force, in one step. */
  protected replaceSnapshot(next: Snapshot<CatalogType>): void {
    this.#snapshot = next;
    this.#ready = next.ready;
  }

  protected preloadKeys(keys: readonly string[] | undefined): Promise<void> {
    return this.snapshot.preload(keys ?? this.keys());
  }

  protected shutDown(): Promise<void> {
    return this.#snapshot.shared.lifetime.end();
  }

  #findReady(key: unknown): PreparedEntry | undefined {
    return typeof key === 'string' ? this.#ready[key] : undefined;
  }

  #notPreloadedError(key: string): LocatorError {
    const report = this.snapshot.getReport(key);
    const reason = 'is not prepared yet. Await preload() first, or use createReport().';
    return createError('NOT_PRELOADED', reason, { at: report.at, subject: report });
  }
}
