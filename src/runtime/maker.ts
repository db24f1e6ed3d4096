import type { LocatorError } from '../errors/locator-error.js';
import { describeValue, messageOf, quote } from '../errors/wording.js';
import { requireBase } from './base.js';
import { isClass } from './exports.js';
import type { Params } from './params.js';
import type { Plan } from './plan.js';
import type { CreateOptions } from './types.js';
import type { Data } from './values.js';

type Constructor = new (...args: unknown[]) => unknown;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** A context is passed on only if there is one, so that `arguments` and default values see no change. */
export const withContext = (first: unknown, context: unknown) =>
  context === undefined ? [first] : [first, context];

/** Creates instances of one prepared entry. Every way to get a report or a service ends here. */
export class Maker {
  readonly #params: Params;
  /** Set in the usual case, which then takes no detour: a class with one argument and no services. */
  readonly #simple: Constructor | undefined;
  readonly #isClass: boolean;

  constructor(
    readonly plan: Plan,
    /** Parameter name → service. */
    private readonly injected: Data | undefined,
  ) {
    const { target, params, positional } = plan;
    this.#params = params;
    this.#isClass = target.use === 'new' && isClass(target.value);
    this.#simple = this.#isClass && !positional && !injected ? (target.value as Constructor) : undefined;
  }

  /** An instance, or a promise of one if a schema or a factory is async; with `sync`, that is an error. */
  create(given: unknown, options: CreateOptions | undefined, sync: boolean): unknown {
    const params = this.#params.resolve(given, options?.coerce === true);
    return params instanceof Promise
      ? this.#makeLater(params, options?.context, sync)
      : this.make(params, options?.context, sync);
  }

  /** `create`, for params that have been resolved. */
  make(params: Data, context: unknown, sync: boolean): unknown {
    const Simple = this.#simple;
    if (Simple === undefined || context !== undefined) return this.#makeOther(params, context, sync);
    try {
      return new Simple(params);
    } catch (error) {
      throw this.#failed(error);
    }
  }

  #makeLater(params: Promise<Data>, context: unknown, sync: boolean): Promise<unknown> {
    if (!sync) return params.then((valid) => this.make(valid, context, false));
    params.catch(() => undefined);
    throw this.#isAsync('the static params schema of');
  }

  #makeOther(params: Data, context: unknown, sync: boolean): unknown {
    const { target, positional } = this.plan;
    if (target.use === 'as it is') return target.value;
    if (sync && Reflect.get(target.value as object, Symbol.toStringTag) === 'AsyncFunction')
      throw this.#isAsync('the factory');

    // What a Standard Schema gives may be frozen, or an instance.
    const all = this.injected
      ? Object.assign(Object.isFrozen(params) ? { ...params } : params, this.injected)
      : params;
    const args =
      positional?.map((name) => (Object.hasOwn(all, name) ? all[name] : undefined)) ??
      withContext(all, context);
    while (args.length > 0 && args.at(-1) === undefined) args.pop();
    let made: unknown;
    try {
      made =
        target.use === 'new'
          ? new (target.value as Constructor)(...args)
          : Reflect.apply(target.value as () => unknown, target.owner, args);
    } catch (error) {
      throw this.#failed(error);
    }
    if (this.#isClass) return made;
    if (!isThenable(made)) return this.#checked(made);

    const promise = Promise.resolve(made).then(
      (instance) => this.#checked(instance),
      (error) => Promise.reject(this.#failed(error)),
    );
    if (!sync) return promise;
    promise.catch(() => undefined);
    throw this.#isAsync('the factory');
  }

  #checked(made: unknown): unknown {
    const { target, bases } = this.plan;
    if (made === undefined || made === null) {
      throw target.fail(
        'EXPORT_INVALID',
        `the factory ${quote(target.name)} returned ${describeValue(made)}.`,
      );
    }
    if (bases.length > 0) requireBase(made, bases, `what ${quote(target.name)} returned`, target.fail);
    return made;
  }

  #failed(error: unknown): LocatorError {
    const { target } = this.plan;
    const who = `the ${target.use === 'new' ? 'constructor' : 'factory'} of export ${quote(target.name)}`;
    return target.fail('CREATE_FAILED', `${who} threw: ${messageOf(error)}`, error);
  }

  #isAsync(what: string): LocatorError {
    const { target } = this.plan;
    return target.fail('NOT_PRELOADED', `${what} ${quote(target.name)} is async. Use await createReport().`);
  }
}
