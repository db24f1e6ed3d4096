import type { ReportConfig, ServiceConfig } from '../config.js';
import type { Subject } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { inside, type Place, type Placed } from '../read/source.js';
import type { Combination } from './matrix.js';

type Written = Required<ReportConfig & ServiceConfig>;
type Fields = {
  [F in Exclude<keyof Written, 'params' | 'inject' | `x-${string}`>]?: Placed<Written[F]> | undefined;
};

/** A report, a service or the base class, as configured. Variables are not filled in yet. Never changed. */
export interface Entry extends Subject {
  /** Where its key was written. */
  place: Place;
  fields: Fields;
  params: ReadonlyMap<string, Placed>;
  inject: ReadonlyMap<string, Placed<string>>;
  /** What `${matrix.…}` refers to, innermost first. */
  combinations: readonly Combination[];
  /** A class or function given to `register`, in place of a module. */
  registered?: object | undefined;
  /** Why the entry could not be completed, if that is no reason to refuse the rest of the config. */
  blocked?: LocatorError | undefined;
}

const NONE: ReadonlyMap<string, never> = new Map<string, never>();

function byName<T>(place: Place, field: string, values: Readonly<Record<string, T>> | null | undefined) {
  if (!values) return NONE;
  const parent = inside(place, field, values);
  const named = new Map<string, Placed<T>>();
  for (const name of Object.keys(values)) {
    const value = values[name];
    if (value !== undefined && name !== '__proto__') named.set(name, inside(parent, name, value));
  }
  return named;
}

/** An entry from one place in a config whose shape has been checked. */
export function readEntry(
  { kind, key }: Subject,
  place: Placed<ReportConfig | ServiceConfig | string>,
): Entry {
  const { value } = place;
  if (typeof value === 'string') {
    return {
      kind,
      key,
      place,
      fields: { module: { ...place, value } },
      params: NONE,
      inject: NONE,
      combinations: [],
    };
  }
  const fields: Record<string, Placed> = {};
  for (const [name, field] of Object.entries(value)) {
    if (field !== undefined && name !== 'params' && name !== 'inject')
      fields[name] = inside(place, name, field);
  }
  const params = byName(place, 'params', value.params);
  return {
    kind,
    key,
    place,
    fields,
    params,
    inject: byName(place, 'inject', value.inject),
    combinations: [],
  };
}

function mergeNames<T>(under: ReadonlyMap<string, T>, over: ReadonlyMap<string, T>): ReadonlyMap<string, T> {
  if (under.size === 0 || over.size === 0) return over.size === 0 ? under : over;
  return new Map([...under, ...over]);
}

/** The one merge rule: behind `include`, `extends` and the override of a generated key. */
export function overlay(under: Entry | undefined, over: Entry): Entry {
  if (!under) return over;
  const cleared = over.fields.module && { export: undefined, factory: undefined, positional: undefined };
  return {
    ...over,
    fields: { ...under.fields, ...cleared, ...over.fields },
    params: mergeNames(under.params, over.params),
    inject: mergeNames(under.inject, over.inject),
    combinations: [...new Set([...over.combinations, ...under.combinations])],
    registered: over.fields.module ? undefined : under.registered,
    blocked: over.blocked ?? under.blocked,
  };
}

/** `child` laid over the entry it extends. */
export function inherit(parent: Entry, child: Entry): Entry {
  return overlay({ ...parent, fields: { ...parent.fields, abstract: undefined } }, child);
}

/** The services that an entry names, as written. */
export function servicesNamed({ inject, fields: { input } }: Entry): Placed<string>[] {
  return [...inject.values(), ...(input ? [inside(input, 'service', input.value.service)] : [])];
}
