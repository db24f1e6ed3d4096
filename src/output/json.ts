import type { RowWriter } from './batches.js';
import { Columns } from './columns.js';
import { requireRow } from './grid.js';
import { hasKey, layColumnsOver, withCurrency } from './headings.js';
import type { OutputSettings } from './options.js';
import type { Dataset } from './types.js';
import { toJson } from './values.js';

/** What columns change in the JSON of rows. */
interface JsonPlan {
  /** The object that the rows are written into, unless they came alone. */
  around: object;
  /** It is undefined if the rows are written as they are. */
  toJsonRow?: (item: unknown, index: number) => unknown;
  /** Call this after the last row. */
  finish?: () => void;
}

/** Chosen columns decide the fields of each row. A dataset's own columns leave a row whole, but their types apply. */
export function planJson(dataset: Dataset<object, object>, settings: OutputSettings): JsonPlan {
  const given: unknown[] | undefined = Array.isArray(dataset.columns) ? dataset.columns : undefined;
  const own = given?.map((column) => withCurrency(column, settings));
  if (settings.columns === undefined) {
    // To JSON, `columns` that are not of our kind are data like any other.
    if (!own?.every(hasKey) || own.every((column) => Object(column).type === undefined))
      return { around: dataset };
    const columns = new Columns(dataset, settings, { canGrow: false });
    const hasTakenCurrency = own.some((column, index) => column !== given?.[index]);
    const around = hasTakenCurrency ? { ...dataset, columns: own } : dataset;
    return { around, toJsonRow: (item, index) => columns.applyTypes(item, index) };
  }

  const columns = new Columns(dataset, settings, { canGrow: false });
  // The dataset's list of columns has to describe the rows as they are now. A column that is only a name stays one.
  const described = layColumnsOver(settings.columns, own ?? []).map((column) =>
    Object.keys(column).length > 1 ? withCurrency(column, settings) : Object(column).key,
  );
  return {
    around: dataset.columns ? { ...dataset, columns: described } : dataset,
    toJsonRow: (item, index) => columns.toJsonRow(requireRow(item, index, '"columns"'), index),
    finish: () => columns.warnOfMisspeltKeys(),
  };
}

/** Writes row by row what `toJson` gives for a list or, unless it `isBare`, for an object with the list as its rows. */
export function createJsonWriter({ around, toJsonRow, finish }: JsonPlan, isBare: boolean): RowWriter {
  const margin = isBare ? '\n' : '\n  ';
  const opening = `${margin}"rows": [`;
  const [before, after] = isBare ? ['', ']'] : toJson({ ...around, rows: [] }).split(opening);
  return {
    head: isBare ? '[' : before + opening,
    row(item, index) {
      const json = toJson(toJsonRow ? toJsonRow(item, index) : item, 2, () => `row ${index + 1}`);
      return (index > 0 ? ',' : '') + `\n${json}`.replaceAll('\n', `${margin}  `);
    },
    tail(rows) {
      finish?.();
      return (rows > 0 ? margin : '') + after;
    },
  };
}
