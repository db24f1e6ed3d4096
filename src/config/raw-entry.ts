import type { LocatorError } from '../errors/locator-error.js';
import type { Subject } from '../errors/problem.js';
import { type Located, locateChild, type SourceLocation } from '../parse/source.js';
import type { Combination } from './combination.js';
import { LayeredMap } from './layered-map.js';
import type { ReportConfig, ServiceConfig } from './types.js';

type WrittenEntry = Required<ReportConfig & ServiceConfig>;

/** These fields merge name by name, or add up. For every other field, the later value wins. */
const MERGED_FIELDS = ['params', 'inject', 'meta', 'fixed'] as const;

type RawFields = {
  [F in Exclude<keyof WrittenEntry, (typeof MERGED_FIELDS)[number] | `x-${string}`>]?:
    | Located<WrittenEntry[F]>
    | undefined;
};

/**
 * A report, a service or the base class, with its strings as they were written. It is never changed once it
 * is made.
 */
export interface RawEntry extends Subject {
  /** Where its key was written. */
  location: SourceLocation;
  fields: RawFields;
  params: LayeredMap<unknown>;
  inject: LayeredMap<string | readonly string[]>;
  meta: LayeredMap<unknown>;
  fixed: readonly Located<WrittenEntry['fixed']>[];
  /** The matrix combinations that `${matrix.…}` refers to. The entry's own comes before an inherited one. */
  combinations: readonly Combination[];
  /** The `module` fields that later ones have replaced, the earliest first. `explain` shows them. */
  replacedModules?: readonly Located[] | undefined;
  /** The class or function that was given to `register`, in place of a module. */
  registered?: object | undefined;
  /**
   * Why the entry could not be completed, if the rest of the config is still usable. It is thrown when the
   * entry is used.
   */
  blocked?: LocatorError | undefined;
}

const EMPTY_MAP = new LayeredMap<never>();
const EMPTY_LIST: readonly never[] = [];

/** Reads one entry of a config whose shape has been checked. */
export function readRawEntry(
  { kind, key, variant }: Subject,
  location: Located<ReportConfig | ServiceConfig | string>,
): RawEntry {
  const written: ReportConfig = typeof location.value === 'string' ? {} : location.value;
  const fields: Record<string, Located> = typeof location.value === 'string' ? { module: location } : {};
  for (const name of Object.keys(written)) {
    const field = written[name as keyof ReportConfig];
    if (field !== undefined && field !== null && !MERGED_FIELDS.includes(name as never))
      fields[name] = locateChild(location, name, field);
  }
  const toLayeredMap = <T>(
    field: string,
    values?: Readonly<Record<string, T>> | null,
    unset?: readonly string[],
  ) =>
    values || unset
      ? new LayeredMap<T>([
          ...(unset ? [{ unset }] : []),
          ...(values ? [locateChild(location, field, values)] : []),
        ])
      : EMPTY_MAP;
  return {
    kind,
    key,
    variant,
    location,
    fields,
    params: toLayeredMap('params', written.params, written.unset),
    inject: toLayeredMap('inject', written.inject, written.unset),
    meta: toLayeredMap('meta', written.meta),
    fixed: written.fixed ? [locateChild(location, 'fixed', written.fixed)] : EMPTY_LIST,
    combinations: EMPTY_LIST,
  };
}

const union = <T>(first: readonly T[], second: readonly T[]) =>
  second.length === 0 ? first : [...new Set([...first, ...second])];

/**
 * Lays one entry over another. This is the merge rule of `include`, `extends`, a variant and the override of a
 * generated key.
 */
export function overlay(under: RawEntry | undefined, over: RawEntry): RawEntry {
  if (!under) return over;
  const cleared = over.fields.module && { export: undefined, factory: undefined, positional: undefined };
  const replaced = over.fields.module && under.fields.module ? [under.fields.module] : EMPTY_LIST;
  return {
    ...over,
    fields: { ...under.fields, ...cleared, ...over.fields },
    params: under.params.overlaidWith(over.params),
    inject: under.inject.overlaidWith(over.inject),
    meta: under.meta.overlaidWith(over.meta),
    fixed: union(under.fixed, over.fixed),
    combinations: union(over.combinations, under.combinations),
    replacedModules: union(
      union(under.replacedModules ?? EMPTY_LIST, replaced),
      over.replacedModules ?? EMPTY_LIST,
    ),
    registered: over.fields.module ? undefined : under.registered,
    blocked: over.blocked ?? under.blocked,
  };
}

/** Lays `child` over the entry that it extends. */
export function inherit(parent: RawEntry, child: RawEntry): RawEntry {
  const fields = { ...parent.fields, abstract: undefined, unset: undefined };
  const { params, inject, meta } = parent;
  return overlay(
    { ...parent, fields, params: params.sealed(), inject: inject.sealed(), meta: meta.sealed() },
    child,
  );
}

/** Whether an entry exists and is not abstract. */
export function isConcrete(raw: RawEntry | undefined): raw is RawEntry {
  return raw !== undefined && !raw.fields.abstract?.value;
}
