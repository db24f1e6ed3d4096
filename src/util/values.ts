export type PlainObject = Record<string, unknown>;

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

export const hasMethod = (value: unknown, name: PropertyKey): boolean =>
  isObject(value) && typeof Reflect.get(value, name) === 'function';

/** Whether `value` is an object literal of any realm, as opposed to a list or an instance of a class. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (!isObject(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return (prototype === null || Object.getPrototypeOf(prototype) === null) && !(Symbol.toStringTag in value);
}

export type Container = PlainObject | unknown[];

/** Whether `value` is a list or a plain object. We copy those, and may change the copy. An instance is never changed. */
export const isContainer = (value: unknown): value is Container =>
  Array.isArray(value) || isPlainObject(value);

/** Returns a property or an item, unless it is only inherited. */
export const getOwn = (owner: Container, step: string | number): unknown =>
  Object.hasOwn(owner, step) ? (owner as PlainObject)[step] : undefined;

/** Sets a property or an item. For `undefined`, it removes it. */
export function setOrDelete(owner: Container, step: string | number, value: unknown): void {
  if (value !== undefined) (owner as PlainObject)[step] = value;
  else if (Array.isArray(owner) && step === owner.length - 1) owner.pop();
  else Reflect.deleteProperty(owner, step);
}

/** Assigns an own property, even if its name is `__proto__`. */
export function setOwnProperty(target: PlainObject, name: string, value: unknown): void {
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Returns the name of a built-in type, such as "Date" or "Blob". Unlike `instanceof`, it works across realms. */
export const getTypeTag = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1);

/** Groups items by a key, in order. `Map.groupBy` does the same from Node 21 on. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  getKey: (item: Item) => Key,
): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = getKey(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Returns what `map` has for `key`, after adding the result of `compute` if it had nothing. */
export function getOrCompute<Key, Value>(map: Map<Key, Value>, key: Key, compute: () => Value): Value {
  if (!map.has(key)) map.set(key, compute());
  return map.get(key) as Value;
}

/** Leaves out each value that has the same JSON as another. */
export const withoutRepeats = <T>(values: readonly T[]) => [
  ...new Map(values.map((one) => [JSON.stringify(one), one])).values(),
];

export const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null;
