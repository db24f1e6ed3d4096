import { fault } from '../errors/fault.js';
import { printable, quote } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import { isStreamed } from './source.js';

/** What `JSON.stringify` would refuse, or drop without a word. */
function keep(key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object') return value;
  if (isStreamed(value)) {
    const advice = 'Return it alone, or as the rows of { title, columns, rows } with no other field.';
    throw fault(
      'OUTPUT_INVALID',
      `the field ${quote(key)} is a stream or an iterator, which JSON would lose. ${advice}`,
    );
  }
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}

/** JSON in which every control character is an escape, so it is safe on a terminal and still parses the same. */
export function toJson(value: unknown, indent = 2): string {
  return (JSON.stringify(value, keep, indent) ?? 'null').replace(/[^\n -~]+/g, printable);
}

/** Writes what `toJson` gives for a list or, with `dataset`, for that with the list as its rows. */
export function json(dataset: object | undefined): RowWriter {
  const margin = dataset ? '\n  ' : '\n';
  const opening = `${margin}"rows": [`;
  const [before, after] = dataset ? toJson({ ...dataset, rows: [] }).split(opening) : ['', ']'];
  return {
    head: dataset ? before + opening : '[',
    row: (row, index) => `${index > 0 ? ',' : ''}${`\n${toJson(row)}`.replaceAll('\n', `${margin}  `)}`,
    tail: (rows) => (rows > 0 ? margin : '') + after,
  };
}
