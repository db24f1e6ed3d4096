import { createError, rethrowUnlessLocatorError, throwIfAny } from '../errors/problem.js';
import { formatBullets } from '../errors/wording.js';
import { mapConcurrently, memoizeAsync } from '../util/promises.js';
import type { PlainObject } from '../util/values.js';
import type { Catalog, Entry, EntrySummary } from './catalog.js';
import { type PreparedEntry, prepareEntry, withContext } from './prepared-entry.js';
import { explainUnknownKey, getServiceMethod, ServiceContainer, type SharedState } from './services.js';

/**
 * The reports that can be created without waiting, by key. V8 finds a literal key faster in an object than in a `Map`.
 * The object has no prototype, so `constructor` and `__proto__` are keys like any other.
 */
export type ReadyReports = Record<string, PreparedEntry | undefined>;

/** Calls the service method that an entry names as its `input`. */
export type InputFetcher = (params: PlainObject, context: unknown) => unknown;

/**
 * One version of the config, and all that has been prepared from it. A reload replaces the whole snapshot, and a call
 * finishes on the one that it started with. So no call sees a mixture of two configs.
 */
export class Snapshot<CatalogType extends Catalog = Catalog> {
  readonly ready: ReadyReports = Object.create(null);
  readonly services: ServiceContainer;
  readonly #preparing = new Map<string, Promise<PreparedEntry>>();

  constructor(
    readonly catalog: CatalogType,
    readonly shared: SharedState,
  ) {
    this.services = new ServiceContainer(catalog, shared);
  }

  /** Looks up a report, and throws `UNKNOWN_KEY` if there is none. */
  getReport(key: string): EntrySummary {
    const { reports, discoverErrors, at } = this.catalog;
    const report = reports.get(key);
    if (report) return report;
    const failures = discoverErrors.map(({ message }) => message);
    const hint = failures.length > 0 ? ` It may be where discover failed:${formatBullets(failures, 5)}` : '';
    const details = { at, key: typeof key === 'string' ? key : undefined, cause: discoverErrors[0] };
    throw createError('UNKNOWN_KEY', explainUnknownKey('report', key, reports) + hint, details);
  }

  /** Prepares a report, and makes the services that it injects. Calls that overlap share the work. */
  prepareOnce(key: string): PreparedEntry | Promise<PreparedEntry> {
    const report = this.getReport(key);
    return (
      this.ready[key] ??
      memoizeAsync(this.#preparing, key, async () => {
        const { catalog, shared, services } = this;
        const entry = await catalog.loadEntry(report);
        const prepared = await prepareEntry(
          entry,
          catalog,
          shared.baseOption,
          services.createInjector(entry),
        );
        // `register` may have replaced the entry in the meantime.
        if (catalog.reports.get(key) === report) this.ready[key] = prepared;
        return prepared;
      })
    );
  }

  /** Prepares `keys`, and makes the input service of each that `needsInput` accepts. It rejects with all failures. */
  async preload(keys: readonly string[], needsInput = (_key: string) => true): Promise<void> {
    const errors = await mapConcurrently(keys, async (key) => {
      try {
        const { entry } = await this.prepareOnce(key);
        if (needsInput(key)) await this.getInputFetcher(entry);
        return [];
      } catch (error) {
        return [rethrowUnlessLocatorError(error)];
      }
    });
    throwIfAny([...new Set(errors.flat())]);
  }

  /** Drops what was prepared for a key whose entry has been replaced. */
  forget(key: string): void {
    this.ready[key] = undefined;
    this.#preparing.delete(key);
  }

  /** Makes the service of the entry's `input`, and returns a function that calls its method. */
  async getInputFetcher(entry: Entry): Promise<InputFetcher | undefined> {
    const { input } = entry;
    if (!input) return undefined;
    const key = this.services.checkKey(input.service, entry);
    const service = await this.services.get(key);
    const method = getServiceMethod(service, input.method, key, { subject: entry, env: this.catalog.env });
    return (params, context) => method.apply(service, withContext(params, context));
  }
}
