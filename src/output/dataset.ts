import { valueAt } from '../runtime/path.js';
import { toJson } from './json.js';

/** The formats of `render`. */
export type Format = 'table' | 'csv' | 'json' | 'html';

/** The options of `render`, and of a report's `display`. */
export interface RenderOptions {
  /** Default: `table`. `render` refuses what is not a `Format`; a report's own `display` may know more. */
  format?: Format | (string & {}) | undefined;
}

/** A property of the rows, alone or with a heading of its own. */
export type Column = string | { key: string; label?: string };

/** Rows with a title and a choice of columns. */
export interface Dataset<Row extends object = object> {
  title?: string | undefined;
  /** Default: every property of any row, in order of appearance. */
  columns?: readonly Column[] | undefined;
  /** Objects; or lists, whose items follow `columns`. */
  rows: readonly Row[];
}

/** A dataset as cells of text, ready for any tabular format. */
export interface Grid {
  title: string | undefined;
  headings: string[];
  /** For each column, whether it holds only numbers. */
  numeric: boolean[];
  cells: string[][];
}

function isRows(value: unknown): value is object[] {
  const isRow = (row: unknown) =>
    Array.isArray(row) || Object.prototype.toString.call(row) === '[object Object]';
  return Array.isArray(value) && value.every(isRow);
}

/** An object with further fields, such as a total, is no `Dataset`: a table would lose them. */
function asDataset(output: unknown): Dataset | undefined {
  if (isRows(output)) return { rows: output };
  if (typeof output !== 'object' || output === null || !isRows((output as Dataset).rows)) return undefined;
  return Object.keys(output).every((name) => ['title', 'columns', 'rows'].includes(name))
    ? (output as Dataset)
    : undefined;
}

function cellText(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (typeof value !== 'object') return String(value);
  const hasOwnText =
    !Array.isArray(value) && typeof value.toString === 'function' && !String(value).startsWith('[object ');
  return hasOwnText ? String(value) : toJson(value, 0);
}

/** Undefined if `output` is neither a list of rows nor a `Dataset`. */
export function toGrid(output: unknown): Grid | undefined {
  const dataset = asDataset(output);
  if (!dataset) return undefined;
  const { title, rows } = dataset;
  const named = dataset.columns ?? new Set(rows.flatMap((row) => Object.keys(row)));
  const columns = Array.from(named, (column) => (typeof column === 'object' ? column : { key: column }));
  const cell = (row: object, key: string) =>
    key in Object.prototype ? valueAt(row, [key]) : Reflect.get(row, key);
  const values = rows.map((row) =>
    columns.map(({ key }, i) => (Array.isArray(row) ? row[i] : cell(row, key))),
  );
  const isNumeric = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';
  return {
    title: title === undefined ? undefined : cellText(title),
    headings: columns.map(({ key, label }) => cellText(label ?? key)),
    numeric: columns.map(
      (_, i) => values.some((row) => isNumeric(row[i])) && values.every((row) => isNumeric(row[i] ?? 0)),
    ),
    cells: values.map((row) => row.map(cellText)),
  };
}
