import { createError } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { getTypeTag, isObject, type PlainObject } from '../util/values.js';
import type { RowWriter } from './batches.js';
import type { Cell } from './cells.js';
import { Columns } from './columns.js';
import type { Heading } from './headings.js';
import type { OutputSettings } from './options.js';
import { forEachItem, type Reader } from './reader.js';
import { asRow } from './rows.js';
import type { Totals } from './totals.js';
import type { Dataset } from './types.js';
import { refusePromise, toCellText } from './values.js';

// Turns rows into cells: all at once for a format that must see the last row before it writes the first, or one by one.

/** What stands around the rows. */
export interface GridHead {
  title: string | undefined;
  headings: readonly Heading[];
  /** They are complete only after the last row. */
  totals: Totals | undefined;
}

export interface Grid extends GridHead {
  /** A row ends early if a later row brought further columns. */
  rows: Cell[][];
}

const toGridHead = ({ title }: Dataset<object, object>, { headings, totals }: Columns): GridHead => ({
  title: title === undefined ? undefined : toCellText(title, () => 'the title'),
  headings,
  totals,
});

/** Returns an item as a row, or refuses it. `needer` names the format or the option that needs rows. */
export function requireRow(item: unknown, index: number, needer: string): object {
  const row = asRow(item);
  if (row) return row;
  refusePromise(item, () => `row ${index + 1}`);
  throw createError(
    'OUTPUT_INVALID',
    `${needer} needs rows, but item ${index + 1} is ${describeValue(item)}.`,
  );
}

/** Writes each row as it arrives. Unless the columns are named, they are the fields of the first row. */
export function createStreamedWriter(
  dataset: Dataset<object, object>,
  first: IteratorResult<unknown>,
  settings: OutputSettings,
  createWriter: (head: GridHead) => RowWriter<Cell[]>,
): RowWriter {
  const columns = new Columns(dataset, settings, { canGrow: false });
  const toCells = (item: unknown, index: number) =>
    columns.toCells(requireRow(item, index, settings.format), index);
  const firstCells = first.done ? [] : toCells(first.value, 0);
  const writer = createWriter(toGridHead(dataset, columns));
  return {
    head: writer.head,
    row: (item, index) => writer.row(index === 0 ? firstCells : toCells(item, index), index),
    tail(rowCount) {
      columns.warnOfMisspeltKeys();
      return writer.tail(rowCount);
    },
  };
}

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
  settings: OutputSettings,
): Promise<Grid | unknown[]> {
  const columns = new Columns(dataset, settings, { canGrow: true });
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
  return { ...toGridHead(dataset, columns), rows };
}
