import type { Blame } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { clip, describeValue, messageOf, printable, quote } from '../errors/wording.js';
import type { Catalog, Entry, Module } from './catalog.js';
import { isClass, type Selected, selectExport } from './exports.js';

/** The thing an entry points at, and how to get an instance out of it. */
export interface Target extends Selected {
  use: 'new' | 'call' | 'as it is';
  module: Module;
  /** Blames the line that names the export. */
  fail: Blame;
}

function canConstruct(value: unknown): boolean {
  try {
    // Asks without running it: only `new.target` is inspected.
    Reflect.construct(Object, [], value as new () => unknown);
    return true;
  } catch {
    return false;
  }
}

function useOf({ name, value }: Selected, entry: Entry, mayBeReady: boolean, fail: Blame): Target['use'] {
  const { factory } = entry;
  if (typeof value === 'function') {
    if (factory && String(value).startsWith('class') && isClass(value)) {
      throw fail(
        'EXPORT_INVALID',
        `export ${quote(name)} is a class, which cannot be called. Remove "factory".`,
      );
    }
    return factory || !canConstruct(value) ? 'call' : 'new';
  }
  const isObject = typeof value === 'object' && value !== null;
  if (isObject && mayBeReady) return 'as it is';
  const advice =
    isObject && entry.kind === 'service'
      ? 'A ready object takes no params, inject, positional or factory.'
      : 'Set "export" to one; a dotted path reaches inside an object.';
  throw fail(
    'EXPORT_INVALID',
    `export ${quote(name)} is ${describeValue(value)}, not a class or function. ${advice}`,
  );
}

/** The error for a module that exists, but threw `error` instead of loading. */
export function loadFailure(specifier: string, error: unknown, fail: Blame): LocatorError {
  const why = printable(clip(messageOf(error).trim().replace(/\s+/g, ' '), 1000));
  return fail('MODULE_FAILED', `module ${quote(specifier)} failed to load: ${why}`, error);
}

/** Imports an entry's module and picks its export. Constructs nothing. */
export async function loadTarget(entry: Entry, catalog: Pick<Catalog, 'module' | 'env'>): Promise<Target> {
  const module = await catalog.module(entry);
  const fail = catalog.env.blameAt(entry.exportAt, entry);
  const mayBeReady =
    entry.kind === 'service' &&
    !(Object.keys({ ...entry.params, ...entry.inject }).length > 0 || entry.positional || entry.factory);
  const selected = selectExport(module.exports, entry.export?.value, mayBeReady, (code, reason) =>
    fail(code, `module ${quote(entry.module ?? '')} ${reason}`),
  );
  return { ...selected, use: useOf(selected, entry, mayBeReady, fail), module, fail };
}

/** A static property of the class or factory. */
export function staticOf({ use, value }: Target, name: 'schema' | 'params'): unknown {
  return use === 'as it is' ? undefined : Reflect.get(value as object, name);
}
