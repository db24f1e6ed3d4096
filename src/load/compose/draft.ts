import type { Subject } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import type { ReportConfig, ServiceConfig } from '../config.js';
import { inside, type Place, type Placed } from '../read/source.js';
import { ByName } from './by-name.js';
import type { Combination } from './matrix.js';

type Written = Required<ReportConfig & ServiceConfig>;

/** The fields that merge name by name, or add up. Of all others, the later value wins. */
const MERGING = ['params', 'inject', 'meta', 'fixed'] as const;

type Fields = {
  [F in Exclude<keyof Written, (typeof MERGING)[number] | `x-${string}`>]?: Placed<Written[F]> | undefined;
};

/** A report, a service or the base class while it is composed. Its strings are as written. Never changed. */
export interface Draft extends Subject {
  /** Where its key was written. */
  place: Place;
  fields: Fields;
  params: ByName<unknown>;
  inject: ByName<string>;
  meta: ByName<unknown>;
  fixed: readonly Placed<Written['fixed']>[];
  /** What `${matrix.…}` refers to, innermost first. */
  combinations: readonly Combination[];
  /** A class or function given to `register`, in place of a module. */
  registered?: object | undefined;
  /** Why the entry could not be completed, if that is no reason to refuse the rest of the config. */
  blocked?: LocatorError | undefined;
}

const NO_NAMES = new ByName<never>();
const NONE: readonly never[] = [];

/** An entry from one place in a config whose shape has been checked. */
export function readDraft(
  { kind, key }: Subject,
  place: Placed<ReportConfig | ServiceConfig | string>,
): Draft {
  const written: ReportConfig = typeof place.value === 'string' ? {} : place.value;
  const fields: Record<string, Placed> = typeof place.value === 'string' ? { module: place } : {};
  for (const name of Object.keys(written)) {
    const field = written[name as keyof ReportConfig];
    if (field !== undefined && !MERGING.includes(name as never)) fields[name] = inside(place, name, field);
  }
  const byName = <T>(
    field: string,
    values?: Readonly<Record<string, T>> | null,
    unset?: readonly string[],
  ) =>
    values || unset
      ? new ByName<T>([...(unset ? [{ unset }] : []), ...(values ? [inside(place, field, values)] : [])])
      : NO_NAMES;
  return {
    kind,
    key,
    place,
    fields,
    params: byName('params', written.params, written.unset),
    inject: byName('inject', written.inject, written.unset),
    meta: byName('meta', written.meta),
    fixed: written.fixed ? [inside(place, 'fixed', written.fixed)] : NONE,
    combinations: NONE,
  };
}

const union = <T>(first: readonly T[], second: readonly T[]) =>
  second.length === 0 ? first : [...new Set([...first, ...second])];

/** The one merge rule: behind `include`, `extends` and the override of a generated key. */
export function overlay(under: Draft | undefined, over: Draft): Draft {
  if (!under) return over;
  const cleared = over.fields.module && { export: undefined, factory: undefined, positional: undefined };
  return {
    ...over,
    fields: { ...under.fields, ...cleared, ...over.fields },
    params: under.params.overlaidWith(over.params),
    inject: under.inject.overlaidWith(over.inject),
    meta: under.meta.overlaidWith(over.meta),
    fixed: union(under.fixed, over.fixed),
    combinations: union(over.combinations, under.combinations),
    registered: over.fields.module ? undefined : under.registered,
    blocked: over.blocked ?? under.blocked,
  };
}

/** `child` laid over the entry it extends. */
export function inherit(parent: Draft, child: Draft): Draft {
  const fields = { ...parent.fields, abstract: undefined, unset: undefined };
  const { params, inject, meta } = parent;
  return overlay(
    { ...parent, fields, params: params.sealed(), inject: inject.sealed(), meta: meta.sealed() },
    child,
  );
}

/** Whether an entry can be asked for. */
export function isConcrete(draft: Draft | undefined): draft is Draft {
  return draft !== undefined && !draft.fields.abstract?.value;
}
