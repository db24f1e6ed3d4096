import type { Blame } from '../errors/fault.js';
import { quote } from '../errors/wording.js';
import type { Catalog, Module } from './catalog.js';
import { selectExport } from './exports.js';
import { loadTarget } from './target.js';
import type { BaseClass } from './types.js';

/**
 * The base class (`given` wins over the config's), as each copy that a report in `module` may rightly extend.
 * The base may load natively while a transpiled report extends the transpiler's copy; then both count.
 */
export async function basesFor(
  module: Module | undefined,
  catalog: Pick<Catalog, 'base' | 'module' | 'env'>,
  given: BaseClass | undefined,
): Promise<BaseClass[]> {
  if (given) return [given];
  if (!catalog.base) return [];
  const base = await loadTarget(catalog.base, catalog);
  if (base.use !== 'new') throw base.fail('EXPORT_INVALID', `export ${quote(base.name)} is not a class.`);
  if (!module?.viewOf) return [base.value as BaseClass];
  const twin = selectExport(await module.viewOf(base.module), base.name, false, base.fail);
  return [base.value, twin.value] as BaseClass[];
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
