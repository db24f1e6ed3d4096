import { createError } from '../errors/problem.js';
import { describeValue, escapeControlsKeepingLayout, quote } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import { asRow, createCellReaders, getHeadings, toCellText } from './rows.js';
import type { Column, RenderOptions } from './types.js';

/** What a spreadsheet takes for the start of a formula, in full-width forms too. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NEGATIVE_NUMBER = /^-(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
/** Semicolons and tabs are separators too, in some locales. */
const NEEDS_QUOTES = /[",;\t\r\n]/;
/** Most cells have nothing of this kind, and need no further look. */
const MAY_NEED_ESCAPING = /^[\s=+\-@＝＋－＠]|[",;\p{Cc}\u2028-\u202e\u2066-\u2069]/u;

function createFieldWriter({
  delimiter = ',',
  escapeFormulas = true,
}: RenderOptions): (value: unknown) => string {
  const isUsual = NEEDS_QUOTES.test(delimiter);
  return (value) => {
    if (isUsual && Number.isFinite(value)) return `${value}`;
    const text = toCellText(value);
    if (isUsual && !MAY_NEED_ESCAPING.test(text)) return text;
    const isFormula = escapeFormulas && FORMULA.test(text) && !NEGATIVE_NUMBER.test(text);
    const safe = escapeControlsKeepingLayout(isFormula ? `'${text}` : text);
    return NEEDS_QUOTES.test(safe) || safe.includes(delimiter) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
}

/** A field of `row` that is not among `keys`. Nearly always it has the same ones, in the same order. */
function findExtraField(row: object, keys: readonly string[]): string | undefined {
  let i = 0;
  for (const key in row) if (key !== keys[i++] && !keys.includes(key) && Object.hasOwn(row, key)) return key;
  return undefined;
}

/**
 * A heading line and the rows; the title would not fit the columns. Without `columns`, those are the fields of
 * the `known` rows, which `fieldsOf` has seen to: all of a list, or the first of a stream.
 */
export function createCsvWriter(
  columns: readonly Column[] | undefined,
  known: readonly object[],
  options: RenderOptions,
): RowWriter {
  const { bom, delimiter = ',' } = options;
  const headings = getHeadings(columns, known);
  const readers = createCellReaders(headings);
  const keys = headings.map(({ key }) => key);
  const field = createFieldWriter(options);

  function line(row: object): string {
    let text: string | undefined;
    for (const read of readers)
      text = text === undefined ? field(read(row)) : text + delimiter + field(read(row));
    // A line of one empty field would look like no line.
    return text === '' ? '""' : (text ?? '');
  }

  function streamed(given: unknown, index: number): object {
    const row = asRow(given);
    if (!row) {
      const reason = `csv needs rows, but item ${index + 1} is ${describeValue(given)}.`;
      throw createError('OUTPUT_INVALID', reason);
    }
    const further = columns ? undefined : findExtraField(row, keys);
    if (further === undefined) return row;
    const advice =
      'Streamed rows take their columns from the first; return { columns, rows } to name them all.';
    const reason = `row ${index + 1} has the further field ${quote(further)}. ${advice}`;
    throw createError('OUTPUT_INVALID', reason);
  }

  return {
    head: (bom ? '\ufeff' : '') + line(headings.map(({ key, label }) => label ?? key)),
    row(given, index) {
      const row = known[index] ?? streamed(given, index);
      return readers.length === 0 ? '' : `\n${line(row)}`;
    },
    tail: () => '',
  };
}
