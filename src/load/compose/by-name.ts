import { inside, type Placed } from '../read/source.js';

/** A map as written; the names that an `unset` drops; or all that a parent entry came to. */
type Layer<T> = Placed<Readonly<Record<string, T>>> | { unset: readonly string[] } | ByName<T>;

/** Values by name from several layers, of which later ones win. They are merged when first asked for. */
export class ByName<T> {
  #merged: { all: Map<string, Placed<T>>; dropped: Set<string> } | undefined;

  constructor(private readonly layers: readonly Layer<T>[] = []) {}

  get all(): ReadonlyMap<string, Placed<T>> {
    return this.#merge().all;
  }

  /** The names that were there until an `unset`. */
  get dropped(): ReadonlySet<string> {
    return this.#merge().dropped;
  }

  overlaidWith(over: ByName<T>): ByName<T> {
    if (this.layers.length === 0 || over.layers.length === 0) return over.layers.length === 0 ? this : over;
    return new ByName([...this.layers, ...over.layers]);
  }

  /** As one layer, so that an `unset` within it reaches nothing that is laid under it later. */
  sealed(): ByName<T> {
    return this.layers.some((layer) => 'unset' in layer) || this.layers.length > 1
      ? new ByName([this])
      : this;
  }

  #merge() {
    if (this.#merged) return this.#merged;
    const all = new Map<string, Placed<T>>();
    const dropped = new Set<string>();
    for (const layer of this.layers) {
      if (layer instanceof ByName) {
        for (const [name, placed] of layer.all) all.set(name, placed);
        for (const name of layer.dropped) dropped.add(name);
      } else if ('unset' in layer) {
        for (const name of layer.unset) if (all.delete(name)) dropped.add(name);
      } else {
        for (const [name, value] of Object.entries(layer.value)) {
          if (value !== undefined && name !== '__proto__') all.set(name, inside(layer, name, value));
        }
      }
    }
    this.#merged = { all, dropped };
    return this.#merged;
  }
}
