// Looks up a member that a config names, such as the `create` of `Sales.create`.

import type { PlainObject } from './values.js';

const FORBIDDEN_MEMBERS = new Set(['constructor', '__proto__', 'prototype']);
const FUNCTION_PROPERTIES = new Set(['name', 'length', 'arguments', 'caller']);

export const hasMembers = (value: unknown): value is PlainObject => Object(value) === value;

/**
 * Lists the names that `getMember` accepts: own and inherited ones, except what every object or function has.
 */
export function listMembers(owner: unknown): string[] {
  const names = new Set<string>();
  for (let level = owner; hasMembers(level); level = Object.getPrototypeOf(level)) {
    if (Object.hasOwn(level, 'isPrototypeOf') || level === (Function.prototype as unknown)) break;
    for (const name of Object.getOwnPropertyNames(level)) {
      if (!FORBIDDEN_MEMBERS.has(name) && !(typeof level === 'function' && FUNCTION_PROPERTIES.has(name)))
        names.add(name);
    }
  }
  return [...names];
}

/**
 * Returns a member that a config names. It never returns a constructor, a prototype or a built-in such as
 * `call`.
 */
export function getMember(owner: unknown, name: string): unknown {
  if (!hasMembers(owner) || FORBIDDEN_MEMBERS.has(name)) return undefined;
  return name in Function.prototype && !listMembers(owner).includes(name) ? undefined : owner[name];
}
