// Finds the export that an entry names, whichever module system the module uses.

import { createError, type ErrorSite } from '../errors/problem.js';
import { didYouMean, formatList, quote } from '../errors/wording.js';
import { getMember, hasMembers, listMembers } from '../util/members.js';
import { isPlainObject, type PlainObject } from '../util/values.js';

/** A module's exports, in one form for all module systems. */
export interface ModuleExports {
  names: string[];
  get(name: string): unknown;
  /** Set if `default` is a CommonJS `module.exports`, which may be only a holder of the other exports. */
  implicitDefault: boolean;
}

export interface ImportedModule {
  exports: ModuleExports;
  /** Set if we transpiled the module, so that it has its own copy of what it imports. Returns that copy of `other`. */
  transpiledViewOf?: ((other: ImportedModule) => Promise<ModuleExports>) | undefined;
  /**
   * A module that lacks what an entry needs may be read again, until a key uses it. `reportFault` notes such a fault,
   * and adds advice to the error.
   */
  tracker?: { markUsed(): void; reportFault(error: unknown, site: ErrorSite): Promise<unknown> } | undefined;
}

/** An export, with the object that a dotted path found it on. */
export interface SelectedExport {
  name: string;
  value: unknown;
  /** For a dotted path such as `Sales.create`, the object that has the value. A method gets it as `this`. */
  owner: unknown;
}

/** The export of an entry, and how to get an instance out of it. */
export interface LoadedExport extends SelectedExport {
  /** A class is used with `new`, and a factory is called. A service may also be a ready value. */
  usage: 'new' | 'call' | 'value';
  module: ImportedModule;
  /** Errors about the export point at the line that names it. */
  site: ErrorSite;
}

function toModuleExports(holder: unknown, implicitDefault = false): ModuleExports {
  const names = new Set(implicitDefault ? ['default', ...listMembers(holder)] : Object.keys(holder ?? {}));
  for (const marker of ['__esModule', 'module.exports']) names.delete(marker);
  const get = (name: string) => {
    if (name === 'default' && implicitDefault) return holder;
    return names.has(name) ? (holder as PlainObject)[name] : undefined;
  };
  return { names: [...names], get, implicitDefault };
}

/** Reads a `module.exports`, as `require` and our linker return it. It may have been compiled from an ES module. */
export function fromCommonJs(exports: unknown): ModuleExports {
  const wasEsm =
    hasMembers(exports) && (exports.__esModule || Reflect.get(exports, Symbol.toStringTag) === 'Module');
  return toModuleExports(exports, !wasEsm);
}

/** Reads what `import()` returns. For a CommonJS module, its `default` is the `module.exports`. */
export function fromNamespace(
  namespace: unknown,
  isCommonJs = (_exports: PlainObject) => false,
): ModuleExports {
  if (typeof namespace === 'function') return fromCommonJs(namespace);
  const inner = hasMembers(namespace) && 'default' in namespace ? namespace.default : undefined;
  if (!hasMembers(inner)) return toModuleExports(namespace);
  const hasNestedDefault = inner.__esModule && 'default' in inner;
  return hasNestedDefault || isCommonJs(inner) ? fromCommonJs(inner) : toModuleExports(namespace);
}

export function isClass(value: unknown): boolean {
  return (
    typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false
  );
}

function selectNamedExport(
  exports: ModuleExports,
  name: string,
  notFound: (reason: string) => Error,
): SelectedExport {
  const [first = '', ...steps] = exports.names.includes(name) ? [name] : name.split('.');
  let selected: SelectedExport = {
    name: first,
    value: exports.get(first),
    owner: exports.implicitDefault ? exports.get('default') : undefined,
  };
  if (selected.value === undefined) {
    const advice = didYouMean(first, exports.names);
    const all =
      exports.names.length > 0 ? `It exports: ${formatList(exports.names)}.` : 'It exports nothing.';
    throw notFound(`has no export ${quote(first)}.${advice} ${all}`);
  }
  for (const step of steps) {
    const value = getMember(selected.value, step);
    if (value === undefined) {
      const advice = didYouMean(step, listMembers(selected.value), 'It has');
      throw notFound(`exports ${quote(selected.name)}, but that has no ${quote(step)}.${advice}`);
    }
    selected = { name: `${selected.name}.${step}`, value, owner: selected.value };
  }
  return selected;
}

/**
 * Selects the export called `name`. Without a name, it selects the default export, or else the only function.
 * `allowsObject` says that a whole `module.exports` object is acceptable, as it is for a service.
 */
export function selectExport(
  exports: ModuleExports,
  { specifier, name, allowsObject }: { specifier: string; name: string | undefined; allowsObject: boolean },
  site: ErrorSite,
): SelectedExport {
  const notFound = (reason: string) =>
    createError('EXPORT_NOT_FOUND', `module ${quote(specifier)} ${reason}`, site);
  const select = (chosen: string) => selectNamedExport(exports, chosen, notFound);
  if (name !== undefined) return select(name);

  const defaultExport = exports.get('default');
  const mayBeHolder = exports.implicitDefault && isPlainObject(defaultExport);
  if (defaultExport !== undefined && !mayBeHolder) return select('default');

  // A function that is exported under two names counts once.
  const functions = new Map<unknown, string>();
  for (const other of exports.names) {
    if (typeof exports.get(other) === 'function') functions.set(exports.get(other), other);
  }
  if (mayBeHolder && allowsObject && ![...functions.keys()].some(isClass)) return select('default');
  const [onlyFunction] = functions.size === 1 ? functions.values() : [];
  if (onlyFunction !== undefined) return select(onlyFunction);

  const choices =
    functions.size > 0 ? [...functions.values()] : exports.names.filter((other) => other !== 'default');
  const advice =
    choices.length > 0 ? `Set "export" to one of: ${formatList(choices)}.` : 'It exports nothing.';
  throw notFound(`has no default export, and ${functions.size} functions. ${advice}`);
}
