/**
 * A map from text, for the lookup in every call. V8 finds a literal key in an object in about two thirds of the
 * time that a `Map` takes. Without a prototype, `constructor` and `__proto__` are keys like any other.
 */
export class KeyTable<V> {
  readonly #values: Record<string, V | undefined> = Object.create(null);

  get(key: unknown): V | undefined {
    return typeof key === 'string' ? this.#values[key] : undefined;
  }

  set(key: string, value: V | undefined): void {
    this.#values[key] = value;
  }
}
