// The Catalog is all that the locator knows of a config. It has two makers: loaded/catalog.ts reads config files,
// and built/catalog.ts reads a module that `report-locator build` wrote.
//
// A loaded entry works out each property when it is read. So reading one may throw a LocatorError, such as for an
// environment variable that is not set.

import type { LocatorError } from '../errors/locator-error.js';
import type { Position, Subject } from '../errors/problem.js';
import type { Validator } from '../json-schema/validator.js';
import type { CopierCompiler } from '../params/builder.js';
import type { ParamsEntry } from '../params/entry.js';
import type { Environment } from '../params/variables.js';
import type { PlainObject } from '../util/values.js';
import type { ImportedModule, LoadedExport } from './exports.js';

/** A name from the config, such as that of a service or a method, with its variables filled in. */
export interface ConfiguredName {
  value: string;
  at: Position;
}

/** What `list` needs to know of a report. A large built catalogue keeps the rest of the entry in another file. */
export interface EntrySummary extends Subject {
  at: Position;
  description?: string | undefined;
  meta?: PlainObject | undefined;
}

/** A report, a service or the base class, after `include`, `extends`, `matrix` and a variant have been applied. */
export interface Entry extends EntrySummary, ParamsEntry {
  /** The specifier as it was written, for messages. A class that was given to `register` has none. */
  module?: string | undefined;
  export?: (ConfiguredName & { written: string }) | undefined;
  /** The position of `export`, or else that of `module`. */
  exportAt: Position;
  factory?: boolean | undefined;
  positional?: readonly string[] | undefined;
  /** For each param that is injected: the key of a service, a field of `$context`, or a list of those. */
  inject: Readonly<Record<string, ConfiguredName | readonly ConfiguredName[]>>;
  input?: { service: ConfiguredName; method: ConfiguredName } | undefined;
  dispose?: ConfiguredName | undefined;
  /** These two may hold a `Template` wherever the config has a variable. */
  columns?: { list: readonly unknown[]; at: Position; eachAt?: readonly Position[] } | undefined;
  fileName?: { template: unknown; at: Position } | undefined;
}

/** The reports or the services, by key. `keys` and `get` leave out abstract entries. */
export interface EntryMap<Item = EntrySummary> {
  keys(): string[];
  get(key: string): Item | undefined;
  isAbstract(key: string): boolean;
}

export interface Variants {
  /** The field of the context whose value chooses a variant. */
  by: ConfiguredName;
  names(): string[];
  /** Returns the reports that a variant changes, by key. It is undefined for a value that has no variant. */
  getReports(variant: string): ReadonlyMap<string, EntrySummary> | undefined;
}

export interface Catalog {
  reports: EntryMap;
  variants: Variants | undefined;
  services: EntryMap<Entry>;
  base: Entry | undefined;
  /** The config files, with the main one first. */
  files: readonly string[];
  /** The position of the config as a whole. */
  at: Position;
  /** An error for each file that `discover` could not load. */
  discoverErrors: readonly LocatorError[];
  env: Environment;
  /** The config's `timeZone`, `locale` and `currency`, and the CLI's `now`. A call's own options win. */
  defaultOptions: { timeZone?: string; locale?: string; currency?: string; now?: Date };
  /** The config's `schemas.context`. */
  contextSchema: { validator: Validator; at: Position } | undefined;
  /** Lists every service that the config defines or asks for. */
  serviceNames(): readonly string[];
  loadEntry(report: EntrySummary): Promise<Entry>;
  importModule(entry: Entry): Promise<ImportedModule>;
  /** Loads the validators of the entry's `schema` and of the export's `static schema`, as far as those exist. */
  loadValidators(entry: Entry, exported: LoadedExport): Promise<Validator[]>;
  /** Speeds up the copy of the params that each call makes. */
  compileCopier?: CopierCompiler;
}
