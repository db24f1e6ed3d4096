import type { ComposedConfig } from '../config/compose.js';
import { inherit, isConcrete, type RawEntry } from '../config/raw-entry.js';
import { ResolvedEntry } from '../config/resolved-entry.js';
import { fillVariables } from '../config/templates.js';
import type { Catalog, EntryMap } from '../core/catalog.js';
import type { LoadedExport } from '../core/exports.js';
import type { Snapshot } from '../core/snapshot.js';
import type { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError, createError, type Position, throwIfAny } from '../errors/problem.js';
import { didYouMean, quote } from '../errors/wording.js';
import type { LoadedModule, ModuleLoader } from '../modules/loader.js';
import type { Environment } from '../params/variables.js';
import { locate, type Source } from '../parse/source.js';
import type { LoadedValidator } from '../schema/compile.js';
import { filePosition } from '../system/paths.js';
import type { EntrySchemas, EntryValidator } from './entry-schemas.js';
import { compileLiteralCopier } from './literal-copier.js';
import { chooseModule, importEntryModule } from './modules.js';
import { findMetaErrors } from './settings.js';
import { LoadedVariants } from './variants.js';

/** The reports or the services of a config. */
export class ConfigSection implements EntryMap<ResolvedEntry> {
  readonly #resolved = new WeakMap<RawEntry, ResolvedEntry>();

  constructor(
    /** All entries, including the abstract ones. */
    readonly rawEntries: Map<string, RawEntry>,
    private readonly env: Environment,
  ) {}

  keys(): string[] {
    const keys: string[] = [];
    this.rawEntries.forEach((raw, key) => {
      if (isConcrete(raw)) keys.push(key);
    });
    return keys;
  }

  get(key: string): ResolvedEntry | undefined {
    const raw = this.rawEntries.get(key);
    if (!isConcrete(raw)) return undefined;
    if (!this.#resolved.has(raw)) this.#resolved.set(raw, new ResolvedEntry(raw, this.env));
    return this.#resolved.get(raw);
  }

  all(): ResolvedEntry[] {
    return this.keys().flatMap((key) => this.get(key) ?? []);
  }

  isAbstract(key: string): boolean {
    return this.rawEntries.has(key) && !isConcrete(this.rawEntries.get(key));
  }
}

/** All that loading one version of the config produced, apart from its entries. */
export interface LoadContext {
  /** The config files, from the lowest layer up to `root`. */
  sources: readonly Source[];
  root: Source;
  base: ResolvedEntry | undefined;
  discoverErrors: readonly LocatorError[];
  env: Environment;
  loader: ModuleLoader;
  schemas: EntrySchemas;
  defaultOptions: Catalog['defaultOptions'];
  contextSchema: { validator: EntryValidator; at: Position } | undefined;
  metaSchema: EntryValidator | undefined;
}

/** The Catalog of a config on disk. Modules are imported and schemas compiled as they are asked for. */
export class LoadedCatalog implements Catalog {
  readonly reports: ConfigSection;
  readonly services: ConfigSection;
  readonly variants: LoadedVariants | undefined;
  readonly base: ResolvedEntry | undefined;
  readonly files: readonly string[];
  readonly at: Position;
  readonly discoverErrors: readonly LocatorError[];
  readonly env: Environment;
  readonly defaultOptions: Catalog['defaultOptions'];
  readonly contextSchema: LoadContext['contextSchema'];

  readonly compileCopier = compileLiteralCopier;
  /**
   * The configured entries that `register` has replaced. A later `register` of the same key extends the
   * original.
   */
  readonly #replaced = new Map<string, RawEntry | undefined>();

  constructor(
    composed: ComposedConfig,
    readonly context: LoadContext,
  ) {
    const { sources, root, env } = context;
    this.reports = new ConfigSection(composed.reports, env);
    this.services = new ConfigSection(composed.services, env);
    this.variants = composed.variants && new LoadedVariants(composed.variants, env);
    this.base = context.base;
    this.files = sources.flatMap(({ file }) => file ?? []).reverse();
    this.at = root.file === undefined ? {} : filePosition(root.file);
    this.discoverErrors = context.discoverErrors;
    this.env = env;
    this.defaultOptions = context.defaultOptions;
    this.contextSchema = context.contextSchema;
    this.#checkMeta(composed.reports.values());
  }

  /** Lists the standard reports, and then those of each variant. */
  allReports(): ResolvedEntry[] {
    return [...this.reports.all(), ...(this.variants?.all() ?? [])];
  }

  serviceNames(): string[] {
    const names = new Set(this.services.keys());
    for (const entry of [...this.services.all(), ...this.allReports()]) {
      // An unset variable in a service's key is reported when the service is needed.
      catchLocatorError(() => entry.usedServices.map(({ value }) => names.add(value)));
    }
    return [...names];
  }

  async loadEntry(report: ResolvedEntry): Promise<ResolvedEntry> {
    return report;
  }

  chooseModule(entry: ResolvedEntry): Promise<void> {
    return chooseModule(entry, this.context.loader, this.env);
  }

  importModule(entry: ResolvedEntry): Promise<LoadedModule> {
    return importEntryModule(entry, this.context.loader, this.env);
  }

  async loadValidators(entry: ResolvedEntry, exported: LoadedExport): Promise<LoadedValidator[]> {
    const { schemas } = this.context;
    const validators = [
      await schemas.getConfiguredValidator(entry),
      await schemas.getStaticValidator(entry, exported),
    ];
    return validators.filter((validator) => validator !== undefined);
  }

  /** Adds or replaces a report. It may extend any other, or the configured one that it replaces. */
  register(key: string, own: RawEntry): void {
    const { rawEntries } = this.reports;
    const configured = this.#replaced.has(key) ? this.#replaced.get(key) : rawEntries.get(key);
    const field = own.fields.extends;
    const name = field && fillVariables(field, own, this.env);
    let raw = own;
    if (field && name !== undefined) {
      const parent = name === key ? configured : rawEntries.get(name);
      if (!parent) {
        const reason = `extends ${quote(field.value)}, but no report has that key.${didYouMean(name, rawEntries.keys())}`;
        throw createError('CONFIG_INVALID', reason, { at: locate(field), subject: own });
      }
      raw = inherit(parent, own);
    }
    if (!raw.fields.module && !raw.registered && isConcrete(raw)) {
      throw createError('CONFIG_INVALID', 'has no module.', { at: locate(own.location), subject: own });
    }
    this.#checkMeta([raw]);
    this.#replaced.set(key, configured);
    rawEntries.set(key, raw);
    this.variants?.register(key, own, name);
  }

  /** Throws `CONFIG_INVALID` unless each report meets `schemas.meta`. A blocked one cannot run, and is incomplete. */
  #checkMeta(entries: Iterable<RawEntry>): void {
    const { metaSchema } = this.context;
    if (!metaSchema) return;
    const reports = [...entries].filter((raw) => isConcrete(raw) && !raw.blocked);
    throwIfAny(reports.flatMap((raw) => findMetaErrors(new ResolvedEntry(raw, this.env), metaSchema)));
  }
}

export type LoadedSnapshot = Snapshot<LoadedCatalog>;
