import type { Blame } from '../errors/fault.js';
import { quote } from '../errors/wording.js';
import type { Entry } from '../load/compose/draft.js';
import type { Loaded, Loader } from '../load/modules/loader.js';
import type { BaseClass } from '../load/options.js';
import { selectExport } from './exports.js';
import { loadTarget } from './target.js';
import type { Environment } from './variables.js';

/** The base class, as each copy that a report in `module` may rightly extend. */
export type BasesFor = (module: Loaded | undefined) => Promise<BaseClass[]>;

/**
 * Where Node runs simple TypeScript by itself, the base may load natively while a report with an enum goes
 * through jiti and extends jiti's copy. That doubling is our doing, so both copies count.
 */
export function configuredBase(entry: Entry, env: Environment, loader: Loader): BasesFor {
  return async (module) => {
    const base = await loadTarget(entry, env, loader);
    if (base.use !== 'new') throw base.fail('EXPORT_INVALID', `export ${quote(base.name)} is not a class.`);
    if (!module?.transpiled || !base.module) return [base.value as BaseClass];
    const twin = selectExport(await loader.asTranspiled(base.module), base.name, false, base.fail);
    return [base.value, twin.value] as BaseClass[];
  };
}

/** Whether `instance` (or a class's prototype) is of the base class. */
export function isOfBase(instance: unknown, bases: readonly BaseClass[]): boolean {
  return bases.some((base) => instance instanceof base || instance === base.prototype);
}

/** Whether a class with the name of the base is among those that `instance` inherits from. */
export function hasNamesake(instance: unknown, bases: readonly BaseClass[]): boolean {
  if (typeof instance !== 'object' || instance === null) return false;
  return instance.constructor?.name === bases[0]?.name || hasNamesake(Object.getPrototypeOf(instance), bases);
}

/** Throws unless `instance` (or a class's prototype) is of the base class. `what` names it in the message. */
export function requireBase(instance: unknown, bases: readonly BaseClass[], what: string, fail: Blame): void {
  const [base] = bases;
  if (!base || isOfBase(instance, bases)) return;
  if (hasNamesake(instance, bases)) {
    throw fail(
      'EXPORT_INVALID',
      `${what} extends another class named ${base.name}, so the base's module was probably loaded twice. ` +
        'Name the base in the config instead of the base option, or pass importModule: (url) => import(url) ' +
        'so that reports load as your own code does; and check that it is not in both source and build.',
    );
  }
  throw fail('EXPORT_INVALID', `${what} does not extend ${base.name}, the base class of every report.`);
}
