import type { LocatorError } from '../errors/locator-error.js';
import { describeValue, messageOf, quote } from '../errors/wording.js';
import { requireBase } from './base.js';
import { isClass } from './exports.js';
import { Params } from './params.js';
import type { Plan } from './plan.js';
import type { Data } from './values.js';

type Constructor = new (...args: unknown[]) => unknown;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/**
 * Creates instances of one prepared entry: `make(resolve(…))`. Every way to get a report or a service ends here.
 * It extends `Params` rather than holding one, which saves a tenth of a warm call.
 */
export class Maker extends Params {
  /** Set in the usual case, which then takes no detour: a class with one argument and no services. */
  readonly #simple: Constructor | undefined;
  readonly #isClass: boolean;

  constructor(
    readonly plan: Plan,
    /** Parameter name → service. */
    private readonly injected: Data | undefined,
  ) {
    const { entry, target, configured, validators, positional } = plan;
    super(entry, configured, validators);
    this.#isClass = target.use === 'new' && isClass(target.value);
    this.#simple = this.#isClass && !positional && !injected ? (target.value as Constructor) : undefined;
  }

  /** An instance, or a promise of one if a factory returns that; with `sync`, the promise is an error. */
  make(params: Data, sync: boolean): unknown {
    const Simple = this.#simple;
    if (Simple === undefined) return this.#makeOther(params, sync);
    try {
      return new Simple(params);
    } catch (error) {
      throw this.#failed(error);
    }
  }

  #makeOther(params: Data, sync: boolean): unknown {
    const { target, positional } = this.plan;
    if (target.use === 'as it is') return target.value;
    if (sync && Reflect.get(target.value as object, Symbol.toStringTag) === 'AsyncFunction')
      throw this.#isAsync();

    const all = Object.assign(params, this.injected);
    const args = positional?.map((name) => (Object.hasOwn(all, name) ? all[name] : undefined)) ?? [all];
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
    throw this.#isAsync();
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

  #isAsync(): LocatorError {
    const { target } = this.plan;
    return target.fail(
      'NOT_PRELOADED',
      `the factory ${quote(target.name)} is async. Use await createReport().`,
    );
  }
}
