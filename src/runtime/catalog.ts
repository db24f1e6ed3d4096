// The seam between the two halves. `load/` makes a Catalog from config files, and a built module holds one.
// Any property of an entry may be worked out only when it is read, and may then throw a `LocatorError`.
import type { ErrorObject } from 'ajv';
import type { Position, Subject } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import type { Exports } from './exports.js';
import type { Target } from './target.js';
import type { JsonSchema } from './types.js';
import type { Rule } from './validation/defaults.js';
import type { Data, Shallow } from './values.js';
import type { Environment } from './variables.js';

/** A name from the config, with its variables filled in. */
export interface Name {
  value: string;
  at: Position;
}

/** Where a configured value came from, which decides whether its text may be converted, and shown. */
export interface Provenance {
  from: 'file' | 'code' | 'caller' | 'environment';
  /** As typed without quotes in a file; for the environment, the string that names the variable. */
  written?: string | undefined;
}

/** Where a configured value stands, and the same for each of its parts. */
export interface Origin extends Provenance {
  at: Position;
  nameAt: Position;
  parts?: Readonly<Record<string, Origin>> | undefined;
}

export interface Param {
  /** Text that has variables is a `Template`. */
  value: unknown;
  nameAt: Position;
  origin: Origin;
}

/** What is known of a report without waiting. */
export interface Summary extends Subject {
  at: Position;
  description?: string | undefined;
  meta?: Data | undefined;
}

/** A report, a service or the base class, with `include`, `extends` and `matrix` applied. */
export interface Entry extends Summary {
  keyAt: Position;
  /** As written, for display. Unset for a class given to `register`. */
  module?: string | undefined;
  export?: (Name & { written: string }) | undefined;
  /** The line that names the export: `export`, else `module`. */
  exportAt: Position;
  /** The line of `schema`, else of the entry. */
  schemaAt: Position;
  factory?: boolean | undefined;
  positional?: readonly string[] | undefined;
  params: Readonly<Record<string, Param>>;
  fixed?: readonly string[] | undefined;
  inject: Readonly<Record<string, Name>>;
  input?: { service: Name; method: Name } | undefined;
  dispose?: Name | undefined;
}

/** The reports or the services. Abstract entries are not among them. */
export interface Entries<Item = Summary> {
  keys(): string[];
  get(key: string): Item | undefined;
  isAbstract(key: string): boolean;
}

export interface Module {
  exports: Exports;
  /** Set if a transpiler gave this module its own copies of others: the exports of `other` as it sees them. */
  viewOf?: ((other: Module) => Promise<Exports>) | undefined;
}

/** One of ajv's functions. It changes nothing. */
export interface Check {
  (value: unknown): boolean;
  errors?: ErrorObject[] | null | undefined;
}

/** A compiled JSON Schema. */
export interface Validator {
  /** It refers to nothing outside itself. */
  schema?: JsonSchema;
  check: Check;
  /** Where the defaults go, the root's rule first. Empty if there are none. */
  rules: readonly Rule[];
  /** The branches and conditions that `rules` refer to. */
  tests: readonly Check[];
  /** It uses the app's own keywords or formats, whose answer may change. */
  varies?: boolean;
}

export interface Catalog {
  reports: Entries;
  services: Entries<Entry>;
  base: Entry | undefined;
  /** The config files, the main one first. */
  files: readonly string[];
  /** The config as a whole. */
  at: Position;
  /** The files that `discover` could not load. */
  skipped: readonly LocatorError[];
  env: Environment;
  /** Every service that the config defines or asks for. */
  serviceNames(): readonly string[];
  /** All of a report's entry, which a large built catalogue keeps in another file. */
  entry(report: Summary): Promise<Entry>;
  module(entry: Entry): Promise<Module>;
  /** The entry's schema, then the static one of its export, as far as they exist. */
  validators(entry: Entry, target: Target): Promise<Validator[]>;
  /** For the params of each call. Only a host that may generate code has one. */
  shallow?: Shallow;
  /** Tells the host of something doubtful. */
  warn(message: string): void;
}
