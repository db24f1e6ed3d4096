import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, didYouMean, formatList, quote } from '../errors/wording.js';
import { hasMethod, isObject, type PlainObject } from '../util/values.js';
import { type CellType, COLUMN_TYPES } from './cells.js';
import { refuseOption } from './options.js';
import type { Column } from './types.js';
import { toCellText, unwritableError } from './values.js';

// Works out the headings of a table, from the `columns` of a `Dataset` and those that an entry or a call has chosen.

/** All that a format needs to know of a column. */
export interface Heading extends CellType {
  label: string;
  /** For `money`, it is that of the currency unless the column says otherwise. */
  decimals?: number | undefined;
  currency?: string | undefined;
  /** Where a row that is a list has this column's value. It is -1 if the list has none. */
  position: number;
  /** How many items such a list may have. */
  listLength: number;
}

type PlaceInList = Pick<Heading, 'position' | 'listLength'>;

/** A chosen column keeps its place in the columns that it was chosen from under this key. */
const POSITION = Symbol.for('report-locator.columnPosition');

type ColumnFields = PlainObject & { [POSITION]?: PlaceInList };

const toFields = (column: unknown): ColumnFields =>
  (isObject(column) ? column : { key: column }) as ColumnFields;

export const hasKey = (column: unknown) => ['string', 'number'].includes(typeof toFields(column).key);

/** Gives each chosen column the fields that it lacks from the column of the same key in `base`. */
export function layColumnsOver(chosen: readonly unknown[], base: readonly unknown[]): Column[] {
  // Of two columns with one key, the first counts.
  const positions = new Map(
    base.map((column, index) => [String(toFields(column).key), index] as const).reverse(),
  );
  return chosen.map(toFields).map((fields) => {
    const position = positions.get(String(fields.key)) ?? -1;
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    const inherited = position < 0 ? {} : toFields(base[position]);
    const place = { position, listLength: base.length };
    return { ...inherited, ...Object.fromEntries(given), [POSITION]: place } as unknown as Column;
  });
}

/** Returns the end of a sentence about the column, if its type cannot be used. A field that is null counts as absent. */
export function findTypeMistake(column: unknown): string | undefined {
  const { type, decimals, currency } = toFields(column);
  if (type === undefined || type === null) return undefined;
  if (!COLUMN_TYPES.includes(type as string))
    return `has the unknown type ${quote(String(type))}.${didYouMean(String(type), COLUMN_TYPES, 'There are')}`;
  if (type === 'money' && !(typeof currency === 'string' && /^[A-Z]{3}$/i.test(currency)))
    return `needs a currency such as "EUR", but has ${describeValue(currency)}.`;
  const count = (decimals ?? 0) as number;
  if (Number.isInteger(count) && count >= 0 && count <= 20) return undefined;
  return `needs a whole number from 0 to 20 as its decimals, but has ${describeValue(decimals)}.`;
}

/** `chosen` is the column as the entry or the call gave it, before it was laid over another. */
function toHeading(columns: readonly unknown[], index: number, chosen: ColumnFields = {}): Heading {
  const fields = toFields(columns[index]);
  const key = String(fields.key);
  const label = toCellText(fields.label ?? key, () => `the label of column ${index + 1}`);
  const untyped = { key, label, position: index, listLength: columns.length, ...fields[POSITION] };
  const choosesType = (chosen.type ?? chosen.decimals ?? chosen.currency ?? null) !== null;
  const mistake = findTypeMistake(fields);
  if (mistake && choosesType) refuseOption('columns', `has a mistake: the column ${quote(key)} ${mistake}`);
  // A `Dataset`'s columns may come from a grid or a driver, to which `type` means something else.
  if (mistake) emitWarning(`the column ${quote(key)} ${mistake} It is written as if it had no type.`);
  if (choosesType && !fields.type)
    emitWarning(`the column ${quote(key)} needs a type for its decimals or currency.`);
  if (mistake || !fields.type) return untyped;

  const { type, decimals, currency } = fields as Partial<Heading>;
  if (type !== 'money') return { ...untyped, type, decimals: decimals ?? undefined };
  const usual = new Intl.NumberFormat('en-US', { style: 'currency', currency }).resolvedOptions();
  return { ...untyped, type, currency, decimals: decimals ?? usual.maximumFractionDigits };
}

function listDatasetColumns(columns: unknown): unknown[] {
  if (!hasMethod(columns, Symbol.iterator)) {
    throw unwritableError('"columns"', describeValue(columns), 'Give a list, such as ["name", "total"].');
  }
  return Array.from(columns as Iterable<unknown>, (column, index) => {
    if (hasKey(column)) return column;
    const fields = isObject(column)
      ? `, but has ${formatList(Object.keys(column).map(quote)) || 'no field'}`
      : '';
    const advice = 'Write a name, or { key: "name", label: "Name" }.';
    throw createError('OUTPUT_INVALID', `column ${index + 1} needs a "key"${fields}. ${advice}`);
  });
}

/** Returns undefined if nobody has named the columns. */
export function findHeadings(
  ofDataset: unknown,
  chosen: readonly unknown[] | undefined,
): Heading[] | undefined {
  const own = ofDataset === undefined || ofDataset === null ? undefined : listDatasetColumns(ofDataset);
  if (chosen === undefined) return own?.map((_, index) => ({ ...toHeading(own, index), isLenient: true }));
  if (chosen.length === 0 || !chosen.every(hasKey)) {
    const example = '["name", { key: "total", type: "number" }]';
    refuseOption('columns', `must be a list of one or more names or objects with a key, such as ${example}.`);
  }
  const columns = own ? layColumnsOver(chosen, own) : chosen;
  return chosen.map((column, index) => toHeading(columns, index, toFields(column)));
}
