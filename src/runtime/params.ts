import type { LocatorError } from '../errors/locator-error.js';
import { clip, describeValue, printable } from '../errors/wording.js';
import type { Entry } from '../load/compose/draft.js';
import { blame } from '../load/read/source.js';
import type { Validator } from '../load/schema/validators.js';
import { copierOf } from './copier.js';
import { formatPath } from './path.js';
import { paramsError, validateFully } from './validation/validation.js';
import { copyData, type Data, Unbounded } from './values.js';

const { hasOwnProperty: hasOwn, toString: tagOf } = Object.prototype;
const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Only a config object can bring instances. Defaults must not be written into them. */
function hasInstances(configured: Data): boolean {
  let found = false;
  copyData(configured, (value) => {
    found ||= isObject(value);
  });
  return found;
}

/** One pass that fills in defaults and says whether all is well. */
function quickCheck(validators: readonly Validator[]): (params: Data) => boolean {
  const [only] = validators;
  if (only && validators.length === 1) return only.fill ?? only.check;
  return (params) => {
    for (const { fill } of validators) fill?.(params);
    return validators.every(({ check }) => check(params));
  };
}

/** Merges an entry's params with a caller's and validates them. This is the path of every call. */
export class Params {
  readonly #configured: () => Data;
  /** Unset if every call has to go the full way. */
  readonly #quick: ((params: Data) => boolean) | undefined;
  /** The outcome of a call without params, which is the same every time. */
  #unchanged: (() => Data) | undefined;

  constructor(
    private readonly entry: Entry,
    configured: Data,
    private readonly validators: readonly Validator[],
  ) {
    this.#configured = copierOf(configured);
    this.#quick = hasInstances(configured) ? undefined : quickCheck(validators);
  }

  /** Valid params that share no data with the config, the caller or another call. */
  resolve(given: unknown, coerce: boolean): Data {
    if (given === undefined) {
      this.#unchanged ??= copierOf(this.#resolveFully({}, false));
      return this.#unchanged();
    }
    if (!isObject(given) || (given.constructor !== Object && tagOf.call(given) !== '[object Object]')) {
      throw this.#notAnObject(given);
    }
    return this.#resolveFlat(given as Data) ?? this.#resolveFully(given as Data, coerce);
  }

  /** Gives up on nested values and on any trouble, which the full way then meets again and explains. */
  #resolveFlat(given: Data): Data | undefined {
    const params = this.#configured();
    for (const name in given) {
      if (!hasOwn.call(given, name)) continue;
      const value = given[name];
      if (isObject(value) || name === '__proto__') return undefined;
      if (value !== undefined) params[name] = value;
    }
    try {
      return this.#quick?.(params) ? params : undefined;
    } catch {
      return undefined;
    }
  }

  #resolveFully(given: Data, coerce: boolean): Data {
    const { entry } = this;
    try {
      const draft = this.#configured();
      for (const [name, value] of Object.entries(copyData({ ...given })))
        if (value !== undefined) draft[name] = value;
      const { params, problems } = validateFully(entry, this.validators, { draft, given, coerce });
      if (problems.length > 0) throw paramsError(entry, problems);
      return params;
    } catch (error) {
      if (!(error instanceof Unbounded)) throw error;
      const path = printable(clip(formatPath(error.path)));
      if (error.circular) throw this.#invalid(path, `${error.message}.`);
      throw blame(entry.place, entry)(
        'LIMIT_EXCEEDED',
        `the parameter ${path} ${error.message}, which is the limit.`,
      );
    }
  }

  #notAnObject(given: unknown): LocatorError {
    const advice =
      isObject(given) && 'entries' in given && !Array.isArray(given) ? ' Use Object.fromEntries().' : '';
    return this.#invalid('', `must be an object, but are ${describeValue(given)}.${advice}`);
  }

  #invalid(path: string, message: string): LocatorError {
    return paramsError(this.entry, [
      { path, message, sentence: `${path || 'params'} ${message}`, at: undefined },
    ]);
  }
}
