import { blameAt } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { clip, describeValue, printable } from '../errors/wording.js';
import type { Entry } from './catalog.js';
import { formatPath } from './path.js';
import { paramsError, problemAt } from './validation/problems.js';
import type { Call, Validation } from './validation/validation.js';
import { copierOf, copyData, type Data, isObject, type Shallow, Unbounded } from './values.js';

const { hasOwnProperty: hasOwn, toString: tagOf } = Object.prototype;

const isForm = (value: unknown): value is Iterable<[string, unknown]> =>
  /^\[object (?:URLSearchParams|FormData)\]$/.test(tagOf.call(value));

/** Fields by name, where a repeated name makes a list. */
export function fromFields(fields: Iterable<readonly [string, unknown]>): Data {
  const values = new Map<string, unknown[]>();
  for (const [name, value] of fields) if (!values.get(name)?.push(value)) values.set(name, [value]);
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}

/** Merges an entry's params with a caller's and validates them. This is the path of every call. */
export class Params {
  readonly #configured: () => Data;
  readonly #fixed: readonly string[] | undefined;
  /** The outcome of a call without params, if that is the same every time. */
  #unchanged: (() => Data) | undefined;

  constructor(
    private readonly entry: Entry,
    configured: Data,
    private readonly validation: Validation,
    private readonly shallow: Shallow | undefined,
  ) {
    this.#configured = copierOf(configured, shallow);
    this.#fixed = entry.fixed;
  }

  /** Valid params that share no data with the config, the caller or another call. A promise if a schema is async. */
  resolve(given: unknown, coerce: boolean): Data | Promise<Data> {
    if (given === undefined && this.#unchanged) return this.#unchanged();
    const call = this.#callOf(given === undefined ? {} : given, coerce);
    if (this.#fixed) this.#refuseFixed(this.#fixed, call.given);
    const params = this.validation.run(this.#merge(call.given), call);
    if (given === undefined && this.validation.isRepeatable)
      this.#unchanged = copierOf(params as Data, this.shallow);
    return params;
  }

  #callOf(given: unknown, coerce: boolean): Call {
    const configured = this.#configured;
    if (isObject(given) && (given.constructor === Object || tagOf.call(given) === '[object Object]')) {
      return { given: given as Data, text: coerce ? 'untyped' : 'typed', configured };
    }
    if (coerce && isForm(given)) return { given: fromFields(given), text: 'form', configured };
    const hasEntries = isObject(given) && 'entries' in given && !Array.isArray(given);
    const advice = isForm(given) ? ' Pass { coerce: true }.' : hasEntries ? ' Use Object.fromEntries().' : '';
    throw paramsError(this.entry, [
      problemAt([], `must be an object, but are ${describeValue(given)}.${advice}`),
    ]);
  }

  #refuseFixed(fixed: readonly string[], given: Data): void {
    const problems = fixed
      .filter((name) => hasOwn.call(given, name) && given[name] !== undefined)
      .map((name) => problemAt([name], 'is fixed for this report, and cannot be given.'));
    if (problems.length > 0) throw paramsError(this.entry, problems);
  }

  #merge(given: Data): Data {
    const params = this.#configured();
    let copy: Data | undefined;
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

  #copy(given: Data): Data {
    try {
      return copyData({ ...given });
    } catch (error) {
      throw error instanceof Unbounded ? this.#unbounded(error) : error;
    }
  }

  #unbounded({ circular, path, message }: Unbounded): LocatorError {
    const { entry } = this;
    const name = printable(clip(formatPath(path)));
    if (circular) return paramsError(entry, [problemAt([name], `${message}.`)]);
    return blameAt(entry.at, entry)(
      'LIMIT_EXCEEDED',
      `the parameter ${name} ${message}, which is the limit.`,
    );
  }
}
