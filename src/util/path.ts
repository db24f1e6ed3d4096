import { isObject } from './values.js';

/** The steps from the root of some data to one of its values, such as `['states', 2]`. */
export type Path = readonly PathStep[];
export type PathStep = string | number;

/** Returns the value at `path`. Inherited properties do not count. */
export function getAtPath(root: unknown, path: Path): unknown {
  let value = root;
  for (const step of path) {
    if (!isObject(value) || !Object.hasOwn(value, step)) return undefined;
    value = Reflect.get(value, step);
  }
  return value;
}

/** Turns a JSON Pointer into a path. It looks at `root` to turn the steps into lists into numbers. */
export function parsePointer(pointer: string, root: unknown): Path {
  const path: (string | number)[] = [];
  let value = root;
  for (const escaped of pointer.split('/').slice(1)) {
    const step = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    path.push(Array.isArray(value) ? Number(step) : step);
    value = getAtPath(value, [step]);
  }
  return path;
}

/** Writes a path as people do: `range.from`, `states[2]`. */
export function formatPath(path: Path): string {
  return path.map((step, i) => (typeof step === 'number' ? `[${step}]` : i ? `.${step}` : step)).join('');
}
