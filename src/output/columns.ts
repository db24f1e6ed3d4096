import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, findClosest, formatList, quote } from '../errors/wording.js';
import { isThenable } from '../util/promises.js';
import { hasMethod, isContainer, isObject, type PlainObject } from '../util/values.js';
import { asRow } from './rows.js';
import { ignoreRejections, toCellText, unwritableError } from './values.js';

// Knows the columns of a table, and finds each one's value in a row.

/** A number stays one, because tables align it to the right. An empty cell is undefined. */
export type Cell = string | number | bigint | undefined;

export const isNumeric = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';

interface ColumnReader {
  key: string;
  label: string;
  read(row: object): unknown;
}

/** A column that no row has is compared with the fields of this many rows, to see if it is misspelt. */
const ROWS_TO_SUGGEST_FROM = 100;

/** What every object inherits, such as `constructor`, is no field. */
const hasField = (row: object, name: string) =>
  name in Object.prototype ? Object.hasOwn(row, name) : name in row;

/** Follows the steps of a key such as `customer.name` as far as the row has them. */
function followSteps(row: object, steps: readonly string[]): { value: unknown; depth: number } {
  let value: unknown = row;
  for (const [depth, step] of steps.entries()) {
    // A promise on the way counts as the value, so that it is refused.
    if (isThenable(value)) break;
    const parent = depth === 0 ? row : asRow(value instanceof Map ? Object.fromEntries(value) : value);
    if (!parent || !hasField(parent, step)) return { value: parent, depth };
    value = Reflect.get(parent, step);
  }
  return { value, depth: steps.length };
}

function createColumnReader(key: string, label: string, index: number): ColumnReader {
  const steps = key.split('.');
  const isPlainName = steps.length === 1 && !(key in Object.prototype);
  function read(row: object): unknown {
    if (Array.isArray(row)) return row[index];
    if (isPlainName || hasField(row, key)) return (row as PlainObject)[key];
    const { value, depth } = followSteps(row, steps);
    return depth === steps.length ? value : undefined;
  }
  return { key, label, read };
}

function readNamedColumns(columns: unknown): ColumnReader[] {
  if (!hasMethod(columns, Symbol.iterator)) {
    throw unwritableError('"columns"', describeValue(columns), 'Give a list, such as ["name", "total"].');
  }
  return Array.from(columns as Iterable<unknown>, (column, index) => {
    const { key, label } = isObject(column) ? (column as PlainObject) : { key: column, label: undefined };
    if (typeof key === 'string' || typeof key === 'number') {
      return createColumnReader(
        String(key),
        toCellText(label ?? key, () => `the label of column ${index + 1}`),
        index,
      );
    }
    const fields = isObject(column)
      ? `, but has ${formatList(Object.keys(column).map(quote)) || 'no field'}`
      : '';
    const advice = 'Write a name, or { key: "name", label: "Name" }.';
    throw createError('OUTPUT_INVALID', `column ${index + 1} needs a "key"${fields}. ${advice}`);
  });
}

/** Keys with dots are compared step by step, or any two fields of one parent would seem alike. */
function looksLike(key: string, field: string): boolean {
  const fieldSteps = field.split('.');
  return key
    .split('.')
    .every((step, i) => step === fieldSteps[i] || findClosest(step, [fieldSteps[i] ?? '']));
}

const describeCell = (index: number, key: string) => () => `row ${index + 1}, column ${quote(key)}`;

/** The columns that a dataset names, or else the fields of its rows. */
export class Columns {
  readonly #readers: ColumnReader[];
  readonly #areNamed: boolean;
  readonly #keys: Set<string>;
  /** Each named column that no row has had so far, with the fields that it could have meant. */
  readonly #unseen = new Map<string, Set<string>>();
  #hasSeenObjectRow = false;

  /** Without named columns, a later row may bring a new field only if `canGrow` is set. */
  constructor(
    named: unknown,
    private readonly canGrow: boolean,
  ) {
    this.#areNamed = named !== undefined && named !== null;
    this.#readers = this.#areNamed ? readNamedColumns(named) : [];
    this.#keys = new Set(this.#readers.map(({ key }) => key));
    for (const key of this.#keys) this.#unseen.set(key, new Set());
  }

  get labels(): string[] {
    return this.#readers.map(({ label }) => label);
  }

  /** The cells keep nothing of the row, so a cursor may fill the same object or `Date` again for the next one. */
  toCells(row: object, index: number): Cell[] {
    if (!this.#areNamed) this.#addFields(row, index);
    else if (!Array.isArray(row)) this.#lookForUnseen(row, index);
    else if (row.length > this.#readers.length) {
      const reason = `row ${index + 1} has ${row.length} cells, but there are only ${this.#readers.length} columns.`;
      throw createError('OUTPUT_INVALID', `${reason} Add a column, or shorten the row.`);
    }
    const cells: Cell[] = [];
    for (const { key, read } of this.#readers) {
      const value = read(row) ?? undefined;
      if (typeof value === 'string' || value === undefined || isNumeric(value)) cells.push(value);
      else {
        if (isThenable(value)) ignoreRejections(row);
        cells.push(toCellText(value, describeCell(index, key)));
      }
    }
    return cells;
  }

  /** Call this after the last row. */
  warnOfMisspeltKeys(): void {
    for (const [key, fields] of this.#hasSeenObjectRow ? this.#unseen : []) {
      const meant = [...fields].find((field) => !this.#keys.has(field) && looksLike(key, field));
      if (meant === undefined) continue;
      emitWarning(`no row has the column ${quote(key)}, so it is empty. Did you mean ${quote(meant)}?`);
    }
  }

  #addFields(row: object, index: number): void {
    let position = 0;
    for (const key in row) {
      // Nearly always, a row has the same fields as the one before, in the same order.
      if (key === this.#readers[position++]?.key || this.#keys.has(key) || !Object.hasOwn(row, key)) continue;
      if (index > 0 && !this.canGrow) {
        const advice =
          'Streamed rows take their columns from the first; return { columns, rows } to name them all.';
        throw createError(
          'OUTPUT_INVALID',
          `row ${index + 1} has the further field ${quote(key)}. ${advice}`,
        );
      }
      this.#keys.add(key);
      this.#readers.push(createColumnReader(key, key, this.#readers.length));
    }
    if (position === 0 && !isContainer(row)) {
      const advice = 'It has no fields of its own. Name the columns, or give it a toJSON method.';
      throw unwritableError(`row ${index + 1}`, `an instance of ${row.constructor.name}`, advice);
    }
  }

  #lookForUnseen(row: object, index: number): void {
    this.#hasSeenObjectRow = true;
    if (this.#unseen.size === 0) return;
    for (const [key, fields] of this.#unseen) {
      const steps = key.split('.');
      const { value: parent, depth } = followSteps(row, steps);
      if (depth === steps.length || hasField(row, key)) this.#unseen.delete(key);
      else if (index < ROWS_TO_SUGGEST_FROM) {
        for (const name of Object.keys(parent ?? {}))
          fields.add([...steps.slice(0, depth), name, ...steps.slice(depth + 1)].join('.'));
      }
    }
  }
}
