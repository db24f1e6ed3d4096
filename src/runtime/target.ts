import type { Blame } from '../errors/fault.js';
import { describeValue, quote } from '../errors/wording.js';
import type { Entry } from '../load/compose/draft.js';
import { baseDirOf, discreetBlame } from '../load/compose/include.js';
import { fillText } from '../load/compose/templates.js';
import type { Loaded, Loader } from '../load/modules/loader.js';
import type { Request } from '../load/modules/resolve.js';
import type { Placed } from '../load/read/source.js';
import { isClass, type Selected, selectExport } from './exports.js';
import type { Environment } from './variables.js';

/** The thing an entry points at, and how to get an instance out of it. */
export interface Target extends Selected {
  use: 'new' | 'call' | 'as it is';
  /** Unset for a class given to `register`. */
  module: Loaded | undefined;
  /** Blames the line that names the export. */
  fail: Blame;
}

export function requestOf(module: Placed<string>, entry: Entry, env: Environment): Request {
  const { source } = module;
  return { specifier: fillText(module, entry, env), baseDir: baseDirOf(source, entry, env), dir: source.dir };
}

export function loadModule(entry: Entry, env: Environment, loader: Loader): Promise<Loaded> {
  const module = entry.fields.module as Placed<string>;
  const written = fillText(module, entry, 'as written');
  return loader.load(requestOf(module, entry, env), written, discreetBlame(module, entry, env));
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
  const factory = entry.fields.factory?.value;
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

/** Imports an entry's module and picks its export. Constructs nothing. */
export async function loadTarget(entry: Entry, env: Environment, loader: Loader): Promise<Target> {
  if (entry.blocked) throw entry.blocked;
  const { fields, registered } = entry;
  const fail = discreetBlame(fields.export ?? fields.module ?? entry.place, entry, env);
  const hasArguments =
    entry.params.all.size > 0 || entry.inject.all.size > 0 || fields.positional || fields.factory?.value;
  const mayBeReady = entry.kind === 'service' && !hasArguments;

  let module: Loaded | undefined;
  let selected: Selected = {
    name: Reflect.get(registered ?? {}, 'name'),
    value: registered,
    owner: undefined,
  };
  if (fields.module) {
    const name = fields.export && fillText(fields.export, entry, env);
    const label = `module ${quote(fillText(fields.module, entry, 'as written'))}`;
    module = await loadModule(entry, env, loader);
    selected = selectExport(module.exports, name, mayBeReady, (code, reason) =>
      fail(code, `${label} ${reason}`),
    );
  }
  return { ...selected, use: useOf(selected, entry, mayBeReady, fail), module, fail };
}
