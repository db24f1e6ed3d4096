import { printable } from '../errors/wording.js';

/** What `JSON.stringify` would refuse, or drop without a word. */
function keep(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}

/** JSON in which every control character is an escape, so it is safe on a terminal and still parses the same. */
export function toJson(value: unknown, indent = 2): string {
  return (JSON.stringify(value, keep, indent) ?? 'null').replace(/[^\n -~]+/g, printable);
}
