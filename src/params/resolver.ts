import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { describeValue, escapeControls, truncate } from '../errors/wording.js';
import { deepCopy, UncopyableError } from '../util/copy.js';
import { formatPath } from '../util/path.js';
import { andThen } from '../util/promises.js';
import {
  getOwn,
  groupBy,
  isContainer,
  isObject,
  isPlainObject,
  type PlainObject,
  setOwnProperty,
} from '../util/values.js';
import type { CallerInput } from './convert.js';
import type { ParamsEntry } from './entry.js';
import { resolveNestedNames } from './nested-names.js';
import type { Validation } from './validation.js';
import { paramsError } from './violations.js';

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

/** The params of the command line. They may have nested names, but the other rules of a form do not apply. */
export class FlagParams {
  constructor(readonly values: PlainObject) {}
}

/** Lays a given object over a configured one, at every level. Any other value replaces what was there. */
function layOver(configured: unknown, given: unknown): unknown {
  if (!isPlainObject(configured) || !isPlainObject(given)) return given === undefined ? configured : given;
  for (const name of Object.keys(given)) configured[name] = layOver(getOwn(configured, name), given[name]);
  return configured;
}

/** Merges an entry's params with a caller's and validates them. This is the path of every call. */
export class ParamsResolver {
  readonly #copyConfigured: () => PlainObject;
  readonly #fixed: readonly string[] | undefined;

  constructor(
    private readonly entry: ParamsEntry,
    configured: PlainObject,
    private readonly validation: Validation,
    private readonly compileCopier: CopierCompiler | undefined,
  ) {
    this.#copyConfigured = createCopier(configured, compileCopier);
    this.#fixed = entry.fixed;
  }

  /** Returns valid params that share no data with the config, the caller or another call. It is a promise if a schema is async. */
  resolve(given: unknown = {}, coerce?: boolean | 'form'): PlainObject | Promise<PlainObject> {
    if (coerce === true || coerce === 'form') return this.#resolveText(given, coerce);
    return this.#validate(this.#toCallerInput(given, 'typed'));
  }

  /** Returns a function that copies a result of `resolve`, unless the same call could have another result next time. */
  remember(params: PlainObject | Promise<PlainObject>): (() => PlainObject) | undefined {
    return this.validation.isRepeatable ? createCopier(params as PlainObject, this.compileCopier) : undefined;
  }

  #resolveText(given: unknown, coerce: true | 'form'): PlainObject | Promise<PlainObject> {
    let call: CallerInput;
    if (given instanceof FlagParams) call = this.#toCallerInput(given.values, 'untyped');
    else if (isForm(given)) call = this.#toCallerInput(groupFields(given), 'form');
    else if (coerce === true) return this.#validate(this.#toCallerInput(given, 'untyped'));
    else {
      call = this.#toCallerInput(given, 'form');
      // A parser such as qs has already turned `range[from]` into an object.
      call.overlaid = new Set(Object.keys(call.given).filter((name) => isPlainObject(call.given[name])));
    }
    return andThen(resolveNestedNames(call, this.validation), (nested) => this.#validate(nested));
  }

  #validate(call: CallerInput): PlainObject | Promise<PlainObject> {
    if (this.#fixed) this.#refuseFixed(this.#fixed, call.given);
    return this.validation.run(this.#merge(call), call);
  }

  #toCallerInput(given: unknown, text: CallerInput['text']): CallerInput {
    if (isObject(given) && (given.constructor === Object || tagOf.call(given) === '[object Object]')) {
      return { given: given as PlainObject, text, overlaid: undefined, configured: this.#copyConfigured };
    }
    const hasEntries = isObject(given) && 'entries' in given && !Array.isArray(given);
    const advice = isForm(given) ? ' Pass { coerce: true }.' : hasEntries ? ' Use Object.fromEntries().' : '';
    throw paramsError(this.entry, [
      { path: [], message: `must be an object, but are ${describeValue(given)}.${advice}` },
    ]);
  }

  #refuseFixed(fixed: readonly string[], given: PlainObject): void {
    const violations = fixed
      .filter((name) => hasOwn.call(given, name) && given[name] !== undefined)
      .map((name) => ({ path: [name], message: 'is fixed for this report, and cannot be given.' }));
    if (violations.length > 0) throw paramsError(this.entry, violations);
  }

  #merge({ given, overlaid }: CallerInput): PlainObject {
    const params = this.#copyConfigured();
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
