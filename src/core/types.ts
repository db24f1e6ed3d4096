/// <reference lib="es2018.asynciterable" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />

import type { Column, RenderOptions } from '../output/types.js';
import type { AnyParams, InputOf, OutputOf, ReportType, UntypedReport } from './inference.js';

declare global {
  // The DOM's types or Node's add the members. With these declarations, a project that has neither still compiles.
  interface ReadableStream<R> {}
  interface AbortSignal {}
}

/** A JSON Schema: draft-04 to 2020-12. */
export type JsonSchema = boolean | { readonly [keyword: string]: unknown };

/** Any class, abstract ones too. */
export type BaseClass = (abstract new (...args: never) => unknown) & { readonly prototype: object };

/** What `around` is told of a call. */
export interface CallInfo<Context = unknown> {
  readonly key: string;
  /** The method of the locator, or `run` for the CLI. */
  readonly method: 'generate' | 'display' | 'stream' | 'download' | 'dataset' | 'run';
  /** The params as the caller gave them: not merged, converted or validated. */
  readonly params: unknown;
  readonly context: Context | undefined;
  /** The entry's `meta`; empty if it has none. */
  readonly meta: Record<string, unknown>;
}

/** The options of a built catalogue's `createLocator`. */
export interface BuiltLocatorOptions<Context = unknown> {
  /** Default: the process's working directory. A built catalogue takes it for the package root. */
  cwd?: string | URL | undefined;
  /** The values of `${NAME}`. Default: `process.env`. */
  env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Key → ready object. Wins over the config, and is never disposed by the locator. */
  services?: Readonly<Record<string, unknown>> | undefined;
  /** The class that every report must extend. Wins over the config's `base`. */
  base?: BaseClass | undefined;
  /** Wraps each call that runs a report. `next()` runs it, and settles when it has ended. Throw before that to refuse it. */
  around?: ((call: CallInfo<Context>, next: () => Promise<void>) => unknown) | undefined;
}

/** The options of `createReport` and `createReportSync`. */
export interface CreateOptions<Context = unknown> {
  /**
   * Converts the caller's text to numbers and booleans where the schema wants them. `'form'` also treats a plain object,
   * such as `req.query`, as the fields of a form.
   */
  coerce?: boolean | 'form' | undefined;
  /** The second argument of the constructor, the `input` method and `generate`: a tenant, a user, a transaction. It chooses the variant. */
  context?: Context | undefined;
  /** The moment whose day `${date(…)}` starts from. Default: the present. */
  now?: Date | undefined;
  /** The zone of that day, such as `Europe/Berlin`. Default: the config's `timeZone`, or else UTC. */
  timeZone?: string | undefined;
}

/** The options of `generate`. */
export interface GenerateOptions<Input = unknown, Context = unknown> extends CreateOptions<Context> {
  /** Used in place of the entry's `input`, whose service is then not made. */
  input?: Input | undefined;
  /** When it aborts, the call closes what it opened, and rejects with the signal's `reason`. */
  signal?: AbortSignal | undefined;
}

/** The options of `display`, `stream`, `download` and `dataset`. */
export interface DisplayOptions<Input = unknown, Context = unknown>
  extends GenerateOptions<Input, Context>,
    RenderOptions {}

/** What `download` gives. */
export interface Download {
  body: ReadableStream<Uint8Array>;
  /** What the bytes really are, whatever format was asked for. */
  contentType: string;
  /** The entry's `fileName` with its placeholders filled in, and the extension of the content type. */
  fileName: string;
  headers: { 'content-type': string; 'content-disposition': string };
}

/** What `dataset` gives: a `Dataset` whose rows can be read once. */
export interface OpenDataset {
  title?: string;
  /** Undefined if neither the report, its entry nor the call names the columns. */
  columns?: (Exclude<Column, string> & { label: string })[];
  /** The call lasts until these are read to the end, or closed by `break` or `return()`. */
  rows: AsyncIterableIterator<Record<string, unknown>> & {
    return(): Promise<IteratorResult<Record<string, unknown>>>;
  };
}

/** What `list` says of a report. */
export interface Listing<Key extends string = string> {
  key: Key;
  description: string | undefined;
  /** The entry's `meta`; empty if it has none. */
  meta: Record<string, unknown>;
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
  /** The entry's schema, the static `schema` and that of `static params`, as far as they exist. Each stands alone. */
  schemas: JsonSchema[];
  /** Where each param was written; undefined for a config from code. */
  origins: Record<string, { file: string | undefined; line: number | undefined }>;
  /** The variant that the option `context` has chosen, if that changes this report. */
  variant?: string;
  /** The entry's `meta`, if it has any. */
  meta?: Record<string, unknown>;
  /** The params that a caller may not give, if there are any. */
  fixed?: string[];
}

/** What `paramsSchema` says of a report: one JSON Schema of what a caller may send. */
export interface ParamsSchema {
  type: 'object';
  properties: Record<string, Record<string, unknown>>;
  required?: string[];
  [keyword: string]: unknown;
}

export type UntypedReports = Record<string, UntypedReport>;
export type ReportTypes<Reports> = { [K in keyof Reports]: ReportType };

type ReportKey<Reports> = keyof Reports & string;

/** The params may be left out if none is required. */
type CallArguments<Params, Options> =
  Record<never, never> extends Params
    ? [params?: Params | undefined, options?: Options | undefined]
    : [params: Params, options?: Options | undefined];

type Coerced = { coerce: true | 'form' };

/** With `coerce`, the params may be any object, which is checked at run time. `Given` is inferred from the options. */
type CoercedOptions<Given, Options> = [Given] extends [Coerced] ? Options & Coerced : Given;

/**
 * Gives the overload for `coerce` the wrong number of arguments in any other call. The compiler then leaves it out of its
 * message, and names the wrong param instead of saying that `coerce` is missing.
 */
type OnlyIfCoerced<Given> = [Given] extends [Coerced] ? [] : [needsCoerce: never];

/** The keys of the services whose type is known. */
type TypedKey<Services> = { [K in keyof Services]: unknown extends Services[K] ? never : K }[keyof Services] &
  string;

export type UntypedServices = Record<never, never>;

/** Creates reports by key. It is all that a built catalogue gives; a `Locator` can also change and check its config. */
export interface BuiltLocator<
  Reports extends ReportTypes<Reports> = UntypedReports,
  Context = unknown,
  Services = UntypedServices,
> extends AsyncDisposable {
  /** A new report, with `params` laid over the configured ones and validated. */
  createReport<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, CreateOptions<Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Promise<Reports[K]['report']>;
  /** A new report, with `params` laid over the configured ones and validated. */
  createReport<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], CreateOptions<Context>>
  ): Promise<Reports[K]['report']>;
  /** The same without `await`, for a key that has been preloaded or created before. */
  createReportSync<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, CreateOptions<Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Reports[K]['report'];
  /** The same without `await`, for a key that has been preloaded or created before. */
  createReportSync<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], CreateOptions<Context>>
  ): Reports[K]['report'];
  /** Prepares keys (default: all) and makes their services. */
  preload(keys?: readonly ReportKey<Reports>[]): Promise<void>;
  /** Creates a report, fetches the entry's `input` unless one is passed, and returns `report.generate(input)`. */
  generate<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, GenerateOptions<InputOf<Reports[K]['report']>, Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Promise<OutputOf<Reports[K]['report']>>;
  /** Creates a report, fetches the entry's `input` unless one is passed, and returns `report.generate(input)`. */
  generate<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], GenerateOptions<InputOf<Reports[K]['report']>, Context>>
  ): Promise<OutputOf<Reports[K]['report']>>;
  /** Generates, then returns `report.display(output, options)` or else `render(output, options)`. */
  display<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, DisplayOptions<InputOf<Reports[K]['report']>, Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Promise<string>;
  /** Generates, then returns `report.display(output, options)` or else `render(output, options)`. */
  display<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], DisplayOptions<InputOf<Reports[K]['report']>, Context>>
  ): Promise<string>;
  /**
   * Like `display`, but gives bytes, which are read only as fast as they are taken. It rejects if anything
   * fails before the first row.
   */
  stream<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, DisplayOptions<InputOf<Reports[K]['report']>, Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Promise<ReadableStream<Uint8Array>>;
  /**
   * Like `display`, but gives bytes, which are read only as fast as they are taken. It rejects if anything
   * fails before the first row.
   */
  stream<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], DisplayOptions<InputOf<Reports[K]['report']>, Context>>
  ): Promise<ReadableStream<Uint8Array>>;
  /** Like `stream`, with `csv` as the default format. It also gives the name and the type of the file. */
  download<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, DisplayOptions<InputOf<Reports[K]['report']>, Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Promise<Download>;
  /** Like `stream`, with `csv` as the default format. It also gives the name and the type of the file. */
  download<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], DisplayOptions<InputOf<Reports[K]['report']>, Context>>
  ): Promise<Download>;
  /** Like `stream`, but gives the rows, with the entry's and the call's `columns` applied. */
  dataset<K extends ReportKey<Reports>, const Given = Coerced>(
    key: K,
    params: AnyParams | undefined,
    options: CoercedOptions<Given, DisplayOptions<InputOf<Reports[K]['report']>, Context>>,
    ...guard: OnlyIfCoerced<Given>
  ): Promise<OpenDataset>;
  /** Like `stream`, but gives the rows, with the entry's and the call's `columns` applied. */
  dataset<K extends ReportKey<Reports>>(
    key: K,
    ...call: CallArguments<Reports[K]['params'], DisplayOptions<InputOf<Reports[K]['report']>, Context>>
  ): Promise<OpenDataset>;
  /** Returns the shared instance of a service, with the type that `Services` gives it. */
  getService<K extends TypedKey<Services>>(key: 0 extends 1 & K ? never : K): Promise<Services[K]>;
  /** Returns the shared instance of a service. The type argument is not checked. */
  getService<Service = unknown>(key: string): Promise<Service>;
  /** Whether there is such a report. With typed keys, it narrows a string to a key. */
  has: string extends keyof Reports ? (key: unknown) => boolean : (key: unknown) => key is ReportKey<Reports>;
  /** The keys of all reports, without abstract ones. */
  keys(): ReportKey<Reports>[];
  /** Every report's key, description and meta. Imports nothing. */
  list(): Listing<ReportKey<Reports>>[];
  /** The config files in force: the main one, then those it includes. Absolute, or if built from the package root. */
  readonly files: readonly string[];
  /** The resolved entry of a report. Imports its module, but constructs nothing. */
  describe(
    key: ReportKey<Reports>,
    options: Pick<CreateOptions<Context>, 'context'> | undefined,
  ): Promise<Description>;
  describe(key: ReportKey<Reports>): Promise<Description>;
  /** One JSON Schema of what a caller may send, with the defaults that apply now. It is safe to send to a browser. */
  paramsSchema(
    key: ReportKey<Reports>,
    options?: Pick<CreateOptions, 'context' | 'timeZone' | 'now'> | undefined,
  ): Promise<ParamsSchema>;
  /** Lets running calls finish for up to `timeout` milliseconds (default: 10,000), then disposes of the services. */
  dispose(options: { timeout?: number | undefined } | undefined): Promise<void>;
  dispose(): Promise<void>;
}
