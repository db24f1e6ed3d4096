import { createError } from '../errors/problem.js';
import { describeValue, escapeControlsKeepingLayout } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import { type Cell, Columns } from './columns.js';
import { asRow } from './rows.js';
import type { Dataset, RenderOptions } from './types.js';
import { refusePromise } from './values.js';

/** Matches what a spreadsheet takes for the start of a formula, in full-width forms too. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NEGATIVE_NUMBER = /^-(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
/** Semicolons and tabs are separators too, in some locales. */
const NEEDS_QUOTES = /[",;\t\r\n]/;
/** Most cells have nothing of this kind, and need no further look. */
const MAY_NEED_ESCAPING = /^[\s=+\-@＝＋－＠]|[",;\p{Cc}\u2028-\u202e\u2066-\u2069]/u;

/** Returns a function that writes one field, with the quotes and the guard against formulas that it needs. */
function createFieldWriter({
  delimiter = ',',
  escapeFormulas = true,
}: RenderOptions): (cell: Cell) => string {
  const isUsualDelimiter = NEEDS_QUOTES.test(delimiter);
  return (cell) => {
    if (isUsualDelimiter && Number.isFinite(cell)) return `${cell}`;
    const text = typeof cell === 'string' ? cell : String(cell ?? '');
    if (isUsualDelimiter && !MAY_NEED_ESCAPING.test(text)) return text;
    const isFormula = escapeFormulas && FORMULA.test(text) && !NEGATIVE_NUMBER.test(text);
    const safe = escapeControlsKeepingLayout(isFormula ? `'${text}` : text);
    if (safe.includes('"')) return `"${safe.replaceAll('"', '""')}"`;
    return safe.includes(delimiter) || NEEDS_QUOTES.test(safe) ? `"${safe}"` : safe;
  };
}

/** Writes a line of headings, and then lists of cells. The title is left out, since it would not fit the columns. */
export function createCsvWriter(
  headings: readonly string[],
  options: RenderOptions,
): RowWriter<readonly Cell[]> {
  const { bom, delimiter = ',' } = options;
  const writeField = createFieldWriter(options);

  function writeLine(cells: readonly Cell[]): string {
    let line = writeField(cells[0]);
    for (let i = 1; i < headings.length; i++) line += delimiter + writeField(cells[i]);
    // A line of one empty field would look like no line.
    return line === '' ? '""' : line;
  }
  const hasColumns = headings.length > 0;
  return {
    head: (bom ? '\ufeff' : '') + (hasColumns ? writeLine(headings) : ''),
    row: (cells) => (hasColumns ? `\n${writeLine(cells)}` : ''),
    tail: () => '',
  };
}

/** Writes each row as it arrives. Unless the dataset names its columns, they are the fields of the first row. */
export function createStreamedCsvWriter(
  dataset: Dataset<object, object>,
  first: IteratorResult<unknown>,
  options: RenderOptions,
): RowWriter {
  const columns = new Columns(dataset.columns, false);

  function toCells(item: unknown, index: number): Cell[] {
    const row = asRow(item);
    if (row) return columns.toCells(row, index);
    refusePromise(item, () => `row ${index + 1}`);
    throw createError('OUTPUT_INVALID', `csv needs rows, but item ${index + 1} is ${describeValue(item)}.`);
  }
  const firstCells = first.done ? [] : toCells(first.value, 0);
  const csv = createCsvWriter(columns.labels, options);
  return {
    head: csv.head,
    row: (item, index) => csv.row(index === 0 ? firstCells : toCells(item, index), index),
    tail() {
      columns.warnOfMisspeltKeys();
      return '';
    },
  };
}
