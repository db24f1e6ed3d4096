import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, didYouMean, formatList, quote } from '../errors/wording.js';
import { isCurrency } from '../util/numerals.js';
import { hasMethod, isAbsent, isObject, type PlainObject } from '../util/values.js';
import { type CellType, COLUMN_TYPES } from './cells.js';
import { type OutputSettings, refuseOption } from './options.js';
import type { Column } from './types.js';
import { toCellText, unwritableError } from './values.js';

// Works out the headings of a table, from the `columns` of a `Dataset` and those that an entry or a call has chosen.

/** All that a format needs to know of a column. */
export interface Heading extends CellType {
  label: string;
  /** For `money`, it is that of the currency unless the column says otherwise. */
  decimals?: number | undefined;
  currency?: string | undefined;
  /** These two are set only for a format that shows totals. */
  hasTotal?: boolean | undefined;
  totalLabel?: string | undefined;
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

/**
 * The columns that `dataset` gave the config's currency. When a report is made of such datasets, the currency of its own
 * call still has to win over the config's.
 */
const columnsWithConfigCurrency = new WeakSet<object>();

export function lacksCurrency(column: unknown): boolean {
  const { type, currency } = toFields(column);
  return type === 'money' && isAbsent(currency);
}

const takesCurrency = (column: unknown) =>
  lacksCurrency(column) || columnsWithConfigCurrency.has(column as object);

/** Gives the currency of the call to a `money` column that has none of its own. */
export function withCurrency<Given>(column: Given, { currency }: OutputSettings): Given {
  return takesCurrency(column) && isCurrency(currency) ? { ...column, currency } : column;
}

export const NO_CURRENCY =
  'needs a currency such as "EUR". Give one to the column, to the call or at the top of the config.';

/** Returns the end of a sentence about the column, if its type cannot be used. A field that is null counts as absent. */
function findTypeMistake({ type, decimals, currency }: ColumnFields): string | undefined {
  if (isAbsent(type)) return undefined;
  if (!COLUMN_TYPES.includes(type as string))
    return `has the unknown type ${quote(String(type))}.${didYouMean(String(type), COLUMN_TYPES, 'There are')}`;
  if (type === 'money' && !isAbsent(currency) && !isCurrency(currency))
    return `needs a currency such as "EUR", but has ${describeValue(currency)}.`;
  const count = (decimals ?? 0) as number;
  if (Number.isInteger(count) && count >= 0 && count <= 20) return undefined;
  return `needs a whole number from 0 to 20 as its decimals, but has ${describeValue(decimals)}.`;
}

function findTotalMistake({ type, total, totalLabel }: ColumnFields): string | undefined {
  if (total !== 'sum') return undefined;
  if (type !== 'number' && type !== 'money') return 'needs the type number or money for its total.';
  if (isAbsent(totalLabel)) return undefined;
  return 'has both a total and a totalLabel. Put the label on another column.';
}

/** An entry's column may still get its type from the `Dataset`, and its currency from the call. */
export function findEntryColumnMistake(column: unknown): string | undefined {
  const fields = toFields(column);
  return findTypeMistake(fields) ?? findTotalMistake({ type: 'number', ...fields });
}

/** CSV and JSON are data, in which a row of totals would pass for one more row. */
const showsTotals = ({ format }: OutputSettings) => format !== 'csv' && format !== 'json';

/** `chosen` is the column as the entry or the call gave it, before it was laid over another. */
function readType(fields: ColumnFields, chosen: ColumnFields, settings: OutputSettings): Partial<Heading> {
  const key = String(fields.key);
  const mistake = lacksCurrency(fields) ? NO_CURRENCY : findTypeMistake(fields);
  const choosesType = !isAbsent(chosen.type ?? chosen.decimals ?? chosen.currency);
  // Without its type, such a column would lose the total that it asks for.
  const isSumOfMoney = fields.type === 'money' && fields.total === 'sum' && showsTotals(settings);
  if ((choosesType || isSumOfMoney) && lacksCurrency(fields) && !isAbsent(settings.currency))
    refuseOption('currency', `must be a code such as "EUR", but is ${describeValue(settings.currency)}.`);
  if (choosesType) {
    if (mistake) refuseOption('columns', `has a mistake: the column ${quote(key)} ${mistake}`);
    if (!fields.type) emitWarning(`the column ${quote(key)} needs a type for its decimals or currency.`);
  } else if (mistake) {
    if (isSumOfMoney) throw createError('OUTPUT_INVALID', `the column ${quote(key)} ${mistake}`);
    // A `Dataset`'s columns may come from a grid or a driver, to which `type` means something else.
    emitWarning(`the column ${quote(key)} ${mistake} It is written as if it had no type.`);
  }
  if (mistake || !fields.type) return {};

  const { type, decimals, currency } = fields as Partial<Heading>;
  if (type !== 'money') return { type, decimals: decimals ?? undefined };
  const usual = new Intl.NumberFormat('en-US', { style: 'currency', currency }).resolvedOptions();
  return { type, currency, decimals: decimals ?? usual.maximumFractionDigits };
}

/** `type` is what `readType` has accepted. To a grid, `total` may mean something else, so only "sum" counts. */
function readTotal(fields: ColumnFields, chosen: ColumnFields, type: Heading['type']): Partial<Heading> {
  const key = String(fields.key);
  const mistake = findTotalMistake({ ...fields, type });
  if (mistake) emitWarning(`the column ${quote(key)} ${mistake} It gets no total.`);
  if (chosen.total && chosen.total !== 'sum')
    emitWarning(`the column ${quote(key)} gets no total, because its total is not "sum".`);
  // A sum that left out a value would be wrong, so a column with a total takes only numbers.
  if (fields.total === 'sum' && !mistake) return { hasTotal: true, isLenient: false };
  return ['string', 'number'].includes(typeof fields.totalLabel)
    ? { totalLabel: String(fields.totalLabel) }
    : {};
}

const getLabel = ({ key, label }: ColumnFields, index: number) =>
  toCellText(label ?? String(key), () => `the label of column ${index + 1}`);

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

/** Returns the chosen columns laid over those of the `Dataset`, or undefined if nobody has named any. */
function listColumns(ofDataset: unknown, settings: OutputSettings): ColumnFields[] | undefined {
  const chosen = settings.columns;
  const own = isAbsent(ofDataset) ? undefined : listDatasetColumns(ofDataset);
  const ownWithCurrency = own?.map((column) => withCurrency(toFields(column), settings));
  if (chosen === undefined) return ownWithCurrency;
  if (chosen.length === 0 || !chosen.every(hasKey)) {
    const example = '["name", { key: "total", type: "number" }]';
    refuseOption('columns', `must be a list of one or more names or objects with a key, such as ${example}.`);
  }
  const columns = ownWithCurrency ? layColumnsOver(chosen, ownWithCurrency) : chosen;
  return columns.map((column) => withCurrency(toFields(column), settings));
}

/** Returns undefined if nobody has named the columns. */
export function findHeadings(ofDataset: unknown, settings: OutputSettings): Heading[] | undefined {
  return listColumns(ofDataset, settings)?.map((fields, index, { length }) => {
    const chosen = toFields(settings.columns?.[index]);
    const heading: Heading = {
      key: String(fields.key),
      label: getLabel(fields, index),
      position: index,
      listLength: length,
      ...fields[POSITION],
      isLenient: settings.columns === undefined,
      ...readType(fields, chosen, settings),
    };
    return showsTotals(settings) ? { ...heading, ...readTotal(fields, chosen, heading.type) } : heading;
  });
}

/** Returns the columns that `dataset` gives, each as an object with a label. */
export function describeColumns(
  ofDataset: unknown,
  settings: OutputSettings,
  isCurrencyFromConfig: boolean,
): Column[] | undefined {
  const asWritten = listColumns(ofDataset, { ...settings, currency: undefined });
  return listColumns(ofDataset, settings)?.map((fields, index) => {
    const { [POSITION]: _, ...written } = fields;
    const column = { ...written, key: String(fields.key), label: getLabel(fields, index) };
    if (isCurrencyFromConfig && takesCurrency(asWritten?.[index])) columnsWithConfigCurrency.add(column);
    return column;
  });
}
