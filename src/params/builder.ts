import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { describeValue, escapeControls, truncate } from '../errors/wording.js';
import { deepCopy, UncopyableError } from '../util/copy.js';
import { formatPath } from '../util/path.js';
import {
  getOrCompute,
  getOwn,
  groupBy,
  isContainer,
  isObject,
  isPlainObject,
  type PlainObject,
  setOwnProperty,
} from '../util/values.js';
import type { ConfiguredValues } from './configured.js';
import type { GivenParams } from './convert.js';
import type { Moment } from './dates.js';
import type { ParamsEntry } from './entry.js';
import { expandNestedNames } from './nested-names.js';
import { paramsError } from './params-error.js';
import type { ParamsPipeline } from './pipeline.js';

const { hasOwnProperty: hasOwn, toString: tagOf } = Object.prototype;

const isForm = (value: unknown): value is Iterable<[string, unknown]> =>
  /^\[object (?:URLSearchParams|FormData)\]$/.test(tagOf.call(value));

/** Turns the fields of a form into an object, in which a repeated name has a list of values. */
export function groupFields(fields: Iterable<readonly [string, unknown]>): PlainObject {
  const grouped: PlainObject = {};
  for (const [name, all] of groupBy(fields, ([first]) => first)) {
    setOwnProperty(grouped, name, all.length > 1 ? all.map(([, value]) => value) : all[0][1]);
  }
  return grouped;
}

/** The params of the command line. They get nested names and lists of one, but not the other rules of a form. */
export class FlagParams {
  constructor(readonly values: PlainObject) {}
}

/** Lays a given object over a configured one, at every level. Any other value replaces what was there. */
function layOver(configured: unknown, given: unknown): unknown {
  if (!isPlainObject(configured) || !isPlainObject(given)) return given === undefined ? configured : given;
  for (const name of Object.keys(given)) configured[name] = layOver(getOwn(configured, name), given[name]);
  return configured;
}

/** The options of a call that concern its params. */
export interface ParamsOptions extends Moment {
  coerce?: boolean | 'form' | undefined;
}

/** Tenants in several zones have up to three days at once, and a batch may go through many. */
const MAX_REMEMBERED_DAYS = 16;

/** Merges an entry's params with a caller's and validates them. This is the path of every call. */
export class ParamsBuilder {
  /** Copies the configured params, unless they depend on the day. */
  readonly #copyConfigured: (() => PlainObject) | undefined;
  readonly #copiersByDay = new Map<string, () => PlainObject>();
  readonly #fixed: readonly string[] | undefined;

  constructor(
    private readonly entry: ParamsEntry,
    private readonly configured: ConfiguredValues,
    private readonly pipeline: ParamsPipeline,
    private readonly compileCopier: CopierCompiler | undefined,
  ) {
    this.#copyConfigured = configured.getToday ? undefined : createCopier(configured.fill(), compileCopier);
    this.#fixed = entry.fixed;
  }

  /**
   * Returns valid params that share no data with the config, the caller or another call. It is a promise if a schema is
   * async. `isSync` says that the caller cannot wait for one.
   */
  build(
    values: unknown = {},
    options: ParamsOptions | undefined,
    isSync: boolean,
  ): PlainObject | Promise<PlainObject> {
    const coerce = options?.coerce;
    const configured = this.#copyConfigured ?? this.#getCopierForToday(options);
    const given =
      coerce === true || coerce === 'form'
        ? this.#readText(values, coerce, configured)
        : this.#toGiven(values, 'literal', configured);
    if (this.#fixed) this.#refuseFixed(this.#fixed, given.values);
    return this.pipeline.run(this.#merge(given), given, isSync);
  }

  /** Returns a function that copies a result of `build`, unless the same call could have another result next time. */
  copierIfRepeatable(params: PlainObject | Promise<PlainObject>): (() => PlainObject) | undefined {
    const isRepeatable = this.pipeline.isRepeatable && this.#copyConfigured !== undefined;
    return isRepeatable ? createCopier(params as PlainObject, this.compileCopier) : undefined;
  }

  #getCopierForToday(moment: Moment | undefined): () => PlainObject {
    const today = this.configured.getToday?.(moment) as string;
    if (this.#copiersByDay.size > MAX_REMEMBERED_DAYS) this.#copiersByDay.clear();
    return getOrCompute(this.#copiersByDay, today, () =>
      createCopier(this.configured.fill(today), this.compileCopier),
    );
  }

  #readText(values: unknown, coerce: true | 'form', configured: () => PlainObject): GivenParams {
    let given: GivenParams;
    if (values instanceof FlagParams) given = this.#toGiven(values.values, 'flags', configured);
    else if (isForm(values)) given = this.#toGiven(groupFields(values), 'form', configured);
    else if (coerce === true) return this.#toGiven(values, 'convertible', configured);
    else {
      given = this.#toGiven(values, 'form', configured);
      // A parser such as qs has already turned `range[from]` into an object.
      given.overlaid = new Set(Object.keys(given.values).filter((name) => isPlainObject(given.values[name])));
    }
    return expandNestedNames(given, this.entry, this.pipeline.getShapes);
  }

  #toGiven(values: unknown, text: GivenParams['text'], configured: () => PlainObject): GivenParams {
    if (isObject(values) && (values.constructor === Object || tagOf.call(values) === '[object Object]')) {
      return { values: values as PlainObject, text, overlaid: undefined, configured };
    }
    const hasEntries = isObject(values) && 'entries' in values && !Array.isArray(values);
    const advice = isForm(values)
      ? ' Pass { coerce: true }.'
      : hasEntries
        ? ' Use Object.fromEntries().'
        : '';
    throw paramsError(this.entry, [
      { path: [], message: `must be an object, but are ${describeValue(values)}.${advice}` },
    ]);
  }

  #refuseFixed(fixed: readonly string[], given: PlainObject): void {
    const violations = fixed
      .filter((name) => hasOwn.call(given, name) && given[name] !== undefined)
      .map((name) => ({ path: [name], message: 'is fixed for this report, and cannot be given.' }));
    if (violations.length > 0) throw paramsError(this.entry, violations);
  }

  #merge({ values: given, overlaid, configured }: GivenParams): PlainObject {
    const params = configured();
    let copy: PlainObject | undefined;
    for (const name in given) {
      if (!hasOwn.call(given, name) || name === '__proto__') continue;
      const value = given[name];
      if (isObject(value)) {
        copy ??= this.#copy(given);
        params[name] = overlaid?.has(name) ? layOver(getOwn(params, name), copy[name]) : copy[name];
      } else if (value !== undefined) params[name] = value;
    }
    return params;
  }

  #copy(given: PlainObject): PlainObject {
    try {
      return deepCopy({ ...given });
    } catch (error) {
      throw error instanceof UncopyableError ? this.#uncopyableError(error) : error;
    }
  }

  #uncopyableError({ circular, path, message }: UncopyableError): LocatorError {
    const { entry } = this;
    const name = escapeControls(truncate(formatPath(path)));
    if (circular) return paramsError(entry, [{ path: [name], message: `${message}.` }]);
    const reason = `the parameter ${name} ${message}, which is the limit.`;
    return createError('LIMIT_EXCEEDED', reason, { at: entry.at, subject: entry });
  }
}

/** Takes the values of some params, and returns a function that makes a new object of them on each call. */
export type CopierFactory = (...values: unknown[]) => () => PlainObject;

/** Compiles a function that does what `{ ...original }` does, but faster. Returns undefined if it cannot. */
export type CopierCompiler = (original: PlainObject) => (() => PlainObject) | undefined;

/** Creates a function that returns a new deep copy of `values` on every call. */
function createCopier(values: PlainObject, compileCopier: CopierCompiler | undefined): () => PlainObject {
  const original = deepCopy(values);
  const flat = compileCopier?.(original) ?? (() => ({ ...original }));
  const nested = Object.keys(original).filter((name) => isContainer(original[name]));
  if (nested.length === 0) return flat;
  return () => {
    const copy = flat();
    for (const name of nested) copy[name] = deepCopy(original[name]);
    return copy;
  };
}
