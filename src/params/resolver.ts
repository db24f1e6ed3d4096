import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { describeValue, escapeControls, truncate } from '../errors/wording.js';
import { deepCopy, UncopyableError } from '../util/copy.js';
import { formatPath } from '../util/path.js';
import { groupBy, isContainer, isObject, type PlainObject } from '../util/values.js';
import type { CallerInput } from './convert.js';
import type { ParamsEntry } from './entry.js';
import type { Validation } from './validation.js';
import { paramsError } from './violations.js';

const { hasOwnProperty: hasOwn, toString: tagOf } = Object.prototype;

const isForm = (value: unknown): value is Iterable<[string, unknown]> =>
  /^\[object (?:URLSearchParams|FormData)\]$/.test(tagOf.call(value));

/** Turns the fields of a form into an object, in which a repeated name has a list of values. */
export function groupFields(fields: Iterable<readonly [string, unknown]>): PlainObject {
  const groups = [...groupBy(fields, ([name]) => name)];
  return Object.fromEntries(
    groups.map(([name, all]) => [name, all.length > 1 ? all.map(([, value]) => value) : all[0][1]]),
  );
}

/** Merges an entry's params with a caller's and validates them. This is the path of every call. */
export class ParamsResolver {
  readonly #copyConfigured: () => PlainObject;
  readonly #fixed: readonly string[] | undefined;
  /** The outcome of a call without params, if that is the same every time. */
  #copyValidDefaults: (() => PlainObject) | undefined;

  constructor(
    private readonly entry: ParamsEntry,
    configured: PlainObject,
    private readonly validation: Validation,
    private readonly compileCopier: CopierCompiler | undefined,
  ) {
    this.#copyConfigured = createCopier(configured, compileCopier);
    this.#fixed = entry.fixed;
  }

  /** Valid params that share no data with the config, the caller or another call. A promise if a schema is async. */
  resolve(given: unknown, coerce: boolean): PlainObject | Promise<PlainObject> {
    if (given === undefined && this.#copyValidDefaults) return this.#copyValidDefaults();
    const call = this.#readCallerInput(given === undefined ? {} : given, coerce);
    if (this.#fixed) this.#refuseFixed(this.#fixed, call.given);
    const params = this.validation.run(this.#merge(call.given), call);
    if (given === undefined && this.validation.isRepeatable)
      this.#copyValidDefaults = createCopier(params as PlainObject, this.compileCopier);
    return params;
  }

  #readCallerInput(given: unknown, coerce: boolean): CallerInput {
    const configured = this.#copyConfigured;
    if (isObject(given) && (given.constructor === Object || tagOf.call(given) === '[object Object]')) {
      return { given: given as PlainObject, text: coerce ? 'untyped' : 'typed', configured };
    }
    if (coerce && isForm(given)) return { given: groupFields(given), text: 'form', configured };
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

  #merge(given: PlainObject): PlainObject {
    const params = this.#copyConfigured();
    let copy: PlainObject | undefined;
    for (const name in given) {
      if (!hasOwn.call(given, name) || name === '__proto__') continue;
      const value = given[name];
      if (isObject(value)) {
        copy ??= this.#copy(given);
        params[name] = copy[name];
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
