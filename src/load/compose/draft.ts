import type { Subject } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import type { ReportConfig, ServiceConfig } from '../config.js';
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
  params: ByName<unknown>;
  inject: ByName<string>;
  /** What `${matrix.…}` refers to, innermost first. */
  combinations: readonly Combination[];
  /** A class or function given to `register`, in place of a module. */
  registered?: object | undefined;
  /** Why the entry could not be completed, if that is no reason to refuse the rest of the config. */
  blocked?: LocatorError | undefined;
}

/** Values by name from several maps, of which later ones win. They are merged when first asked for. */
export class ByName<T> {
  #merged: Map<string, Placed<T>> | undefined;

  constructor(private readonly layers: readonly Placed<Readonly<Record<string, T>>>[] = []) {}

  get all(): ReadonlyMap<string, Placed<T>> {
    this.#merged ??= new Map(
      this.layers.flatMap((layer) =>
        Object.entries(layer.value)
          .filter(([name, value]) => value !== undefined && name !== '__proto__')
          .map(([name, value]) => [name, inside(layer, name, value)] as const),
      ),
    );
    return this.#merged;
  }

  overlaidWith(over: ByName<T>): ByName<T> {
    if (this.layers.length === 0 || over.layers.length === 0) return over.layers.length === 0 ? this : over;
    // A layer that comes twice counts where it comes last.
    return new ByName([...this.layers.filter((layer) => !over.layers.includes(layer)), ...over.layers]);
  }
}

const NONE = new ByName<never>();

function byName<T>(
  place: Place,
  field: string,
  values: Readonly<Record<string, T>> | null | undefined,
): ByName<T> {
  return values ? new ByName([inside(place, field, values)]) : NONE;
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
  for (const name of Object.keys(value)) {
    const field = value[name as keyof typeof value];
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

/** The one merge rule: behind `include`, `extends` and the override of a generated key. */
export function overlay(under: Entry | undefined, over: Entry): Entry {
  if (!under) return over;
  const cleared = over.fields.module && { export: undefined, factory: undefined, positional: undefined };
  return {
    ...over,
    fields: { ...under.fields, ...cleared, ...over.fields },
    params: under.params.overlaidWith(over.params),
    inject: under.inject.overlaidWith(over.inject),
    combinations: [...new Set([...over.combinations, ...under.combinations])],
    registered: over.fields.module ? undefined : under.registered,
    blocked: over.blocked ?? under.blocked,
  };
}

/** `child` laid over the entry it extends. */
export function inherit(parent: Entry, child: Entry): Entry {
  return overlay({ ...parent, fields: { ...parent.fields, abstract: undefined } }, child);
}

/** Whether an entry can be asked for. */
export function isConcrete(entry: Entry | undefined): entry is Entry {
  return entry !== undefined && !entry.fields.abstract?.value;
}

/** The two names in an entry's `input`, each with its place. */
export function inputNames({
  fields: { input },
}: Entry): Record<'service' | 'method', Placed<string>> | undefined {
  return (
    input && {
      service: inside(input, 'service', input.value.service),
      method: inside(input, 'method', input.value.method),
    }
  );
}

/** The services that an entry names, as written. */
export function servicesNamed(entry: Entry): Placed<string>[] {
  const input = inputNames(entry);
  return [...entry.inject.all.values(), ...(input ? [input.service] : [])];
}
