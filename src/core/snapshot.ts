import { createError, rethrowUnlessLocatorError, throwIfAny } from '../errors/problem.js';
import { formatBullets } from '../errors/wording.js';
import { mapConcurrently, memoizeAsync } from '../util/promises.js';
import type { PlainObject } from '../util/values.js';
import type { Catalog, Entry, EntrySummary } from './catalog.js';
import { createVariantReader, type VariantReader } from './context.js';
import { type PreparedEntry, withContext } from './prepared-entry.js';
import { explainUnknownKey, getServiceMethod, ServiceContainer, type SharedState } from './services.js';

/**
 * The standard reports that can be created without waiting, by key. V8 finds a literal key faster in an object than in a `Map`.
 * The object has no prototype, so `constructor` and `__proto__` are keys like any other.
 */
export type ReadyReports = Record<string, PreparedEntry | undefined>;

/** Names a report as a variant sees it, or else the standard one. */
export interface ReportId {
  key: string;
  variant?: string | undefined;
}

/** Calls the service method that an entry names as its `input`. */
export type InputFetcher = (params: PlainObject, context: unknown) => unknown;

/**
 * One version of the config, and all that has been prepared from it. A reload replaces the whole snapshot, and a call
 * finishes on the one that it started with. So no call sees a mixture of two configs.
 */
export class Snapshot<CatalogType extends Catalog = Catalog> {
  readonly ready: ReadyReports = Object.create(null);
  /** The same for the reports that variants change, by key and then by variant. */
  readonly #readyVariants: Record<string, Map<string, PreparedEntry> | undefined> = Object.create(null);
  readonly services: ServiceContainer;
  readonly #preparing = new WeakMap<EntrySummary, Promise<PreparedEntry>>();
  readonly readVariant: VariantReader;

  constructor(
    readonly catalog: CatalogType,
    readonly shared: SharedState,
  ) {
    this.readVariant = createVariantReader(catalog.variants?.by);
    this.services = new ServiceContainer(catalog, shared, this.readVariant);
  }

  /** Returns the report that a call with this context gets. */
  chooseReport(key: string, context: unknown): EntrySummary {
    return this.getReport(key, this.readVariant(context));
  }

  /** Looks up a report as a variant sees it, and throws `UNKNOWN_KEY` if there is none. */
  getReport(key: string, variant?: string): EntrySummary {
    const { reports, discoverErrors, at } = this.catalog;
    const report = this.#findVariantEntry(key, variant) ?? reports.get(key);
    if (report) return report;
    const failures = discoverErrors.map(({ message }) => message);
    const hint = failures.length > 0 ? ` It may be where discover failed:${formatBullets(failures, 5)}` : '';
    const details = { at, key: typeof key === 'string' ? key : undefined, cause: discoverErrors[0] };
    throw createError('UNKNOWN_KEY', explainUnknownKey('report', key, reports) + hint, details);
  }

  /** Returns a report that has been prepared, and so can be created without waiting. */
  findReady(key: string, variant?: string): PreparedEntry | undefined {
    const ofVariant = variant === undefined ? undefined : this.#readyVariants[key]?.get(variant);
    return ofVariant ?? (this.#findVariantEntry(key, variant) ? undefined : this.ready[key]);
  }

  /** Drops what was prepared for a key whose entry has been replaced. */
  forget(key: string): void {
    this.ready[key] = undefined;
    this.#readyVariants[key] = undefined;
  }

  /** Prepares a report, and makes the services that it injects. Calls that overlap share the work. */
  prepareOnce(report: EntrySummary): PreparedEntry | Promise<PreparedEntry> {
    const { key = '', variant } = report;
    return (
      this.findReady(key, variant) ??
      memoizeAsync(this.#preparing, report, async () => {
        const { catalog, services } = this;
        const prepared = await services.prepare(await catalog.loadEntry(report));
        // `register` may have replaced the entry in the meantime.
        if ((this.#findVariantEntry(key, variant) ?? catalog.reports.get(key)) !== report) return prepared;
        if (variant === undefined) this.ready[key] = prepared;
        else this.#readyVariants[key] = (this.#readyVariants[key] ?? new Map()).set(variant, prepared);
        return prepared;
      })
    );
  }

  /** Lists `keys`, and then each of them again for every variant that changes it. */
  listWithVariants(keys: readonly string[]): ReportId[] {
    const { variants } = this.catalog;
    const wanted = new Set(keys);
    const reports: ReportId[] = keys.map((key) => ({ key }));
    for (const variant of variants?.names() ?? []) {
      for (const key of variants?.getReports(variant)?.keys() ?? [])
        if (wanted.has(key)) reports.push({ key, variant });
    }
    return reports;
  }

  /** Prepares reports, and makes the input service of each that `needsInput` accepts. It rejects with all failures. */
  async preload(
    reports: readonly ReportId[],
    needsInput = (_key: string) => true,
    pause?: () => unknown,
  ): Promise<void> {
    const errors = await mapConcurrently(reports, async ({ key, variant }) => {
      if (pause) await pause();
      try {
        const { entry } = await this.prepareOnce(this.getReport(key, variant));
        if (needsInput(key)) await this.getInputFetcher(entry);
        return [];
      } catch (error) {
        return [rethrowUnlessLocatorError(error)];
      }
    });
    throwIfAny([...new Set(errors.flat())]);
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

  #findVariantEntry(key: string, variant: string | undefined): EntrySummary | undefined {
    return variant === undefined ? undefined : this.catalog.variants?.getReports(variant)?.get(key);
  }
}
