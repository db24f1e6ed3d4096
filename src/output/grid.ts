import { cellText, headingsOf, readersOf } from './rows.js';
import type { Dataset } from './types.js';

/** A dataset as cells of text, for the formats that must see all rows before they write the first. */
export interface Grid {
  title: string | undefined;
  headings: string[];
  /** For each column, whether it holds only numbers. */
  numeric: boolean[];
  cells: string[][];
}

export function toGrid({ title, columns, rows }: Dataset): Grid {
  const headings = headingsOf(columns, rows);
  const readers = readersOf(headings);
  const values = rows.map((row) => readers.map((read) => read(row)));
  const isNumeric = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';
  return {
    title: title === undefined ? undefined : cellText(title),
    headings: headings.map(({ key, label }) => cellText(label ?? key)),
    numeric: headings.map(
      (_, i) => values.some((row) => isNumeric(row[i])) && values.every((row) => isNumeric(row[i] ?? 0)),
    ),
    cells: values.map((row) => row.map(cellText)),
  };
}
