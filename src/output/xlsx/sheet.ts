import { createError } from '../../errors/problem.js';
import { quote } from '../../errors/wording.js';
import type { RowWriter } from '../batches.js';
import { type Cell, toDigits } from '../cells.js';
import { DAY_MS } from '../clock.js';
import type { GridHead } from '../grid.js';
import type { Heading } from '../headings.js';
import type { OutputSettings } from '../options.js';
import { createCellShower, hasNumberType } from '../shown.js';
import { type ColumnStyles, LEFT_HEADING_STYLE, RIGHT_HEADING_STYLE, type StyleSheet } from './styles.js';
import { escapeXml, SPREADSHEET_NAMESPACE } from './xml.js';

// Writes the XML of a worksheet, row by row.

const MAX_SHEET_ROWS = 1_048_576;
const MAX_SHEET_COLUMNS = 16_384;
const MAX_CELL_CHARACTERS = 32_767;
const MAX_EXACT_DIGITS = 15;

/** The widths stand before the rows in the file, so this many rows are held back and measured. */
const ROWS_TO_MEASURE = 500;
const MAX_COLUMN_WIDTH = 60;
/** A number that is too wide shows as ###, so there is room for larger ones than were measured. */
const MIN_NUMBER_WIDTH = 12;
/** The total of a full sheet may have this many more characters than that of the rows that were measured. */
const ROOM_FOR_LARGER_TOTAL = 5;
const FILTER_BUTTON_WIDTH = 2;
/** About this many characters fit across an upright page. */
const PORTRAIT_PAGE_WIDTH = 90;

/** A date is the count of days since this one. Excel counts wrongly before March 1900, and stops with the year 9999. */
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
const isInDateRange = (time: number) =>
  time >= SERIAL_EPOCH + 61 * DAY_MS && time < SERIAL_EPOCH + 2_958_466 * DAY_MS;

/** If several sheets were selected, an edit to one would go to all of them. */
const writeView = (isSelected: boolean) => `<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>\
<sheetViews><sheetView${isSelected ? ' tabSelected="1"' : ''} workbookViewId="0">\
<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`;

/** The sheet is printed one page wide, and as long as it needs. */
const writePageSetup = (width: number) =>
  `<pageMargins left="0.5" right="0.5" top="0.75" bottom="0.75" header="0.3" footer="0.3"/>\
<pageSetup fitToWidth="1" fitToHeight="0" orientation="${width > PORTRAIT_PAGE_WIDTH ? 'landscape' : 'portrait'}"/>`;

export const tooLargeError = (reason: string) =>
  createError('OUTPUT_INVALID', `${reason} Ask for csv instead.`);

const tooLongError = ({ length }: string, row: string, key: string) =>
  tooLargeError(
    `${row}, column ${quote(key)} has ${length} characters, but a cell takes only ${MAX_CELL_CHARACTERS}.`,
  );

/** Returns A for 0, and AA for 26. */
const getColumnLetters = (index: number): string =>
  (index >= 26 ? getColumnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));

/** Whether Excel keeps all of a number's digits. */
function fitsExcel(digits: string): boolean {
  if (digits.length <= MAX_EXACT_DIGITS && !/e/i.test(digits)) return true;
  const significant = /[1-9](?:\d*[1-9])?/.exec(digits.replace(/\.|e.*/gi, ''))?.[0] ?? '';
  const size = Math.abs(Number(digits));
  return significant === '' || (significant.length <= MAX_EXACT_DIGITS && size > 1e-307 && size < 1e308);
}

/** Below this size, Excel keeps all the digits that a column shows, however many more a value has, as from `avg()`. */
function getLargestRoundable({ type, decimals }: Heading): number {
  if (type === 'percent') return 10 ** (MAX_EXACT_DIGITS - 2 - (decimals ?? 0));
  return type && decimals !== undefined ? 10 ** (MAX_EXACT_DIGITS - decimals) : 0;
}

/** Returns the function that writes a cell of one column, from the end of its `r` attribute on. */
function createSheetCellWriter(heading: Heading, styles: ColumnStyles, { clock }: OutputSettings) {
  const isPercent = heading.type === 'percent';
  const largestRoundable = getLargestRoundable(heading);
  function writeText(text: string): string {
    const space = text.trim() === text ? '' : ' xml:space="preserve"';
    return `${styles.text} t="inlineStr"><is><t${space}>${escapeXml(text)}</t></is></c>`;
  }
  function writeNumber(number: number): string {
    // In floats, 0.07 * 100 is not a whole number.
    const shown = isPercent ? Math.round(number * 1e14) / 1e12 : number;
    return `${Number.isInteger(shown) ? styles.integer : styles.fraction}><v>${toDigits(number)}</v></c>`;
  }
  const writeDate = (style: string, time: number) => `${style}><v>${(time - SERIAL_EPOCH) / DAY_MS}</v></c>`;

  return (cell: NonNullable<Cell>): string => {
    if (typeof cell === 'string') return writeText(cell);
    if (typeof cell === 'boolean') return ` t="b"><v>${Number(cell)}</v></c>`;
    if (typeof cell === 'number') {
      // Excel holds the very same float. But it shows a whole number, such as an id, with zeros from the 16th digit on.
      const fits = Math.abs(cell) < 1e15 || (Number.isFinite(cell) && fitsExcel(String(cell)));
      return fits ? writeNumber(cell) : writeText(String(cell));
    }
    if (cell.kind === 'decimal') {
      const number = Number(cell.text);
      const fits = Math.abs(number) < (cell.isSumOfFloats ? 1e15 : largestRoundable) || fitsExcel(cell.text);
      return fits ? writeNumber(number) : writeText(cell.text);
    }
    if (cell.kind === 'day')
      return isInDateRange(cell.time) ? writeDate(styles.day, cell.time) : writeText(cell.text);
    // A spreadsheet would round 23:59:59.999 up to the next day.
    const wallTime = Math.floor(clock.toWallTime(cell.time) / 1000) * 1000;
    return isInDateRange(wallTime) ? writeDate(styles.instant, wallTime) : writeText(clock.write(cell));
  };
}

/** What the workbook needs to know of a sheet. */
export interface Sheet {
  name: string;
  isFirst: boolean;
  /** The header and the rows without the totals, such as `$A$1:$E$10`. It is set after the last row, if there are columns. */
  filterRange?: string;
}

export function createSheetWriter(
  sheet: Sheet,
  { headings, totals }: GridHead,
  styleSheet: StyleSheet,
  settings: OutputSettings,
): RowWriter<Cell[]> {
  if (headings.length > MAX_SHEET_COLUMNS)
    throw tooLargeError(`there are ${headings.length} columns, but a sheet takes only ${MAX_SHEET_COLUMNS}.`);
  const createColumns = (weight: 'regular' | 'bold') =>
    headings.map((heading, i) => ({
      heading,
      opening: `<c r="${getColumnLetters(i)}`,
      write: createSheetCellWriter(heading, styleSheet.getColumnStyles(heading, weight), settings),
    }));
  const regularColumns = createColumns('regular');

  function writeRow(cells: Cell[], index: number, columns = regularColumns): string {
    const number = `${index + 2}"`;
    if (index + 2 > MAX_SHEET_ROWS)
      throw tooLargeError(
        `there are more than the ${MAX_SHEET_ROWS - 1} rows that a sheet takes below its header.`,
      );
    let xml = `<row r="${number}>`;
    let i = 0;
    for (const { heading, opening, write } of columns) {
      const cell = cells[i++];
      if (typeof cell === 'string' && cell.length > MAX_CELL_CHARACTERS)
        throw tooLongError(cell, `row ${index + 1}`, heading.key);
      if (cell !== undefined) xml += opening + number + write(cell);
    }
    return `${xml}</row>`;
  }

  const sample: Cell[][] = [];
  let sheetWidth = 0;

  /** Writes all that stands before the rows, with widths that suit the `sample`. */
  function writeStart(): string {
    let [widths, header] = ['', ''];
    const totalsSoFar = totals?.toCells() ?? [];
    for (const [i, { heading, opening }] of regularColumns.entries()) {
      const cells = sample.map((row) => row[i]).filter((cell) => cell !== undefined);
      const isRight =
        cells.length > 0 ? cells.every((cell) => typeof cell !== 'string') : hasNumberType(heading);
      const show = createCellShower(heading, settings);
      const mayGrow = heading.hasTotal && sample.length === ROWS_TO_MEASURE;
      const length = Math.max(
        heading.type === 'datetime' ? 19 : isRight || heading.type === 'date' ? MIN_NUMBER_WIDTH : 6,
        heading.label.length + FILTER_BUTTON_WIDTH,
        show(totalsSoFar[i]).length + (mayGrow ? ROOM_FOR_LARGER_TOTAL : 0),
        ...cells.map((cell) => show(cell).length),
      );
      const width = Math.ceil(Math.min(length * 1.1 + 2, MAX_COLUMN_WIDTH));
      sheetWidth += width;
      widths += `<col min="${i + 1}" max="${i + 1}" width="${width}" customWidth="1"/>`;
      if (heading.label.length > MAX_CELL_CHARACTERS)
        throw tooLongError(heading.label, 'the header', heading.key);
      const style = isRight ? RIGHT_HEADING_STYLE : LEFT_HEADING_STYLE;
      header += `${opening}1"${style} t="inlineStr"><is><t xml:space="preserve">${escapeXml(heading.label)}</t></is></c>`;
    }
    const cols = widths && `<cols>${widths}</cols>`;
    return `<worksheet xmlns="${SPREADSHEET_NAMESPACE}">${writeView(sheet.isFirst)}${cols}<sheetData><row r="1">${header}</row>`;
  }

  function writeEnd(rows: number): string {
    if (headings.length > 0) sheet.filterRange = `$A$1:$${getColumnLetters(headings.length - 1)}$${rows + 1}`;
    const filter = sheet.filterRange ? `<autoFilter ref="${sheet.filterRange.replaceAll('$', '')}"/>` : '';
    const lastRow = totals ? writeRow(totals.toCells(), rows, createColumns('bold')) : '';
    return `${lastRow}</sheetData>${filter}${writePageSetup(sheetWidth)}</worksheet>`;
  }

  let heldBack = '';
  return {
    head: '',
    row(cells, index) {
      const xml = writeRow(cells, index);
      if (index >= ROWS_TO_MEASURE) return xml;
      heldBack += xml;
      sample.push(cells);
      return sample.length === ROWS_TO_MEASURE ? writeStart() + heldBack : '';
    },
    tail: (rows) => (rows < ROWS_TO_MEASURE ? writeStart() + heldBack : '') + writeEnd(rows),
  };
}
