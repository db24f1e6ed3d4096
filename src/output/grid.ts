import { getTypeTag, isObject, type PlainObject } from '../util/values.js';
import { type Cell, Columns, isNumeric } from './columns.js';
import { forEachItem, type Reader } from './reader.js';
import { asRow } from './rows.js';
import type { Dataset } from './types.js';
import { refusePromise, toCellText } from './values.js';

// Gathers all rows as cells, for the formats that must see the last row before they write the first.

export interface Grid {
  title: string | undefined;
  headings: string[];
  /** A row ends early if a later row brought further columns. */
  rows: Cell[][];
}

/** Says for each column whether it holds only numbers. */
export function findNumericColumns({ headings, rows }: Grid): boolean[] {
  return headings.map(
    (_, i) => rows.some((row) => isNumeric(row[i])) && rows.every((row) => isNumeric(row[i] ?? 0)),
  );
}

/** Returns the text of every cell, with the same number of cells in each row. */
export const getCellTexts = ({ headings, rows }: Grid) =>
  rows.map((row) => headings.map((_, i) => String(row[i] ?? '')));

/** Copies what a cursor is likely to fill again for the next row: the row itself, and its dates. */
function copyItem(item: unknown): unknown {
  const copyDate = (value: unknown) => (getTypeTag(value) === 'Date' ? new Date(value as Date) : value);
  if (Array.isArray(item)) return item.map(copyDate);
  const row = asRow(item);
  if (!row) return copyDate(item);
  const copy: PlainObject = { ...row };
  for (const name in copy) if (isObject(copy[name])) copy[name] = copyDate(copy[name]);
  return Array.isArray(row) ? row : copy;
}

/** Reads all items. If one of them is no row, there is no grid, and the result is the list of the items. */
export async function gatherGrid(
  dataset: Dataset<object, object>,
  reader: Reader,
): Promise<Grid | unknown[]> {
  const { title } = dataset;
  const columns = new Columns(dataset.columns, true);
  const rows: Cell[][] = [];
  const list = Array.isArray(dataset.rows) ? dataset.rows : undefined;
  const copies: unknown[] = [];
  let areAllRows = true;
  let itemCount = 0;

  await forEachItem(reader, (item) => {
    refusePromise(item, () => `row ${itemCount + 1}`);
    itemCount++;
    if (!list) copies.push(copyItem(item));
    const row = areAllRows && asRow(item);
    if (row) rows.push(columns.toCells(row, rows.length));
    else areAllRows = false;
  });
  if (!areAllRows) return list ?? copies;
  columns.warnOfMisspeltKeys();
  const titleText = title === undefined ? undefined : toCellText(title, () => 'the title');
  return { title: titleText, headings: columns.labels, rows };
}
