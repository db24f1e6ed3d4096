// What counts as rows, and what their cells say.

import { toJson } from './json.js';
import { isStreamed } from './reader.js';
import type { Column, Dataset } from './types.js';

export type Heading = Exclude<Column, string>;

/** A row as every format sees it, which its `toJSON` decides. Undefined for what is no row. */
export function asRow(row: unknown): object | undefined {
  const { toJSON } = Object(row) as { toJSON?: unknown };
  const isBytes = ArrayBuffer.isView(row);
  const shown: unknown = typeof toJSON === 'function' && !isBytes ? toJSON.call(row) : row;
  const isRow = Array.isArray(shown) || Object.prototype.toString.call(shown) === '[object Object]';
  return isRow ? (shown as object) : undefined;
}

/** An object with further fields, such as a total, is no `Dataset`: a table would lose them. */
export function asDataset(output: unknown): Dataset<object, object> | undefined {
  const holdsRows = (value: unknown): value is object => Array.isArray(value) || isStreamed(value);
  if (holdsRows(output)) return { rows: output };
  const dataset = Object(output) as Dataset;
  const isPure = () => Object.keys(dataset).every((name) => ['title', 'columns', 'rows'].includes(name));
  return holdsRows(dataset.rows) && isPure() ? dataset : undefined;
}

/** The columns that were named, or else every field of `rows`. */
export function getHeadings(columns: readonly Column[] | undefined, rows: readonly object[]): Heading[] {
  if (columns)
    return Array.from(columns, (column) => (typeof column === 'object' ? column : { key: column }));
  const keys = new Set<string>();
  for (const row of rows) for (const key of Object.keys(row)) keys.add(key);
  return Array.from(keys, (key) => ({ key }));
}

/** A function for each column that finds its value in a row. */
export function createCellReaders(headings: readonly Heading[]): ((row: object) => unknown)[] {
  return headings.map(({ key }, i) => {
    const isInherited = key in Object.prototype;
    return (row) => {
      if (Array.isArray(row)) return row[i];
      return isInherited && !Object.hasOwn(row, key) ? undefined : (row as Record<string, unknown>)[key];
    };
  });
}

export function toCellText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  if (typeof value !== 'object') return String(value);
  if (Object.prototype.toString.call(value) === '[object Date]')
    return (value as Date).toJSON() ?? 'Invalid Date';
  const hasOwnText =
    !Array.isArray(value) && typeof value.toString === 'function' && !String(value).startsWith('[object ');
  return hasOwnText ? String(value) : toJson(value, 0);
}

/** A dataset as cells of text, for the formats that must see all rows before they write the first. */
export interface Grid {
  title: string | undefined;
  headings: string[];
  /** For each column, whether it holds only numbers. */
  numeric: boolean[];
  cells: string[][];
}

export function toGrid({ title, columns, rows }: Dataset): Grid {
  const headings = getHeadings(columns, rows);
  const readers = createCellReaders(headings);
  const values = rows.map((row) => readers.map((read) => read(row)));
  const isNumeric = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';
  return {
    title: title === undefined ? undefined : toCellText(title),
    headings: headings.map(({ key, label }) => toCellText(label ?? key)),
    numeric: headings.map(
      (_, i) => values.some((row) => isNumeric(row[i])) && values.every((row) => isNumeric(row[i] ?? 0)),
    ),
    cells: values.map((row) => row.map(toCellText)),
  };
}
