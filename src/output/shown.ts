import { type Cell, isNumeric } from './cells.js';
import { memoize } from './clock.js';
import type { GridHead } from './grid.js';
import type { Heading } from './headings.js';
import type { OutputSettings } from './options.js';
import { forEachItem, type Reader } from './reader.js';

// Spells cells for people to read, as a text table and HTML both do.

export interface ShownGrid {
  title: string | undefined;
  labels: string[];
  alignsRight: boolean[];
  /** A row ends early if a later row brought further columns. */
  rows: string[][];
  totals: string[] | undefined;
}

export const DAY_FIELDS = { year: 'numeric', month: '2-digit', day: '2-digit' } as const;
const TIME_FIELDS = { hour: '2-digit', minute: '2-digit', second: '2-digit' } as const;

const HUGE_EXPONENT = /e[-+]?0*[1-9]\d{3}/i;

const NUMBER_STYLES = { number: 'decimal', money: 'currency', percent: 'percent' } as const;

export const hasNumberType = ({ type }: Heading) => type !== undefined && type in NUMBER_STYLES;

/** For a column that has a number type. Without `decimals`, it shows all the decimals that a value has. */
export const createNumberFormat = ({ type, decimals, currency }: Heading, locale = 'en-US') =>
  new Intl.NumberFormat(locale, {
    style: NUMBER_STYLES[type as keyof typeof NUMBER_STYLES],
    currency,
    minimumFractionDigits: decimals ?? 0,
    maximumFractionDigits: decimals ?? 20,
    signDisplay: 'negative',
  });

/** Returns the function that gives the text of each cell in one column. */
export function createCellShower(heading: Heading, settings: OutputSettings): (cell: Cell) => string {
  const { locale, decimalMark, clock } = settings;
  const numberFormat = hasNumberType(heading) ? createNumberFormat(heading, locale) : undefined;
  let dayFormat: Intl.DateTimeFormat | undefined;
  let timeFormat: Intl.DateTimeFormat | undefined;
  const showDay = memoize((time: number) => {
    dayFormat ??= new Intl.DateTimeFormat(locale, { ...DAY_FIELDS, timeZone: 'UTC' });
    return dayFormat.format(time);
  });

  return (cell) => {
    // A number without a type may be a year or an id, so its digits are not grouped.
    if (typeof cell === 'number')
      return (Number.isFinite(cell) && numberFormat?.format(cell)) || String(cell).replace('.', decimalMark);
    if (typeof cell !== 'object') return String(cell ?? '');
    if (cell.kind === 'decimal') {
      // `Intl` takes decimal text digit by digit, but shows ∞ beyond the range of a float, and throws for a huge exponent.
      const isInRange = Number.isFinite(Number(cell.text)) && !HUGE_EXPONENT.test(cell.text);
      return (isInRange && numberFormat?.format(cell.text as `${number}`)) || cell.text;
    }
    if (cell.kind === 'day') return locale ? showDay(cell.time) : cell.text;
    if (!locale || !clock.timeZone) return clock.write(cell);
    timeFormat ??= new Intl.DateTimeFormat(locale, {
      ...DAY_FIELDS,
      ...TIME_FIELDS,
      timeZone: clock.timeZone,
    });
    return timeFormat.format(cell.time);
  };
}

/** A column aligns right if it has a number type, or has only numbers. */
export async function showGrid(
  { title, headings, totals }: GridHead,
  cellRows: Reader<Cell[]>,
  settings: OutputSettings,
): Promise<ShownGrid> {
  const showers = headings.map((heading) => createCellShower(heading, settings));
  const hasOnlyNumbers: (boolean | undefined)[] = [];
  const rows: string[][] = [];
  function show(cell: Cell, i: number): string {
    if (cell !== undefined && hasOnlyNumbers[i] !== false) hasOnlyNumbers[i] = isNumeric(cell);
    return showers[i]?.(cell) ?? '';
  }
  await forEachItem(cellRows, (cells) => rows.push(cells.map(show)));
  const alignsRight = headings.map((heading, i) => hasOnlyNumbers[i] ?? hasNumberType(heading));
  const shownTotals = totals?.toCells().map((cell, i) => showers[i]?.(cell) ?? '');
  return { title, labels: headings.map(({ label }) => label), alignsRight, rows, totals: shownTotals };
}
