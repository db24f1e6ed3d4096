// Writes the rows of one `Dataset` as the text of one format. For `xlsx`, that is the XML of one sheet.

import { memoizeAsync } from '../util/promises.js';
import { getTypeTag, hasMethod } from '../util/values.js';
import { type RowWriter, writeAtOnce, writeInBatches } from './batches.js';
import { createCsvWriter } from './csv.js';
import { createStreamedWriter, type Grid, type GridHead, gatherGrid } from './grid.js';
import { createJsonWriter, planJson } from './json.js';
import type { OutputSettings } from './options.js';
import { peek, type Reader } from './reader.js';
import type { Dataset } from './types.js';
import { toJson } from './values.js';
import type { WorkbookWriter } from './xlsx/workbook.js';

/** Whoever supplies these functions closes, in the end, all that they were given. */
export interface Opener {
  /** Opens a list, an iterator or a stream. */
  open(value: object): Reader;
  /** Takes charge of rows that may never be opened. */
  own(value: unknown): unknown;
}

/** One output that is being written. */
export interface Writing {
  settings: OutputSettings;
  /** Whether the result goes out piece by piece, or will all be in memory anyway. */
  delivery: 'streamed' | 'whole';
  opener: Opener;
  /** Is set for the format `xlsx`. */
  workbookWriter: WorkbookWriter | undefined;
}

/** A `Dataset` whose first item has been read. */
export interface OpenedRows {
  dataset: Dataset<object, object>;
  /** What the report returned, which is the dataset or its rows alone. */
  output: unknown;
  /** Is set if all rows are in memory. */
  list: unknown[] | undefined;
  first: IteratorResult<unknown>;
  /** All items, from the first on. */
  items: Reader;
}

/** JSON of a longer list is written row by row, so that it does not hold up the event loop. */
const MAX_ROWS_AT_ONCE = 1000;

/** A grid of no more rows than this is written in one go. */
const MAX_UNPACED_ROWS = 100;

/** Keeps what an `import()` gives, since asking the host again takes as long as writing a small table. */
function importOnce<Module>(load: () => Promise<Module>): () => Promise<Module> {
  const loaded = new Map<unknown, Promise<Module>>();
  return () => memoizeAsync(loaded, load, load);
}

const importShown = importOnce(() => import('./shown.js'));
const importTable = importOnce(() => import('./table.js'));
export const importHtml = importOnce(() => import('./html.js'));
// The workbook imports shown.ts, and Jest fails on a module that two imports are loading at the same time.
export const importWorkbook = importOnce(() => importShown().then(() => import('./xlsx/workbook.js')));

export async function openRows(
  output: unknown,
  dataset: Dataset<object, object>,
  opener: Opener,
): Promise<OpenedRows> {
  const rows = getTypeTag(dataset.rows) === 'Set' ? [...(dataset.rows as Set<unknown>)] : dataset.rows;
  const [first, items] = await peek(opener.open(rows));
  return { dataset, output, list: Array.isArray(rows) ? rows : undefined, first, items };
}

const createCellWriter = (head: GridHead, { settings, workbookWriter }: Writing) =>
  workbookWriter?.addSheet(head) ?? createCsvWriter(head.headings, settings);

async function writeGrid(grid: Grid, writing: Writing): Promise<Reader<string>> {
  const { settings, opener } = writing;
  const isShort = grid.rows.length <= MAX_UNPACED_ROWS;
  // A list that is read through `open` shares the event loop, at the price of a timer.
  const read = <Item>(list: Item[]) => (isShort ? list.values() : (opener.open(list) as Reader<Item>));
  const write = <Row>(rows: Row[], writer: RowWriter<Row>) =>
    isShort ? writeAtOnce(rows, writer) : writeInBatches(read(rows), writer);

  if (settings.format === 'csv' || settings.format === 'xlsx')
    return write(grid.rows, createCellWriter(grid, writing));
  const shown = await (await importShown()).showGrid(grid, read(grid.rows), settings);
  if (settings.format === 'html') return write(shown.rows, (await importHtml()).createHtmlWriter(shown));
  return write(shown.rows, await (await importTable()).createTableWriter(shown, read(shown.rows)));
}

async function writeJson({ dataset, output, list, items }: OpenedRows, settings: OutputSettings) {
  const isBare = output === dataset.rows;
  const plan = planJson(dataset, settings);
  if (!list || (list.length > MAX_ROWS_AT_ONCE && !hasMethod(output, 'toJSON')))
    return writeInBatches(items, createJsonWriter(plan, isBare));
  const rows = plan.toJsonRow && list.map(plan.toJsonRow);
  plan.finish?.();
  if (!rows) return [toJson(output)].values();
  return [toJson(isBare ? rows : { ...plan.around, rows })].values();
}

/** If the format has to see all items first, and one of them is no row, it gives them all back as `nonRows`. */
export async function writeRows(
  rows: OpenedRows,
  writing: Writing,
): Promise<Reader<string> | { nonRows: unknown[] }> {
  const { dataset, list, first, items } = rows;
  const { settings, delivery } = writing;
  if (settings.format === 'json') return writeJson(rows, settings);
  if ((settings.format === 'csv' || settings.format === 'xlsx') && !list && delivery === 'streamed') {
    const writer = createStreamedWriter(dataset, first, settings, (head) => createCellWriter(head, writing));
    return writeInBatches(items, writer);
  }
  const gathered = await gatherGrid(dataset, items, settings);
  return Array.isArray(gathered) ? { nonRows: gathered } : writeGrid(gathered, writing);
}
