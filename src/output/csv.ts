import { escapeControlsKeepingLayout } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import { type Cell, toDigits } from './cells.js';
import { toPlainDigits } from './decimals.js';
import type { Heading } from './headings.js';
import type { OutputSettings } from './options.js';

/** Matches what a spreadsheet takes for the start of a formula, in full-width forms too. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
/** Digits with the marks of any locale, and a currency or percent sign. With no name and no operator, it runs nothing. */
const NEGATIVE_NUMBER =
  /^-(?:\p{Sc}\p{Zs}?)?[.,]?\d+(?:[.,'’\p{Zs}]\d+)*\.?(?:[eE][-+]?\d+)?(?:\p{Zs}?[%\p{Sc}])?$/u;
/** Semicolons and tabs are separators too, in some locales. PostgreSQL's COPY takes a bare `\.` for the end of the data. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\\\.$/;
/** Most cells have nothing of this kind, and need no further look. */
const MAY_NEED_ESCAPING = /^[\s=+\-@＝＋－＠\\]|[",;\p{Cc}\u2028-\u202e\u2066-\u2069]/u;

/** Adds zeros until a number has that many decimals. It never takes a digit away. */
function padDecimals(digits: string, decimals: number): string {
  const point = digits.indexOf('.');
  const missing = point < 0 ? decimals : decimals - (digits.length - point - 1);
  if (missing <= 0 || /e/i.test(digits)) return digits;
  return digits + (point < 0 ? '.' : '') + '0'.repeat(missing);
}

/** Writes a line of headings, and then lists of cells. The title is left out, since it would not fit the columns. */
export function createCsvWriter(headings: readonly Heading[], settings: OutputSettings): RowWriter<Cell[]> {
  const { bom, delimiter, escapeFormulas, decimalMark, clock } = settings;
  const isUsualDelimiter = NEEDS_QUOTES.test(delimiter);
  const mayBeInNumber = !isUsualDelimiter || delimiter === decimalMark;
  // A percentage is written as its fraction, to which the column's decimals do not apply.
  const leastDecimals = headings.map(({ type, decimals = 0 }) => (type === 'percent' ? 0 : decimals));
  const hasType = headings.map(({ type }) => type !== undefined);

  function writeText(text: string): string {
    if (isUsualDelimiter && !MAY_NEED_ESCAPING.test(text)) return text;
    const isFormula = escapeFormulas && FORMULA.test(text) && !NEGATIVE_NUMBER.test(text);
    const safe = escapeControlsKeepingLayout(isFormula ? `'${text}` : text);
    if (safe.includes('"')) return `"${safe.replace(/"/g, '""')}"`;
    return NEEDS_QUOTES.test(safe) || safe.includes(delimiter) ? `"${safe}"` : safe;
  }

  function writeNumber(written: string, column: number): string {
    const digits = hasType[column] ? toPlainDigits(written) : written;
    const decimals = leastDecimals[column] ?? 0;
    const padded = decimals > 0 ? padDecimals(digits, decimals) : digits;
    const text = decimalMark === '.' ? padded : padded.replace('.', decimalMark);
    return mayBeInNumber && text.includes(delimiter) ? `"${text}"` : text;
  }

  function writeField(cell: Cell, column: number): string {
    if (typeof cell === 'string') return writeText(cell);
    if (typeof cell === 'number' && Number.isFinite(cell)) return writeNumber(toDigits(cell), column);
    if (typeof cell !== 'object') return writeText(String(cell ?? ''));
    if (cell.kind === 'decimal') return writeNumber(cell.text, column);
    return writeText(cell.kind === 'day' ? cell.text : clock.write(cell));
  }

  function writeLine(cells: Cell[]): string {
    let line = writeField(cells[0], 0);
    for (let i = 1; i < headings.length; i++) line += delimiter + writeField(cells[i], i);
    // A line of one empty field would look like no line.
    return line === '' ? '""' : line;
  }
  const hasColumns = headings.length > 0;
  return {
    head: (bom ? '\ufeff' : '') + (hasColumns ? writeLine(headings.map(({ label }) => label)) : ''),
    row: (cells) => (hasColumns ? `\n${writeLine(cells)}` : ''),
    tail: () => '',
  };
}
