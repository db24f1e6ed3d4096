/** The formats of `render`. */
export type Format = 'table' | 'csv' | 'json' | 'html';

/** The options of `render`, and of a report's `display`. */
export interface RenderOptions {
  /** Default: `table`. `render` refuses what is not a `Format`; a report's own `display` may know more. */
  format?: Format | (string & {}) | undefined;
  /** CSV: start with a byte-order mark, by which Excel knows UTF-8. Default: `false`. */
  bom?: boolean | undefined;
  /** CSV: the character between fields. Default: `,`. */
  delimiter?: string | undefined;
  /** CSV: put `'` before what a spreadsheet would run as a formula. Default: `true`. */
  escapeFormulas?: boolean | undefined;
}

/** A property of the rows, alone or with a heading of its own. */
export type Column = string | { key: string; label?: string };

/** Rows with a title and a choice of columns. For streamed rows: `Dataset<Row, AsyncIterable<Row>>`. */
export interface Dataset<Row extends object = object, Rows extends object = readonly Row[]> {
  title?: string | undefined;
  /** Default: every property of any row, in order of appearance; of streamed rows, those of the first. */
  columns?: readonly Column[] | undefined;
  /** Objects; or lists, whose items follow `columns`. */
  rows: Rows;
}
