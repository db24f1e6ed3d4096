import { expected, type Position } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { quote, suggest } from '../errors/wording.js';
import type { Catalog, Entries } from '../runtime/catalog.js';
import type { Target } from '../runtime/target.js';
import type { Environment } from '../runtime/variables.js';
import type { Composed } from './compose/compose.js';
import { type Draft, inherit, isConcrete } from './compose/draft.js';
import { textOf } from './compose/templates.js';
import { literal } from './literal.js';
import type { Loaded, Loader } from './modules/loader.js';
import { wholeFile } from './read/paths.js';
import { blame, type Source } from './read/source.js';
import type { Schemas } from './schema/schemas.js';
import type { LoadedValidator } from './schema/validators.js';
import { Settled } from './settled.js';
import { warn } from './warn.js';

/** The reports or the services of a config. */
export class Section implements Entries<Settled> {
  readonly #settled = new WeakMap<Draft, Settled>();

  constructor(
    /** Abstract ones too. */
    readonly drafts: Map<string, Draft>,
    private readonly env: Environment,
  ) {}

  keys(): string[] {
    return [...this.drafts.keys()].filter((key) => isConcrete(this.drafts.get(key)));
  }

  get(key: string): Settled | undefined {
    const draft = this.drafts.get(key);
    if (!isConcrete(draft)) return undefined;
    if (!this.#settled.has(draft)) this.#settled.set(draft, new Settled(draft, this.env));
    return this.#settled.get(draft);
  }

  all(): Settled[] {
    return this.keys().flatMap((key) => this.get(key) ?? []);
  }

  isAbstract(key: string): boolean {
    return this.drafts.has(key) && !isConcrete(this.drafts.get(key));
  }
}

/** What one reading of the config came to, beyond its entries. */
export interface Reading {
  /** From the lowest layer up to `root`. */
  sources: readonly Source[];
  root: Source;
  base: Settled | undefined;
  skipped: readonly LocatorError[];
  env: Environment;
  loader: Loader;
  schemas: Schemas;
}

/** The Catalog of a config on disk. Modules are imported and schemas compiled as they are asked for. */
export class LoadedCatalog implements Catalog {
  readonly reports: Section;
  readonly services: Section;
  readonly base: Settled | undefined;
  readonly files: readonly string[];
  readonly at: Position;
  readonly skipped: readonly LocatorError[];
  readonly env: Environment;
  readonly warn = warn;
  readonly shallow = literal;
  /** The config's own entries under keys that `register` has taken. */
  readonly #replaced = new Map<string, Draft | undefined>();

  constructor(
    composed: Composed,
    readonly reading: Reading,
  ) {
    const { sources, root, env } = reading;
    this.reports = new Section(composed.reports, env);
    this.services = new Section(composed.services, env);
    this.base = reading.base;
    this.files = sources.flatMap(({ file }) => file ?? []).reverse();
    this.at = root.file === undefined ? {} : wholeFile(root.file);
    this.skipped = reading.skipped;
    this.env = env;
  }

  serviceNames(): string[] {
    const names = new Set(this.services.keys());
    for (const entry of [...this.services.all(), ...this.reports.all()]) {
      try {
        for (const { value } of entry.servicesNamed) names.add(value);
      } catch (error) {
        // An unset variable is reported where the service is needed.
        expected(error);
      }
    }
    return [...names];
  }

  async entry(report: Settled): Promise<Settled> {
    return report;
  }

  module(entry: Settled): Promise<Loaded> {
    return this.reading.loader.load(entry, this.env);
  }

  async validators(entry: Settled, target: Target): Promise<LoadedValidator[]> {
    const { schemas } = this.reading;
    return [await schemas.own(entry), await schemas.ofExport(entry, target)].filter(
      (one) => one !== undefined,
    );
  }

  /** Adds or replaces a report. It may extend any other, or the configured one that it replaces. */
  register(key: string, own: Draft): void {
    const { drafts } = this.reports;
    const configured = this.#replaced.has(key) ? this.#replaced.get(key) : drafts.get(key);
    const field = own.fields.extends;
    let draft = own;
    if (field) {
      const name = textOf(field, own, this.env);
      const parent = name === key ? configured : drafts.get(name);
      if (!parent) {
        const reason = `extends ${quote(field.value)}, but no report has that key.${suggest(name, drafts.keys())}`;
        throw blame(field, own)('CONFIG_INVALID', reason);
      }
      draft = inherit(parent, own);
    }
    if (!draft.fields.module && !draft.registered && isConcrete(draft)) {
      throw blame(own.place, own)('CONFIG_INVALID', 'has no module.');
    }
    this.#replaced.set(key, configured);
    drafts.set(key, draft);
  }
}
