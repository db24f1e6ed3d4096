import { createError } from '../errors/problem.js';
import { escapeControls, quote } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import { isStreamed } from './reader.js';

/** What `JSON.stringify` would refuse, or drop without a word. */
function replaceForJson(key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object') return value;
  if (isStreamed(value)) {
    const advice = 'Return it alone, or as the rows of { title, columns, rows } with no other field.';
    const reason = `the field ${quote(key)} is a stream or an iterator, which JSON would lose. ${advice}`;
    throw createError('OUTPUT_INVALID', reason);
  }
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}

/** JSON in which every control character is an escape, so it is safe on a terminal and still parses the same. */
export function toJson(value: unknown, indent = 2): string {
  return (JSON.stringify(value, replaceForJson, indent) ?? 'null').replace(/[^\n -~]+/g, escapeControls);
}

/** Writes what `toJson` gives for a list or, with `dataset`, for that with the list as its rows. */
export function createJsonWriter(dataset: object | undefined): RowWriter {
  const margin = dataset ? '\n  ' : '\n';
  const opening = `${margin}"rows": [`;
  const [before, after] = dataset ? toJson({ ...dataset, rows: [] }).split(opening) : ['', ']'];
  return {
    head: dataset ? before + opening : '[',
    row: (row, index) => `${index > 0 ? ',' : ''}${`\n${toJson(row)}`.replaceAll('\n', `${margin}  `)}`,
    tail: (rows) => (rows > 0 ? margin : '') + after,
  };
}
