import type { Blame } from '../errors/fault.js';
import { quote, some, suggest } from '../errors/wording.js';
import { type Data, isPlain } from './values.js';

/** A module's exports, in one form for all module systems. */
export interface Exports {
  names: string[];
  get(name: string): unknown;
  /** `default` is a CommonJS `module.exports`, which may be no more than the holder of the other exports. */
  implicitDefault: boolean;
}

/** An export, with the object that a dotted path found it on. */
export interface Selected {
  name: string;
  value: unknown;
  owner: unknown;
}

const CLIMBS = new Set(['constructor', '__proto__', 'prototype']);
const FUNCTION_OWN = new Set(['name', 'length', 'arguments', 'caller']);

const hasMembers = (value: unknown): value is Data => Object(value) === value;

/** The names that `member` accepts: its own and inherited ones, short of what every object or function has. */
export function membersOf(owner: unknown): string[] {
  const names = new Set<string>();
  for (let level = owner; hasMembers(level); level = Object.getPrototypeOf(level)) {
    if (Object.hasOwn(level, 'isPrototypeOf') || level === (Function.prototype as unknown)) break;
    for (const name of Object.getOwnPropertyNames(level)) {
      if (!CLIMBS.has(name) && !(typeof level === 'function' && FUNCTION_OWN.has(name))) names.add(name);
    }
  }
  return [...names];
}

/** A member that a config may name. It never leads to a constructor, a prototype or a built-in such as `call`. */
export function member(owner: unknown, name: string): unknown {
  if (!hasMembers(owner) || CLIMBS.has(name)) return undefined;
  return name in Function.prototype && !membersOf(owner).includes(name) ? undefined : owner[name];
}

function exportsFrom(holder: unknown, implicitDefault = false): Exports {
  const names = new Set(implicitDefault ? ['default', ...membersOf(holder)] : Object.keys(holder ?? {}));
  for (const marker of ['__esModule', 'module.exports']) names.delete(marker);
  const get = (name: string) => {
    if (name === 'default' && implicitDefault) return holder;
    return names.has(name) ? (holder as Data)[name] : undefined;
  };
  return { names: [...names], get, implicitDefault };
}

/** For what `require` or jiti gives: a `module.exports`, which may stand for an ES module. */
export function commonJsExports(exports: unknown): Exports {
  const wasEsm =
    hasMembers(exports) && (exports.__esModule || Reflect.get(exports, Symbol.toStringTag) === 'Module');
  return exportsFrom(exports, !wasEsm);
}

/** For what `import()` gives. Of CommonJS, its `default` is the `module.exports`; only the caller can tell. */
export function importedExports(namespace: unknown, isCommonJs = (_exports: Data) => false): Exports {
  if (typeof namespace === 'function') return commonJsExports(namespace);
  const inner = hasMembers(namespace) && 'default' in namespace ? namespace.default : undefined;
  if (!hasMembers(inner)) return exportsFrom(namespace);
  const doubled = inner.__esModule && 'default' in inner;
  return doubled || isCommonJs(inner) ? commonJsExports(inner) : exportsFrom(namespace);
}

export function isClass(value: unknown): boolean {
  return (
    typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false
  );
}

function named(exports: Exports, name: string, fail: Blame): Selected {
  const [first = '', ...steps] = exports.names.includes(name) ? [name] : name.split('.');
  let selected: Selected = {
    name: first,
    value: exports.get(first),
    owner: exports.implicitDefault ? exports.get('default') : undefined,
  };
  if (selected.value === undefined) {
    const advice = suggest(first, exports.names);
    const all = exports.names.length > 0 ? `It exports: ${some(exports.names)}.` : 'It exports nothing.';
    throw fail('EXPORT_NOT_FOUND', `has no export ${quote(first)}.${advice} ${all}`);
  }
  for (const step of steps) {
    const value = member(selected.value, step);
    if (value === undefined) {
      const advice = suggest(step, membersOf(selected.value), 'It has');
      throw fail(
        'EXPORT_NOT_FOUND',
        `exports ${quote(selected.name)}, but that has no ${quote(step)}.${advice}`,
      );
    }
    selected = { name: `${selected.name}.${step}`, value, owner: selected.value };
  }
  return selected;
}

/**
 * The export called `name`; without one, the default export, else the only function. `mayBeReady` says that
 * a whole `module.exports` object will do. Reasons given to `fail` follow the module's name.
 */
export function selectExport(
  exports: Exports,
  name: string | undefined,
  mayBeReady: boolean,
  fail: Blame,
): Selected {
  if (name !== undefined) return named(exports, name, fail);
  const whole = exports.get('default');
  const mayBeHolder = exports.implicitDefault && isPlain(whole);
  if (whole !== undefined && !mayBeHolder) return named(exports, 'default', fail);

  const functions = new Map<unknown, string>();
  for (const other of exports.names) {
    if (typeof exports.get(other) === 'function') functions.set(exports.get(other), other);
  }
  const [only] = functions.size === 1 ? functions.values() : [];
  if (mayBeHolder && mayBeReady && ![...functions.keys()].some(isClass))
    return named(exports, 'default', fail);
  if (only !== undefined) return named(exports, only, fail);
  const choices =
    functions.size > 0 ? [...functions.values()] : exports.names.filter((other) => other !== 'default');
  const advice = choices.length > 0 ? `Set "export" to one of: ${some(choices)}.` : 'It exports nothing.';
  throw fail('EXPORT_NOT_FOUND', `has no default export, and ${functions.size} functions. ${advice}`);
}
