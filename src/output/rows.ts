import { createError } from '../errors/problem.js';
import { describeValue, formatList, quote } from '../errors/wording.js';
import { isThenable } from '../util/promises.js';
import { getTypeTag, hasMethod, isObject } from '../util/values.js';
import { FORMATS } from './options.js';
import { isStreamed } from './reader.js';
import type { Dataset } from './types.js';

// Decides what counts as rows.

/** Returns a row as every format sees it, which its `toJSON` decides. It returns undefined for what is no row. */
export function asRow(item: unknown): object | undefined {
  const { toJSON, then, constructor: maker } = Object(item) as Record<string, unknown>;
  // Nearly every row is an object literal, and asking for its type tag is slow.
  if (maker === Object && toJSON === undefined && then === undefined && isObject(item)) return item;
  const shown: unknown = typeof toJSON === 'function' && !ArrayBuffer.isView(item) ? toJSON.call(item) : item;
  const isRow = Array.isArray(shown) || Object.prototype.toString.call(shown) === '[object Object]';
  return isRow && !isThenable(shown) ? (shown as object) : undefined;
}

/** A `Map`, bytes and other built-in iterables are values, and so is an iterable that says so with `toJSON`. */
export function holdsRows(value: unknown): value is object {
  if (Array.isArray(value)) return true;
  // Some query builders are both a promise and an async iterable. Those can be read as they are.
  if (isStreamed(value)) return true;
  const isCollection = ['Object', 'Set'].includes(getTypeTag(value)) && hasMethod(value, Symbol.iterator);
  return isCollection && !hasMethod(value, 'toJSON');
}

/** An object with further fields, such as a total, is no `Dataset`, because a table would lose them. */
export function asDataset(output: unknown): Dataset<object, object> | undefined {
  if (holdsRows(output)) return { rows: output };
  const dataset = Object(output) as Dataset;
  const hasNoOtherField = () =>
    Object.keys(dataset).every((name) => ['title', 'columns', 'rows'].includes(name));
  return holdsRows(dataset.rows) && hasNoOtherField() ? dataset : undefined;
}

/** `workbook()` in core/running.ts sets this, in any copy of this package. */
const WORKBOOK_BRAND = Symbol.for('report-locator.Workbook');

export function asWorkbook(output: unknown): { sheets: unknown } | undefined {
  return isObject(output) && WORKBOOK_BRAND in output ? Object(output) : undefined;
}

/** `needer` names the format, the option or the method that needs rows. */
export function notRowsError(output: unknown, needer: string): Error {
  const fields = getTypeTag(output) === 'Object' ? Object.keys(output as object).map(quote) : [];
  const found = Array.isArray(output)
    ? 'a list of other things'
    : describeValue(output) + (fields.length > 0 ? ` with the fields ${formatList(fields)}` : '');
  const advice = 'Return the rows alone, or { title, columns, rows } with no other field';
  const alternative = FORMATS.includes(needer) ? '; or ask for json' : '';
  return createError(
    'OUTPUT_INVALID',
    `${needer} needs rows, but the output is ${found}. ${advice}${alternative}.`,
  );
}
