import { type Located, locateChild } from '../parse/source.js';

/**
 * A layer is a map as it was written, the names that an `unset` drops, or the merged map of a parent entry.
 */
type Layer<T> = Located<Readonly<Record<string, T>>> | { unset: readonly string[] } | LayeredMap<T>;

/**
 * The `params`, `inject` or `meta` of an entry. Later layers win, name by name. They are merged on first use.
 */
export class LayeredMap<T> {
  #merged: { all: Map<string, Located<T>>; dropped: Set<string> } | undefined;

  constructor(private readonly layers: readonly Layer<T>[] = []) {}

  get all(): ReadonlyMap<string, Located<T>> {
    return this.#merge().all;
  }

  /** The names that an `unset` removed. */
  get dropped(): ReadonlySet<string> {
    return this.#merge().dropped;
  }

  /** Lists each value that was written for `name`, the earliest first. */
  listWritten(name: string): Located<T>[] {
    return this.layers.flatMap((layer) => {
      if (layer instanceof LayeredMap) return layer.listWritten(name);
      if ('unset' in layer || !Object.hasOwn(layer.value, name)) return [];
      return [locateChild(layer, name, layer.value[name] as T)];
    });
  }

  overlaidWith(over: LayeredMap<T>): LayeredMap<T> {
    if (this.layers.length === 0 || over.layers.length === 0) return over.layers.length === 0 ? this : over;
    return new LayeredMap([...this.layers, ...over.layers]);
  }

  /**
   * Wraps all layers into one, so that an `unset` among them cannot affect a layer that is put under them
   * later.
   */
  sealed(): LayeredMap<T> {
    return this.layers.some((layer) => 'unset' in layer) || this.layers.length > 1
      ? new LayeredMap([this])
      : this;
  }

  #merge() {
    if (this.#merged) return this.#merged;
    const all = new Map<string, Located<T>>();
    const dropped = new Set<string>();
    for (const layer of this.layers) {
      if (layer instanceof LayeredMap) {
        for (const [name, located] of layer.all) all.set(name, located);
        for (const name of layer.dropped) dropped.add(name);
      } else if ('unset' in layer) {
        for (const name of layer.unset) if (all.delete(name)) dropped.add(name);
      } else {
        for (const [name, value] of Object.entries(layer.value)) {
          if (value !== undefined && name !== '__proto__') all.set(name, locateChild(layer, name, value));
        }
      }
    }
    this.#merged = { all, dropped };
    return this.#merged;
  }
}
