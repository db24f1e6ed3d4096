import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { findClosest, quote } from '../errors/wording.js';
import { ignoreRejections, isThenable } from '../util/promises.js';
import { getOrCompute, isContainer, type PlainObject, setOwnProperty } from '../util/values.js';
import { type Cell, createCellReader, toJsonValue, toUntypedCell } from './cells.js';
import { findHeadings, type Heading } from './headings.js';
import type { OutputSettings } from './options.js';
import { asRow } from './rows.js';
import { Totals } from './totals.js';
import type { Dataset } from './types.js';
import { type GetPlace, getOwnText, unwritableError } from './values.js';

// Knows the columns of a table, and finds each one's value in a row.

interface ColumnReader extends Heading {
  /** The steps of the key, unless it is a name that can simply be looked up. */
  steps: string[] | undefined;
  toCell(value: unknown, getPlace: GetPlace): Cell;
  /** Names this column in the row that is being read. */
  getPlace: GetPlace;
}

/** A column that no row has is compared with the fields of this many rows, to see if it is misspelt. */
const ROWS_TO_SUGGEST_FROM = 100;

/** What every object inherits, such as `constructor`, is no field. */
const hasField = (row: object, name: string) =>
  name in Object.prototype ? Object.hasOwn(row, name) : name in row;

const asNestedRow = (value: unknown) => asRow(value instanceof Map ? Object.fromEntries(value) : value);

/** Follows the steps of a key such as `customer.name` as far as the row has them. */
function followSteps(row: object, steps: readonly string[]): { value: unknown; depth: number } {
  let value: unknown = row;
  for (const [depth, step] of steps.entries()) {
    // A promise on the way counts as the value, so that it is refused.
    if (isThenable(value)) break;
    const parent = depth === 0 ? row : asNestedRow(value);
    if (!parent || !hasField(parent, step)) return { value: parent, depth };
    value = Reflect.get(parent, step);
  }
  return { value, depth: steps.length };
}

function readValue(row: object, { key, steps, position }: ColumnReader): unknown {
  if (Array.isArray(row)) return row[position];
  if (!steps || hasField(row, key)) return (row as PlainObject)[key];
  const { value, depth } = followSteps(row, steps);
  return depth === steps.length ? value : undefined;
}

/**
 * Returns a copy of `row` that has `value` at the end of the steps. An object that is among the `copies` is ours already,
 * and is changed in place. A getter of the row's class stays out, as in all JSON.
 */
function withValue(row: object, steps: readonly string[], value: unknown, copies: Set<object>): object {
  const [step = '', ...rest] = steps;
  if (!Object.hasOwn(row, step)) return row;
  let copy = row;
  if (!copies.has(row)) copy = Array.isArray(row) ? [...row] : { ...row };
  copies.add(copy);
  const inner =
    rest.length > 0 ? withValue(asNestedRow(Reflect.get(row, step)) ?? {}, rest, value, copies) : value;
  setOwnProperty(copy as PlainObject, step, inner);
  return copy;
}

/** Whether `item` is an object with fields, rather than a list or a value such as a decimal. */
function isObjectRow(item: unknown): boolean {
  const row = asRow(item);
  return row !== undefined && !Array.isArray(row) && getOwnText(item as object) === undefined;
}

/** The columns that are chosen or that a dataset names, or else the fields of its rows. */
export class Columns {
  /** Is set if a column has a total. It adds up the rows that pass through `toCells`. */
  readonly totals: Totals | undefined;
  readonly #readers: ColumnReader[] = [];
  readonly #areNamed: boolean;
  readonly #canGrow: boolean;
  readonly #keys = new Set<string>();
  /** The named columns that no row has had so far, each with the steps of its key. */
  readonly #unseen = new Map<string, string[]>();
  /** The fields that such a column could have meant, by the start of its key, such as "customer" for "customer.nmae". */
  readonly #fieldsByParent = new Map<string, Set<string>>();
  #hasSeenObjectRow = false;
  /** Set until a list from an iterator has shown whether it is one row, or a batch of them. */
  #mayGetBatches: boolean;
  #rowIndex = 0;

  /** Without named columns, a later row may bring a new field only if `canGrow` is set. */
  constructor(
    dataset: Dataset<object, object>,
    private readonly settings: OutputSettings,
    { canGrow }: { canGrow: boolean },
  ) {
    this.#canGrow = canGrow;
    const headings = findHeadings(dataset.columns, settings);
    if (headings?.some(({ hasTotal }) => hasTotal)) this.totals = new Totals(headings);
    this.#areNamed = headings !== undefined;
    this.#mayGetBatches = !dataset.columns && !Array.isArray(dataset.rows);
    for (const heading of headings ?? []) this.#add(heading);
    for (const key of this.#keys) this.#unseen.set(key, key.split('.'));
  }

  get headings(): readonly Heading[] {
    return this.#readers;
  }

  toCells(row: object, index: number): Cell[] {
    this.#inspect(row, index);
    // This runs for each cell of an export, and a loop is faster than `map`.
    const cells = new Array<Cell>(this.#readers.length);
    for (let i = 0; i < cells.length; i++) cells[i] = this.#toCell(row, this.#readers[i] as ColumnReader);
    this.totals?.add(cells, index);
    return cells;
  }

  /** For JSON: returns a row that has only these columns, with their types applied. */
  toJsonRow(row: object, index: number): object {
    this.#inspect(row, index);
    return this.#buildRow(row, (column) =>
      column.type ? toJsonValue(this.#toCell(row, column)) : readValue(row, column),
    );
  }

  /** For `dataset`: returns a row that has only the chosen columns. Its values stay as they are, but must fit their types. */
  toDatasetRow(row: object, index: number): object {
    this.#inspect(row, index);
    if (this.settings.columns === undefined) return row;
    return this.#buildRow(row, (column) => {
      if (column.type) this.#toCell(row, column);
      return readValue(row, column);
    });
  }

  /** For JSON: returns the whole row, with the types of these columns applied. What is no row stays as it is. */
  applyTypes(item: unknown, index: number): unknown {
    const row = asRow(item);
    if (!row) return item;
    this.#rowIndex = index;
    const copies = new Set<object>();
    let result = row;
    for (const column of this.#readers) {
      // A value that does not fit its column stays as it is.
      const cell = column.type && this.#toCell(row, column, () => undefined);
      if (cell === undefined) continue;
      const { key, position, steps = [key] } = column;
      const path = Array.isArray(row) ? [String(position)] : hasField(row, key) ? [key] : steps;
      result = withValue(result, path, toJsonValue(cell), copies);
    }
    return result;
  }

  /** Call this after the last row. */
  warnOfMisspeltKeys(): void {
    for (const [key, steps] of this.#hasSeenObjectRow ? this.#unseen : []) {
      const meant = this.#findMeantKey(steps);
      // A `Dataset` may name a field that its rows only sometimes have. The config may name one that has been renamed.
      if (meant === undefined && !this.settings.columns) continue;
      const advice = meant === undefined ? '' : ` Did you mean ${quote(meant)}?`;
      emitWarning(`no row has the column ${quote(key)}, so it is empty.${advice}`);
    }
  }

  /** A list stays a list. */
  #buildRow(row: object, read: (column: ColumnReader) => unknown): object {
    if (Array.isArray(row)) return this.#readers.map((column) => read(column) ?? null);
    const built: PlainObject = {};
    for (const column of this.#readers) setOwnProperty(built, column.key, read(column) ?? null);
    return built;
  }

  /** Keys with dots are compared step by step, or any two fields of one parent would seem alike. */
  #findMeantKey(steps: readonly string[]): string | undefined {
    for (const [depth, step] of steps.entries()) {
      const toKey = (name: string) => steps.with(depth, name).join('.');
      const fields = [...(this.#fieldsByParent.get(steps.slice(0, depth).join('.')) ?? [])];
      const meant = findClosest(
        step,
        fields.filter((name) => name !== step && !this.#keys.has(toKey(name))),
      );
      if (meant !== undefined) return toKey(meant);
    }
    return undefined;
  }

  #add(heading: Heading): void {
    const { key, label, type, decimals, currency, hasTotal, totalLabel, position, listLength } = heading;
    this.#keys.add(key);
    // With each field named, all readers have one shape, which is faster to make and to read than a spread.
    this.#readers.push({
      key,
      label,
      type,
      decimals,
      currency,
      hasTotal,
      totalLabel,
      position,
      listLength,
      steps: key.includes('.') || key in Object.prototype ? key.split('.') : undefined,
      toCell: createCellReader(heading, this.settings.clock),
      getPlace: () => `row ${this.#rowIndex + 1}, column ${quote(key)}`,
    });
  }

  #toCell(row: object, column: ColumnReader, ifMisfit = toUntypedCell): Cell {
    const value = readValue(row, column);
    if (column.type === undefined && (typeof value === 'string' || typeof value === 'number')) return value;
    if (value === undefined || value === null) return undefined;
    if (isThenable(value)) ignoreRejections(row);
    return column.toCell(value, column.getPlace) ?? ifMisfit(value, column.getPlace);
  }

  /** Learns the fields of a row, and refuses a row that would lose some of its content. */
  #inspect(row: object, index: number): void {
    this.#rowIndex = index;
    if (Array.isArray(row) && this.#mayGetBatches && row.length > 0) this.#refuseBatch(row, index);
    if (!this.#areNamed) this.#addFields(row, index);
    else if (Array.isArray(row)) this.#checkListRow(row, index);
    else this.#lookForUnseen(row, index);
  }

  #refuseBatch(list: unknown[], index: number): void {
    this.#mayGetBatches = false;
    if (!list.every(isObjectRow)) return;
    // With chosen columns, a list of objects may be one row. It is a batch if its objects have those columns.
    if (this.#areNamed && this.#readers.every((column) => readValue(list[0] as object, column) === undefined))
      return;
    const advice =
      'Hand on the rows of each batch with yield*, as in: for await (const batch of cursor) yield* batch;';
    throw createError(
      'OUTPUT_INVALID',
      `item ${index + 1} is a list of rows, rather than one row. ${advice}`,
    );
  }

  #checkListRow(row: unknown[], index: number): void {
    const unplaced = this.#readers.find(({ position }) => position < 0);
    if (unplaced) {
      const reason = `row ${index + 1} is a list, and the report's columns have no ${quote(unplaced.key)} to say where it is.`;
      throw createError('OUTPUT_INVALID', reason);
    }
    const listLength = this.#readers[0]?.listLength ?? 0;
    if (row.length <= listLength) return;
    const reason = `row ${index + 1} has ${row.length} cells, but there are only ${listLength} columns.`;
    throw createError('OUTPUT_INVALID', `${reason} Add a column, or shorten the row.`);
  }

  #addFields(row: object, index: number): void {
    let position = 0;
    for (const key in row) {
      // Nearly always, a row has the same fields as the one before, in the same order.
      if (key === this.#readers[position++]?.key || this.#keys.has(key) || !Object.hasOwn(row, key)) continue;
      if (index > 0 && !this.#canGrow) {
        const advice =
          'Streamed rows take their columns from the first; return { columns, rows } to name them all.';
        throw createError(
          'OUTPUT_INVALID',
          `row ${index + 1} has the further field ${quote(key)}. ${advice}`,
        );
      }
      this.#add({ key, label: key, position: this.#readers.length, listLength: Infinity });
    }
    if (position === 0 && !isContainer(row)) {
      const advice = 'It has no fields of its own. Name the columns, or give it a toJSON method.';
      throw unwritableError(`row ${index + 1}`, `an instance of ${row.constructor.name}`, advice);
    }
  }

  #lookForUnseen(row: object, index: number): void {
    this.#hasSeenObjectRow = true;
    if (this.#unseen.size === 0) return;
    const parents = new Map<string, unknown>();
    for (const [key, steps] of this.#unseen) {
      const { value: parent, depth } = followSteps(row, steps);
      if (depth === steps.length || hasField(row, key)) this.#unseen.delete(key);
      else if (index < ROWS_TO_SUGGEST_FROM) parents.set(steps.slice(0, depth).join('.'), parent);
    }
    for (const [start, parent] of parents) {
      const fields = getOrCompute(this.#fieldsByParent, start, () => new Set<string>());
      for (const name of Object.keys(parent ?? {})) fields.add(name);
    }
  }
}
