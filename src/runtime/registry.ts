import { expected, throwAll } from '../errors/fault.js';
import type { Catalog, Entry, Summary } from './catalog.js';
import type { Core } from './core.js';
import { type Maker, withContext } from './maker.js';
import { mapLimited, once } from './promises.js';
import { methodOf, Services } from './services.js';
import { unknownKey, whyUnknown } from './unknown-key.js';
import type { Data } from './values.js';

/**
 * The keys that can be created without waiting. An object, since V8 finds a literal key in one faster than in a
 * `Map`; without a prototype, so `constructor` and `__proto__` are keys like any other.
 */
export type Ready = Record<string, Maker | undefined>;

/** One catalog and all that has been prepared from it. A call stays with the one it started on. */
export class Registry<Source extends Catalog = Catalog> {
  readonly ready: Ready = Object.create(null);
  readonly services: Services;
  readonly #preparing = new Map<string, Promise<Maker>>();

  constructor(
    readonly catalog: Source,
    readonly core: Core,
  ) {
    this.services = new Services(catalog, core);
  }

  report(key: string): Summary {
    const { reports } = this.catalog;
    const report = reports.get(key);
    if (!report) throw unknownKey(key, whyUnknown('report', key, reports), this.catalog);
    return report;
  }

  async service(key: string): Promise<unknown> {
    if (this.services.has(key)) return this.services.get(key);
    throw unknownKey(key, this.services.whyUnknown(key), { at: this.catalog.at, skipped: [] });
  }

  /** Prepares a report and makes the services that it injects. Concurrent callers share the work. */
  prepare(key: string): Promise<Maker> {
    const report = this.report(key);
    return once(this.#preparing, key, async () => {
      const maker = await this.services.makerOf(await this.catalog.entry(report));
      if (this.catalog.reports.get(key) === report) this.ready[key] = maker;
      return maker;
    });
  }

  /** Prepares `keys`, and where `withInput` says so makes their input services too. Reports all that fail. */
  async preload(keys: readonly string[], withInput = (_key: string) => true): Promise<void> {
    const outcomes = await mapLimited(keys, async (key) => {
      try {
        const { plan } = await this.prepare(key);
        if (withInput(key)) await this.inputOf(plan.entry);
        return [];
      } catch (error) {
        return [expected(error)];
      }
    });
    throwAll([...new Set(outcomes.flat())]);
  }

  /** For a key whose entry has been replaced. */
  forget(key: string): void {
    this.ready[key] = undefined;
    this.#preparing.delete(key);
  }

  /** The function that supplies the input of `generate`, if the entry has one. Makes its service. */
  async inputOf(entry: Entry): Promise<((params: Data, context: unknown) => unknown) | undefined> {
    const { input } = entry;
    if (!input) return undefined;
    const key = this.services.keyNamed(input.service, entry);
    const service = await this.services.get(key);
    const method = methodOf(service, input.method, key, entry, this.catalog.env);
    return (params, context) => method.apply(service, withContext(params, context));
  }
}
