/// <reference lib="esnext.disposable" preserve="true" />

import type { LocatorError } from '../errors/locator-error.js';
import type { JsonSchema, ReportConfig } from '../load/config.js';
import type { BaseClass } from '../load/options.js';
import type { Format } from '../output/dataset.js';
import type { AnyParams, InputOf, OutputOf, ReportType, UntypedReport } from './inference.js';

/** The options of `createReport` and `createReportSync`. */
export interface CreateOptions {
  /** Convert the caller's text to numbers and booleans where the schema wants them: for queries and forms. */
  coerce?: boolean | undefined;
}

/** The options of `generate`. */
export interface GenerateOptions<Input = unknown> extends CreateOptions {
  /** Used in place of the entry's `input`, whose service is then not made. */
  input?: Input | undefined;
}

/** The options of `display`. */
export interface DisplayOptions<Input = unknown> extends GenerateOptions<Input> {
  /** One of `render`'s formats, or one that the report's own `display` knows. Default: `table`. */
  format?: Format | (string & {}) | undefined;
}

/** What `describe` says of a report. Environment variables appear as written, never as their values. */
export interface Description {
  key: string;
  description: string | undefined;
  /** Undefined for a class given to `register`. */
  module: string | undefined;
  export: string;
  /** The configured params, without schema defaults. */
  params: Record<string, unknown>;
  /** The entry's schema, then the export's static one, as far as they exist. */
  schemas: JsonSchema[];
  /** Where each param was written; undefined for a config from code. */
  origins: Record<string, { file: string | undefined; line: number | undefined }>;
}

export type UntypedReports = Record<string, UntypedReport>;
export type ReportTypes<Reports> = { [K in keyof Reports]: ReportType };

type Key<Reports> = keyof Reports & string;

/** Params may be left out if none is required. With `coerce` they are text of any shape, checked at run time. */
type Call<Params, Options> =
  | (Record<never, never> extends Params
      ? [params?: Params | undefined, options?: Options]
      : [params: Params, options?: Options])
  | [params: AnyParams | undefined, options: Options & { coerce: true }];

/** Creates reports by key. `Reports` is the interface that `report-locator types` writes. */
export interface Locator<Reports extends ReportTypes<Reports> = UntypedReports> extends AsyncDisposable {
  /** A new report, with `params` laid over the configured ones and validated. */
  createReport<K extends Key<Reports>>(
    key: K,
    ...call: Call<Reports[K]['params'], CreateOptions>
  ): Promise<Reports[K]['report']>;
  /** The same without `await`, for a key that has been preloaded or created before. */
  createReportSync<K extends Key<Reports>>(
    key: K,
    ...call: Call<Reports[K]['params'], CreateOptions>
  ): Reports[K]['report'];
  /** Prepares keys (default: all) and makes their services. */
  preload(keys?: readonly Key<Reports>[]): Promise<void>;
  /** Creates a report, fetches the entry's `input` unless one is passed, and returns `report.generate(input)`. */
  generate<K extends Key<Reports>>(
    key: K,
    ...call: Call<Reports[K]['params'], GenerateOptions<InputOf<Reports[K]['report']>>>
  ): Promise<OutputOf<Reports[K]['report']>>;
  /** Generates, then returns `report.display(output, options)` or else `render(output, options)`. */
  display<K extends Key<Reports>>(
    key: K,
    ...call: Call<Reports[K]['params'], DisplayOptions<InputOf<Reports[K]['report']>>>
  ): Promise<string>;
  /** The shared instance of a service. `Service` is the caller's word, and is not checked. */
  getService<Service = unknown>(key: string): Promise<Service>;
  /** Whether there is such a report. With typed keys, it narrows a string to a key. */
  has: string extends keyof Reports ? (key: unknown) => boolean : (key: unknown) => key is Key<Reports>;
  /** The keys of all reports, without abstract ones. */
  keys(): Key<Reports>[];
  /** The absolute paths of the config files in force: the main one, then those it includes. */
  readonly files: readonly string[];
  /** The resolved entry of a report. Imports its module, but constructs nothing. */
  describe(key: Key<Reports>): Promise<Description>;
  /** Every problem in all reports and services. Imports, but constructs nothing. */
  check(): Promise<LocatorError[]>;
  /** Adds or replaces a report from code. It outlasts reloads. */
  register(key: string, classOrEntry: BaseClass | ((params: never) => unknown) | ReportConfig | string): void;
  /** Reads the config again and swaps it in whole, or rejects and keeps the last good one. */
  reload(): Promise<void>;
  /** Stops watching, then disposes of the services, newest first. */
  dispose(): Promise<void>;
}
