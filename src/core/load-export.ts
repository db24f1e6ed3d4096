// Imports the class or factory of an entry, and checks it against the base class. Nothing is constructed here.

import type { LocatorError } from '../errors/locator-error.js';
import { createError, createWarning, type ErrorSite, getProblems } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, escapeControls, getMessage, quote, truncate } from '../errors/wording.js';
import { asStandardSchema } from '../params/standard-schema.js';
import { isObject, isPlainObject } from '../util/values.js';
import type { Catalog, Entry } from './catalog.js';
import {
  type ImportedModule,
  isClass,
  type LoadedExport,
  type SelectedExport,
  selectExport,
} from './exports.js';
import type { BaseClass } from './types.js';

type ModuleSource = Pick<Catalog, 'importModule' | 'env'>;

function canConstruct(value: unknown): boolean {
  try {
    // This constructs a plain Object, and only inspects `value` as its `new.target`.
    Reflect.construct(Object, [], value as new () => unknown);
    return true;
  } catch {
    return false;
  }
}

/** A service may be a ready object, unless its entry has arguments for a constructor or a factory. */
function allowsReadyObject({ kind, params, inject, positional, factory }: Entry): boolean {
  return kind === 'service' && Object.keys({ ...params, ...inject }).length === 0 && !positional && !factory;
}

function decideUsage({ name, value }: SelectedExport, entry: Entry, site: ErrorSite): LoadedExport['usage'] {
  const invalid = (reason: string) => createError('EXPORT_INVALID', `export ${quote(name)} ${reason}`, site);
  if (typeof value === 'function') {
    if (entry.factory && String(value).startsWith('class') && isClass(value)) {
      throw invalid('is a class, which cannot be called. Remove "factory".');
    }
    return entry.factory || !canConstruct(value) ? 'call' : 'new';
  }
  if (isObject(value) && allowsReadyObject(entry)) return 'value';
  const advice =
    isObject(value) && entry.kind === 'service'
      ? 'A ready object takes no params, inject, positional or factory.'
      : 'Set "export" to one; a dotted path reaches inside an object.';
  throw invalid(`is ${describeValue(value)}, not a class or function. ${advice}`);
}

/** Makes the error for a module that exists, but threw while it was loading. */
export function moduleFailedError(
  specifier: string,
  cause: unknown,
  site: ErrorSite,
  place = '',
): LocatorError {
  const message = escapeControls(truncate(getMessage(cause).trim().replace(/\s+/g, ' '), 1000));
  const reason = `module ${quote(specifier)} failed to load: ${place}${message}`;
  return createError('MODULE_FAILED', reason, { ...site, cause });
}

/** Imports the module of an entry, and selects its export. */
export async function loadExport(entry: Entry, catalog: ModuleSource): Promise<LoadedExport> {
  const module = await catalog.importModule(entry);
  const site = { at: entry.exportAt, subject: entry, env: catalog.env };
  const wanted = {
    specifier: entry.module ?? '',
    name: entry.export?.value,
    allowsObject: allowsReadyObject(entry),
  };
  try {
    const selected = selectExport(module.exports, wanted, site);
    return { ...selected, usage: decideUsage(selected, entry, site), module, site };
  } catch (error) {
    throw (await module.tracker?.reportFault(error, site)) ?? error;
  }
}

/** Returns a static property of the class or factory. */
export function getStatic({ usage, value }: LoadedExport, name: 'schema' | 'params'): unknown {
  return usage === 'value' ? undefined : Reflect.get(value as object, name);
}

/** Returns the Standard Schema that the class has as `static params`, if it has one. */
export const getStaticParams = (exported: LoadedExport) => asStandardSchema(getStatic(exported, 'params'));

/**
 * Loads the class that every report must extend. The `base` option wins over the config's `base`.
 * The list is empty if there is no base class. It has two items if `module` was transpiled: the base as the runtime
 * loaded it, and the transpiler's copy of it. A report may extend either.
 */
export async function loadBaseClasses(
  module: ImportedModule | undefined,
  catalog: ModuleSource & Pick<Catalog, 'base'>,
  baseOption: BaseClass | undefined,
): Promise<BaseClass[]> {
  if (baseOption) return [baseOption];
  if (!catalog.base) return [];
  const { name, value, usage, site, module: baseModule } = await loadExport(catalog.base, catalog);
  if (usage !== 'new') throw createError('EXPORT_INVALID', `export ${quote(name)} is not a class.`, site);
  if (!module?.transpiledViewOf) return [value as BaseClass];
  const wanted = { specifier: catalog.base.module ?? '', name, allowsObject: false };
  return [value, selectExport(await module.transpiledViewOf(baseModule), wanted, site).value] as BaseClass[];
}

/** Whether an instance, or the prototype of a class, belongs to the base class. */
export function extendsBase(instance: unknown, bases: readonly BaseClass[]): boolean {
  return bases.some((base) => instance instanceof base || instance === base.prototype);
}

/** Whether `instance` inherits from a class that has the base's name. */
export function extendsNamesake(instance: unknown, bases: readonly BaseClass[]): boolean {
  if (!isObject(instance)) return false;
  return (
    instance.constructor?.name === bases[0]?.name || extendsNamesake(Object.getPrototypeOf(instance), bases)
  );
}

/** Says why an instance or a prototype does not belong to the base class. Returns undefined if it does. */
export function explainWrongBase(instance: unknown, bases: readonly BaseClass[]): string | undefined {
  const [base] = bases;
  if (!base || extendsBase(instance, bases)) return undefined;
  if (!extendsNamesake(instance, bases))
    return `does not extend ${base.name}, the base class of every report.`;
  return (
    `extends another class named ${base.name}, so the base's module was probably loaded twice. ` +
    'Check that it is not in both source and build. Under vitest or Vite, pass importModule: (url) => import(url). ' +
    'For other ways to run an app, see "One copy of each module" in docs/modules.md.'
  );
}

const warningsByClass = new WeakMap<object, Set<string>>();

/** Emits a warning about a class, unless another key with that class has had the same. */
export function warnOnce({ value }: LoadedExport, warning: LocatorError): void {
  const given = warningsByClass.get(value as object) ?? new Set();
  const [{ reason }] = getProblems(warning);
  if (!given.has(reason)) emitWarning(warning.message);
  warningsByClass.set(value as object, given.add(reason));
}

/** A zod schema in `static schema` is ignored, since the class may parse with it itself. Its author may not know that. */
function warnOfIgnoredSchema(exported: LoadedExport): void {
  const schema = getStatic(exported, 'schema');
  if (isPlainObject(schema) || !asStandardSchema(schema) || getStaticParams(exported)) return;

  const reason = `${exported.name}.schema is no JSON Schema, and is ignored. Name it "static params" to have it checked.`;
  warnOnce(exported, createWarning('SCHEMA_INVALID', reason, exported.site));
}

export interface CheckedExport extends LoadedExport {
  /** What the result of a factory must be an instance of. It is empty for a class, which has been checked already. */
  resultBases: readonly BaseClass[];
}

/** Resolves the export of an entry, and requires the class of a report to extend the base class. */
export async function loadCheckedExport(
  entry: Entry,
  catalog: Catalog,
  baseOption: BaseClass | undefined,
): Promise<CheckedExport> {
  const exported = await loadExport(entry, catalog);
  warnOfIgnoredSchema(exported);
  const bases = entry.kind === 'report' ? await loadBaseClasses(exported.module, catalog, baseOption) : [];
  if (exported.usage !== 'new') return { ...exported, resultBases: bases };

  const mismatch = explainWrongBase((exported.value as BaseClass).prototype, bases);
  if (!mismatch) return { ...exported, resultBases: [] };
  const { name, module, site } = exported;
  const advice = isClass(exported.value) ? '' : ' If it returns a report, set "factory: true".';
  const error = createError('EXPORT_INVALID', `export ${quote(name)} ${mismatch}${advice}`, site);
  throw (await module.tracker?.reportFault(error, site)) ?? error;
}
