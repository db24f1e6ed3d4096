import { KeyTable } from '../data/key-table.js';
import type { LocatorError } from '../errors/locator-error.js';
import { quote, suggest } from '../errors/wording.js';
import type { Catalog } from '../load/compose/compose.js';
import { type Entry, inherit, inputNames, isConcrete } from '../load/compose/draft.js';
import { fillText } from '../load/compose/templates.js';
import { blame, type Source } from '../load/read/source.js';
import type { Context } from '../prepare/context.js';
import type { Maker } from './maker.js';
import { once } from './promises.js';
import { methodOf, type Services } from './services.js';
import { concreteKeys, unknownKey, whyUnknown } from './unknown-key.js';
import type { Data } from './values.js';

/** What was read, beyond the entries. */
export interface Reading {
  /** From the lowest layer up to `root`. */
  sources: readonly Source[];
  root: Source;
  base: Entry | undefined;
  /** The files that `discover` could not load. */
  skipped: readonly LocatorError[];
}

/** One reading of the config and all that has been prepared from it. A call stays with the one it started on. */
export class Registry {
  /** The keys that can be created without waiting. */
  readonly ready = new KeyTable<Maker>();
  /** The config's reports, and over them the registered ones. */
  readonly reports: Map<string, Entry>;
  readonly #preparing = new Map<string, Promise<Maker>>();
  /** The config's own entries under keys that `register` has taken. */
  readonly #replaced = new Map<string, Entry | undefined>();

  constructor(
    readonly reading: Reading,
    catalog: Catalog,
    readonly services: Services,
    readonly context: Context,
  ) {
    this.reports = catalog.reports;
  }

  has(key: unknown): boolean {
    return isConcrete(this.reports.get(key as string));
  }

  keys(): string[] {
    return concreteKeys(this.reports);
  }

  entry(key: unknown): Entry {
    const entry = this.reports.get(key as string);
    if (isConcrete(entry)) return entry;
    const { root, skipped } = this.reading;
    throw unknownKey(key, whyUnknown('report', key, this.reports), { file: root.file }, skipped);
  }

  async service(key: string): Promise<unknown> {
    if (!this.services.has(key))
      throw unknownKey(key, this.services.whyUnknown(key), { file: this.reading.root.file });
    return this.services.get(key);
  }

  /** Prepares a report and makes the services that it injects. Concurrent callers share the work. */
  prepare(key: string): Promise<Maker> {
    const entry = this.entry(key);
    return once(this.#preparing, key, async () => {
      const maker = await this.services.makerOf(entry);
      if (this.reports.get(key) === entry) this.ready.set(key, maker);
      return maker;
    });
  }

  /** The function that supplies the input of `generate`, if the entry has one. Makes its service. */
  async inputOf(entry: Entry): Promise<((params: Data) => unknown) | undefined> {
    const input = inputNames(entry);
    if (!input) return undefined;
    const key = this.services.keyNamed(input.service, entry);
    const service = await this.services.get(key);
    const method = methodOf(service, input.method, key, entry, this.context.env);
    return (params) => method.call(service, params);
  }

  /** Adds or replaces a report. It may extend any other, or the configured one that it replaces. */
  register(key: string, own: Entry): void {
    const configured = this.#replaced.has(key) ? this.#replaced.get(key) : this.reports.get(key);
    const field = own.fields.extends;
    let entry = own;
    if (field) {
      const name = fillText(field, own, this.context.env);
      const parent = name === key ? configured : this.reports.get(name);
      if (!parent) {
        const reason = `extends ${quote(field.value)}, but no report has that key.${suggest(name, this.reports.keys())}`;
        throw blame(field, own)('CONFIG_INVALID', reason);
      }
      entry = inherit(parent, own);
    }
    if (!entry.fields.module && !entry.registered && isConcrete(entry)) {
      throw blame(own.place, own)('CONFIG_INVALID', 'has no module.');
    }
    this.#replaced.set(key, configured);
    this.reports.set(key, entry);
    this.ready.set(key, undefined);
    this.#preparing.delete(key);
  }
}
