import type { JsonSchema } from '../core/types.js';
import type { Column } from '../output/types.js';

/** The fields that reports and services have in common. */
export interface EntryConfig {
  /** A path, a package (with subpath), a `#import`, or a `node:`, `file:` or `data:` URL. Of a list, the first that exists. */
  module?: string | readonly string[];
  /** A name or a dotted path. Omitted: the default export, else the module's only function. */
  export?: string;
  /** The constructor's parameters. */
  params?: Readonly<Record<string, unknown>> | null;
  /** A schema for the parameters, or the path of a JSON or YAML file that holds one. */
  schema?: JsonSchema | string;
  /** Call the export instead of using `new`. */
  factory?: boolean;
  /** Parameter names to pass as separate arguments, in order. `...params` stands for one object with all the others. */
  positional?: readonly string[];
  /** Parameter name → service key, or a list of them. `$context.name` is a field of the call's context. */
  inject?: Readonly<Record<string, string | readonly string[]>> | null;
  /** The key of another entry to start from. */
  extends?: string;
  /** Names of inherited `params` or `inject` to drop. */
  unset?: readonly string[];
  /** Only a template for `extends`, not among the keys. */
  abstract?: boolean;
  /** Shown by `list` and `explain`. */
  description?: string;
  [extension: `x-${string}`]: unknown;
}

/** An entry under `reports`. */
export interface ReportConfig extends EntryConfig {
  /** The service method that supplies the input of `generate`. */
  input?: { service: string; method: string };
  /** The params that a caller may not give; `true` for all that are configured. */
  fixed?: readonly string[] | true;
  /** Chooses the columns of the output and their order, in every format. `extends` replaces the list whole. */
  columns?: readonly Column[];
  /** The name of a download, without an extension. It takes `{key}`, `{date}`, `{params.name}` and `{context.name}`. */
  fileName?: string;
  /** Whatever the app wants to know of a report, such as its menu group or roles. */
  meta?: Readonly<Record<string, unknown>> | null;
  /** Name → values. The entry stands for every combination. */
  matrix?: Readonly<Record<string, readonly unknown[]>>;
}

/** An entry under `variants`. */
type VariantConfig = Omit<ReportConfig, 'extends' | 'abstract' | 'description' | 'meta'>;

/** An entry under `services`. */
export interface ServiceConfig extends EntryConfig {
  /** The method to call at shutdown. */
  dispose?: string;
}

/** The content of a config file, for passing as an object. */
export interface Config {
  /** Key → entry. A string is short for `{ module }`. */
  reports?: Readonly<Record<string, ReportConfig | string>> | null;
  /** Key → entry. Made on first use, once per locator. */
  services?: Readonly<Record<string, ServiceConfig | string>> | null;
  /** The field of a call's context that chooses among the `variants`, such as `tenant` or `user.tenant`. */
  variantBy?: string;
  /** A value of that field → key → entry. For a call with that value, these count as written last in `reports`. */
  variants?: Readonly<Record<string, Readonly<Record<string, VariantConfig | string>> | null>> | null;
  /** Where module paths and `discover` globs start. */
  baseDir?: string;
  /** Other config files, which this one is laid over. */
  include?: readonly string[] | null;
  /** Globs of modules whose subclasses of the base become reports. */
  discover?: readonly string[] | null;
  /** The class that every report must extend. */
  base?: { module: string | readonly string[]; export?: string };
  /** The zone of `${date(…)}` and of times in the output, such as `Europe/Berlin`. Default: UTC. */
  timeZone?: string;
  /** How numbers and dates are written in the output, such as `de-DE`. */
  locale?: string;
  /** The currency of each `money` column that has none, such as `EUR`. A call's own `currency` wins. */
  currency?: string;
  /** What the `context` of every call, and the `meta` of every report, must meet. Each is a schema, or the path of one. */
  schemas?: { context?: JsonSchema | string; meta?: JsonSchema | string } | null;
  $schema?: string;
  [extension: `x-${string}`]: unknown;
}
