import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, quote } from '../errors/wording.js';
import { NUMERAL } from '../util/numerals.js';
import { isObject } from '../util/values.js';
import { type Clock, DAY_MS, getStartOfDay, type Instant, memoize, toIsoDay, toIsoTime } from './clock.js';
import type { ColumnType } from './types.js';
import { asDate, type GetPlace, getOwnText, refusePromise, toCellText } from './values.js';

// All rules about what a column takes are here. They turn a value into a cell, and a format only spells that cell.

/** A number as its digits, which never pass through a float. */
export interface Decimal {
  kind: 'decimal';
  text: string;
  /** Set for the total of values that were all floats, whose last digits are only noise. */
  isSumOfFloats?: boolean;
}

/** A day of the calendar, as `YYYY-MM-DD` and as its midnight in UTC. */
export interface Day {
  kind: 'day';
  text: string;
  time: number;
}

/** An empty cell is undefined. A cell keeps nothing of its value, so a cursor may fill the same `Date` again. */
export type Cell = string | number | boolean | Decimal | Day | Instant | undefined;

export const isNumeric = (cell: Cell): cell is number | Decimal =>
  typeof cell === 'number' || (typeof cell === 'object' && cell.kind === 'decimal');

export function toJsonValue(cell: Cell): unknown {
  if (typeof cell !== 'object') return cell;
  return cell.kind === 'instant' ? toIsoTime(cell) : cell.text;
}

/** The text after the whole part, for each count of thousandths that has been needed. */
const FRACTION_TEXTS = new Array<string | undefined>(1000);

/** Gives what `String` does. That is slow for a number with decimals, so up to three of them are looked up. */
export function toDigits(number: number): string {
  const thousandths = Math.round(number * 1000);
  if (!(number >= 0 && number < 1e9 && thousandths / 1000 === number)) return `${number}`;
  const whole = Math.floor(number);
  const rest = thousandths - whole * 1000;
  FRACTION_TEXTS[rest] ??= String(rest / 1000).slice(1);
  return `${whole}${FRACTION_TEXTS[rest]}`;
}

/** PostgreSQL's own spelling, with a space and `+01`, is taken too. */
const TIME_WITH_OFFSET =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?:(:\d\d)(?:\.(\d+))?)?(?:Z|([-+]\d\d)(?::?(\d\d))?)$/i;

/** Returns the text of text, of a bigint, or of an object such as a decimal library's. */
function asText(value: unknown): string {
  if (typeof value === 'string') return value;
  return typeof value === 'bigint' ? String(value) : (isObject(value) && getOwnText(value)) || '';
}

/** Finds the time of an object such as Firestore's `Timestamp`, a Luxon value or a `Temporal.ZonedDateTime`. */
function findTimeByConvention(value: unknown): number | undefined {
  const { toDate, toJSDate, epochMilliseconds } = Object(value);
  if (typeof epochMilliseconds === 'number') return new Date(epochMilliseconds).getTime();
  // A method that takes an argument wants to be told the zone, which we would have to guess.
  const convert = [toJSDate, toDate].find((method) => typeof method === 'function' && method.length === 0);
  return asDate(convert?.call(value))?.getTime();
}

function toNumberCell(value: unknown): Cell {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  const text = ArrayBuffer.isView(value) ? '' : asText(value);
  return NUMERAL.test(text) ? { kind: 'decimal', text } : undefined;
}

function parseDay(text: string): Day | undefined {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  // `Date` would read 30 February as a day in March.
  return !Number.isNaN(time) && toIsoDay(time) === text ? { kind: 'day', text, time } : undefined;
}

/** Drivers give a SQL DATE as midnight in UTC or in the zone of the process. Any other time has its day on `clock`. */
function findDay(time: number, clock: Clock): number {
  if (time % DAY_MS === 0) return time;
  const date = new Date(time);
  if (date.setHours(0, 0, 0, 0) !== time) return getStartOfDay(clock.toWallTime(time));
  return new Date(0).setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
}

/** Text that says midnight, in whichever zone, is a DATE that has passed through JSON or a library. */
const DAY_AT_MIDNIGHT = /^(\d{4}-\d\d-\d\d)(?:[T ]00:00(?::00(?:\.0+)?)?(?:Z|[-+][\d:]{2,5})(?:\[.+\])?)?$/i;

function createDayReader(clock: Clock): (value: unknown) => Cell {
  const fromText = memoize((text: string) => parseDay(DAY_AT_MIDNIGHT.exec(text)?.[1] ?? ''));
  const fromTime = memoize((time: number): Day => {
    const day = findDay(time, clock);
    return { kind: 'day', text: toIsoDay(day), time: day };
  });
  const readInstant = createInstantReader();
  return (value) => {
    const written = asDate(value) ? undefined : fromText(asText(value));
    if (written) return written;
    const instant = readInstant(value);
    return instant && fromTime(instant.time);
  };
}

const toInstant = (time: number, finerDigits = ''): Instant | undefined =>
  Number.isNaN(time) ? undefined : { kind: 'instant', time, finerDigits };

function createInstantReader(): (value: unknown) => Instant | undefined {
  const findRealDay = memoize(parseDay);
  return (value) => {
    const date = asDate(value);
    if (date) return toInstant(date.getTime());
    const [, day, hourAndMinute, second = ':00', decimals = '', offsetHours = '+00', offsetMinutes = '00'] =
      TIME_WITH_OFFSET.exec(asText(value)) ?? [];
    if (!day) return toInstant(findTimeByConvention(value) ?? Number.NaN);
    if (!findRealDay(day)) return undefined;
    const time = Date.parse(`${day}T${hourAndMinute}${second}${offsetHours}:${offsetMinutes}`);
    return toInstant(
      time + Number(decimals.slice(0, 3).padEnd(3, '0')),
      decimals.slice(3).replace(/^0+$/, ''),
    );
  };
}

export function toUntypedCell(value: unknown, getPlace: GetPlace): Cell {
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return toNumberCell(value);
  const date = asDate(value);
  return (date && toInstant(date.getTime())) ?? toCellText(value, getPlace);
}

const TAKES_NUMBERS = {
  takes: 'a finite number, or text such as "-1234.50"',
  createReader: () => toNumberCell,
};

/** For each type that refuses some values: what it takes, and a reader that gives undefined for anything else. */
const STRICT_TYPES = {
  number: TAKES_NUMBERS,
  money: TAKES_NUMBERS,
  percent: TAKES_NUMBERS,
  date: { takes: 'a valid Date, or text such as "2026-11-01"', createReader: createDayReader },
  datetime: {
    takes: 'a valid Date, or text with an offset such as "2026-11-01T14:30:00+01:00"',
    createReader: createInstantReader,
  },
};

export const COLUMN_TYPES: readonly string[] = ['text', ...Object.keys(STRICT_TYPES)];

/** The part of a column that decides what its cells are. */
export interface CellType {
  key: string;
  type?: ColumnType | undefined;
  /** Set for a `Dataset`'s own column. Its type may come from a grid or a driver, which takes more than we do. */
  isLenient?: boolean | undefined;
}

const BYTES_ADVICE =
  'Its text is not its value: an Arrow decimal lacks its scale, and a BIT is a byte. Convert it, or cast it in the query.';

/**
 * Returns the function that makes the cells of one column, from any value but null and undefined. For a value that does
 * not fit a lenient column, it gives undefined.
 */
export function createCellReader(
  { key, type, isLenient }: CellType,
  clock: Clock,
): (value: unknown, getPlace: GetPlace) => Cell {
  if (type === undefined) return toUntypedCell;
  if (type === 'text') return toCellText;
  const { takes, createReader } = STRICT_TYPES[type];
  const read = createReader(clock);
  let hasWarned = false;

  function advise(value: unknown): string {
    const inner = isObject(value) ? Reflect.get(value, 'value') : undefined;
    return read(inner) === undefined
      ? `Give ${takes}, or null for an empty cell.`
      : `Its field "value" fits, so give the column the key ${quote(`${key}.value`)}.`;
  }

  return (value, getPlace) => {
    const cell = read(value);
    if (cell !== undefined) return cell;
    refusePromise(value, getPlace);
    const isBytesAsNumber = read === toNumberCell && ArrayBuffer.isView(value);
    if (hasWarned && !isBytesAsNumber) return undefined;
    const reason = `${getPlace()} is ${describeValue(value)}, which does not fit the type ${type}.`;
    if (isBytesAsNumber) throw createError('OUTPUT_INVALID', `${reason} ${BYTES_ADVICE}`);
    if (!isLenient) throw createError('OUTPUT_INVALID', `${reason} ${advise(value)}`);
    emitWarning(`${reason} Such values are written as if the column had no type. ${advise(value)}`);
    hasWarned = true;
    return undefined;
  };
}
