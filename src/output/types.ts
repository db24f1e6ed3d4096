/** The formats that we write. `xlsx` is bytes, so `render` and `display`, which give text, refuse it. */
export type Format = 'table' | 'csv' | 'json' | 'html' | 'xlsx';

/** The options of `render`, and of a report's `display`. */
export interface RenderOptions {
  /** Default: `table`. `render` refuses what is not a `Format`; a report's own `display` may know more. */
  format?: Format | (string & {}) | undefined;
  /** Chooses the columns and their order, in every format. Each is laid over the `Dataset`'s column of the same key. */
  columns?: readonly Column[] | undefined;
  /** A language tag such as `de-DE`. Default: numbers as in `en-US`, and dates as in ISO. */
  locale?: string | undefined;
  /** An IANA time zone such as `Europe/Berlin`. Default: times are written as ISO text in UTC. */
  timeZone?: string | undefined;
  /** An ISO 4217 code such as `EUR`, for each `money` column that has no currency of its own. */
  currency?: string | undefined;
  /** CSV: start with a byte-order mark, by which Excel knows UTF-8. Default: `false`. */
  bom?: boolean | undefined;
  /** CSV: the character between fields. Default: `,`, or `;` if the locale's decimal mark is a comma. */
  delimiter?: string | undefined;
  /** CSV: put `'` before what a spreadsheet would run as a formula. Default: `true`. */
  escapeFormulas?: boolean | undefined;
}

export type ColumnType = 'text' | 'number' | 'money' | 'percent' | 'date' | 'datetime';

type ForeignValue = (string & {}) | number | boolean | object | null | undefined;

/** A property of the rows, alone or with a heading and a type. */
export type Column =
  | string
  | {
      key: string;
      label?: string;
      // Any text is allowed, because TypeScript widens the `type` in a list that has no annotation. The columns of a grid
      // or a driver may have their own use for `type` and `total`, so those take any other value too.
      /** What the values are. It decides how each format writes them. */
      type?: ColumnType | ForeignValue;
      /** For `number`, `money` and `percent`: how many decimals are shown, from 0 to 20. */
      decimals?: number | undefined;
      /** For `money`: an ISO 4217 code such as `EUR`. Default: the `currency` of the call, or else of the config. */
      currency?: string | undefined;
      /** For `number` and `money`: adds a last row with the sum to a table, to HTML and to a workbook. */
      total?: 'sum' | ForeignValue;
      /** The text of this column in that row. Default: the first column without a total says `Total`. */
      totalLabel?: string | undefined;
    };

/** Rows with a title and a choice of columns. For streamed rows: `Dataset<Row, AsyncIterable<Row>>`. */
export interface Dataset<Row extends object = object, Rows extends object = readonly Row[]> {
  title?: string | undefined;
  /**
   * Default: every property of any row, in order of appearance; of streamed rows, those of the first. The columns of a
   * grid or a driver will do, whatever their own `type` is.
   */
  columns?: readonly Column[] | undefined;
  /** Objects; or lists, whose items follow `columns`. */
  rows: Rows;
}
