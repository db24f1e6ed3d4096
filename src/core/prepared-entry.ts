// `prepareEntry` does the slow work for a report or a service once. After that, `create` only has to build the
// params and call `new`.

import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { getMessage, quote } from '../errors/wording.js';
import { ParamsBuilder } from '../params/builder.js';
import { readConfiguredValues } from '../params/configured.js';
import { ParamsPipeline } from '../params/pipeline.js';
import { createPositionalValidators, toPositionalArguments } from '../params/positional.js';
import { isThenable } from '../util/promises.js';
import type { PlainObject } from '../util/values.js';
import type { Catalog, Entry } from './catalog.js';
import { isClass } from './exports.js';
import { type CheckedExport, explainWrongBase, getStatic, loadCheckedExport } from './load-export.js';
import type { BaseClass, CreateOptions } from './types.js';

type Constructor = new (...args: unknown[]) => unknown;

/** `sync` is for `createReportSync`, which cannot wait. */
type CreateMode = 'sync' | 'async';

/** Adds what an entry injects to the params of one call. */
export type Injector = (params: PlainObject, context: unknown) => void;

/** Returns the arguments for a constructor or method. A call without a context passes no second argument at all. */
export const withContext = (first: unknown, context: unknown) =>
  context === undefined ? [first] : [first, context];

/** Imports the entry's module, fills in its variables, loads its validators, and then gets the services it injects. */
export async function prepareEntry(
  entry: Entry,
  catalog: Catalog,
  baseOption: BaseClass | undefined,
  getInjector: () => Promise<Injector | undefined>,
): Promise<PreparedEntry> {
  const { env } = catalog;
  const exported = await loadCheckedExport(entry, catalog, baseOption);
  const configured = readConfiguredValues(entry, env, catalog.defaultOptions);
  const staticParams = getStatic(exported, 'params')
    ? await (await import('./static-params.js')).prepareStaticParams(entry, exported, configured.fill())
    : undefined;
  const positionalValidators = createPositionalValidators(entry);
  const validators = [...(await catalog.loadValidators(entry, exported)), ...positionalValidators];
  const pipeline = new ParamsPipeline(entry, validators, staticParams, env);
  const builder = new ParamsBuilder(entry, configured, pipeline, catalog.compileCopier);
  exported.module.tracker?.markUsed();
  return new PreparedEntry(entry, exported, builder, await getInjector());
}

/** Creates instances of one entry. Every report and every service is made here. */
export class PreparedEntry {
  readonly #positional: readonly string[] | undefined;
  readonly #isClass: boolean;
  /** Set in the usual case: a class that takes its params as one argument, and injects no services. */
  readonly #plainClass: Constructor | undefined;
  /** Copies the params of a call that gives none, so that they are validated only once. */
  #copyValidDefaults: (() => PlainObject) | undefined;

  constructor(
    readonly entry: Entry,
    readonly exported: CheckedExport,
    private readonly builder: ParamsBuilder,
    private readonly inject: Injector | undefined,
  ) {
    this.#positional = entry.positional;
    this.#isClass = exported.usage === 'new' && isClass(exported.value);
    const isPlain = this.#isClass && !this.#positional && !inject;
    this.#plainClass = isPlain ? (exported.value as Constructor) : undefined;
  }

  /**
   * Builds the params and creates an instance. It returns a promise if a schema or the factory is async.
   * In the mode `sync`, that is an error.
   */
  create(given: unknown, options: CreateOptions | undefined, mode: CreateMode): unknown {
    const context = options?.context;
    // This short cut for the commonest call takes a fifth off its time.
    if (given === undefined && this.#copyValidDefaults)
      return this.instantiate(this.#copyValidDefaults(), context, mode);
    const params = this.buildParams(given, options, mode);
    if (!(params instanceof Promise)) return this.instantiate(params, context, mode);
    if (mode === 'sync') throw this.#asyncError('the static params schema of', params);
    return params.then((valid) => this.instantiate(valid, context, 'async'));
  }

  buildParams(
    given: unknown,
    options: CreateOptions | undefined,
    mode: CreateMode = 'async',
  ): PlainObject | Promise<PlainObject> {
    if (given === undefined && this.#copyValidDefaults) return this.#copyValidDefaults();
    const params = this.builder.build(given, options, mode === 'sync');
    if (given === undefined && !options?.coerce)
      this.#copyValidDefaults = this.builder.copierIfRepeatable(params);
    return params;
  }

  /** Creates an instance from params that have been built. */
  instantiate(params: PlainObject, context: unknown, mode: CreateMode): unknown {
    const PlainClass = this.#plainClass;
    if (PlainClass === undefined) return this.#instantiateAny(params, context, mode);
    try {
      return context === undefined ? new PlainClass(params) : new PlainClass(params, context);
    } catch (error) {
      throw this.#createFailedError(error);
    }
  }

  #instantiateAny(params: PlainObject, context: unknown, mode: CreateMode): unknown {
    const { usage, value, owner } = this.exported;
    if (usage === 'value') return value;
    if (mode === 'sync' && Reflect.get(value as object, Symbol.toStringTag) === 'AsyncFunction')
      throw this.#asyncError('the factory');

    const args = this.#toArguments(params, context);
    let result: unknown;
    try {
      result =
        usage === 'new'
          ? new (value as Constructor)(...args)
          : Reflect.apply(value as () => unknown, owner, args);
    } catch (error) {
      throw this.#createFailedError(error);
    }
    if (this.#isClass) return result;
    if (!isThenable(result)) return this.#checkFactoryResult(result);

    const promise = Promise.resolve(result).then(
      (instance) => this.#checkFactoryResult(instance),
      (error) => Promise.reject(this.#createFailedError(error)),
    );
    if (mode === 'sync') throw this.#asyncError('the factory', promise);
    return promise;
  }

  #toArguments(params: PlainObject, context: unknown): unknown[] {
    // The output of a Standard Schema may be an instance, which must stay one, or it may be frozen.
    const all = this.inject && Object.isFrozen(params) ? { ...params } : params;
    this.inject?.(all, context);
    const args = this.#positional ? toPositionalArguments(this.#positional, all) : withContext(all, context);
    while (args.length > 0 && args.at(-1) === undefined) args.pop();
    return args;
  }

  #checkFactoryResult(result: unknown): unknown {
    const { name, site, resultBases } = this.exported;
    if (result === undefined || result === null) {
      throw createError('EXPORT_INVALID', `the factory ${quote(name)} returned ${result}.`, site);
    }
    const mismatch = explainWrongBase(result, resultBases);
    if (mismatch) throw createError('EXPORT_INVALID', `what ${quote(name)} returned ${mismatch}`, site);
    return result;
  }

  #createFailedError(cause: unknown): LocatorError {
    const { usage, name, site } = this.exported;
    const thrower = `the ${usage === 'new' ? 'constructor' : 'factory'} of export ${quote(name)}`;
    return createError('CREATE_FAILED', `${thrower} threw: ${getMessage(cause)}`, { ...site, cause });
  }

  /** Nobody will await the `abandoned` promise, so its rejection must not go unhandled. */
  #asyncError(what: string, abandoned?: Promise<unknown>): LocatorError {
    abandoned?.catch(() => undefined);
    const { name, site } = this.exported;
    return createError('NOT_PRELOADED', `${what} ${quote(name)} is async. Use await createReport().`, site);
  }
}
