/**
 * `instanceof` for a class that may be loaded twice. The class whose prototype owns `brand` matches
 * everything that carries it; its subclasses match in the ordinary way.
 */
export function isInstance(type: { prototype: object }, brand: symbol, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return Object.hasOwn(type.prototype, brand)
    ? brand in value
    : Object.prototype.isPrototypeOf.call(type.prototype, value);
}
