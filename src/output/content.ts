import { createError } from '../errors/problem.js';
import { describeValue, formatList, quote } from '../errors/wording.js';
import { ignoreRejections, memoizeAsync } from '../util/promises.js';
import { getTypeTag, hasMethod } from '../util/values.js';
import { type RowWriter, writeAtOnce, writeInBatches } from './batches.js';
import type { Cell } from './cells.js';
import { createCsvWriter } from './csv.js';
import { createStreamedWriter, type Grid, type GridHead, gatherGrid } from './grid.js';
import { createJsonWriter, planJson } from './json.js';
import { FORMATS, type OutputSettings, readSettings } from './options.js';
import { peek, type Reader } from './reader.js';
import { asDataset } from './rows.js';
import type { Dataset, Format, RenderOptions } from './types.js';
import { asBytes, toJson } from './values.js';

// Decides what a report's output becomes. `render` joins the result into a string, and `stream` hands it on in pieces.

export interface Content {
  /** The report's own text or bytes, or else the format that we wrote. */
  kind: 'text' | 'bytes' | Format;
  /** Pieces of text or bytes. Of a report's own stream, only the first piece has been looked at. */
  pieces: Reader;
  /** The content type that a `Blob` says it has. */
  blobType?: string;
}

export interface ContentRequest {
  options: RenderOptions;
  /** Whether the result goes out piece by piece, or will all be in memory anyway. */
  delivery: 'streamed' | 'whole';
  /** Opens a list, an iterator or a stream. Whoever supplies this function closes what it has opened. */
  open(value: object): Reader;
}

/** JSON of a longer list is written row by row, so that it does not hold up the event loop. */
const MAX_ROWS_AT_ONCE = 1000;

/** A grid of no more rows than this is written in one go. */
const MAX_UNPACED_ROWS = 100;

/** Keeps what an `import()` gives, since asking the host again takes as long as writing a small table. */
function importOnce<Module>(load: () => Promise<Module>): () => Promise<Module> {
  const loaded = new Map<unknown, Promise<Module>>();
  return () => memoizeAsync(loaded, load, load);
}

const importShown = importOnce(() => import('./shown.js'));
const importHtml = importOnce(() => import('./html.js'));
const importTable = importOnce(() => import('./table.js'));
// The workbook imports shown.ts, and Jest fails on a module that two imports are loading at the same time.
const importWorkbook = importOnce(() => importShown().then(() => import('./xlsx/workbook.js')));

const singlePiece = (kind: Content['kind'], piece: unknown): Content => ({ kind, pieces: [piece].values() });

function notRowsError(output: unknown, needer: string): Error {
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

function settleOptions({ options, delivery }: ContentRequest): OutputSettings {
  const settings = readSettings(options);
  if (settings.format !== 'xlsx' || delivery === 'streamed') return settings;
  const advice =
    "Use locator.stream() or locator.download(), and let a report's own display return the rows.";
  throw createError('OUTPUT_INVALID', `xlsx is bytes, of which there is no string. ${advice}`);
}

/** An output that is not rows becomes JSON, where that does not pass for something else. */
async function fromOtherValue(
  output: unknown,
  { format, columns }: OutputSettings,
  request: ContentRequest,
): Promise<Content> {
  const json = toJson(output);
  if (format === 'xlsx' || (format === 'csv' && request.delivery === 'streamed'))
    throw notRowsError(output, format);
  // The JSON would show the fields that the columns are there to leave out.
  if (columns !== undefined) throw notRowsError(output, '"columns"');
  if (format !== 'html') return singlePiece('json', json);
  return singlePiece(format, (await importHtml()).toPreformattedHtml(json));
}

async function createCellWriter(head: GridHead, settings: OutputSettings): Promise<RowWriter<Cell[]>> {
  if (settings.format === 'csv') return createCsvWriter(head.headings, settings);
  return (await importWorkbook()).createWorkbookWriter(head, settings);
}

async function writeGrid(grid: Grid, settings: OutputSettings, { open }: ContentRequest): Promise<Reader> {
  const isShort = grid.rows.length <= MAX_UNPACED_ROWS;
  // A list that is read through `open` shares the event loop, at the price of a timer.
  const read = <Item>(list: Item[]) => (isShort ? list.values() : (open(list) as Reader<Item>));
  const write = <Row>(rows: Row[], writer: RowWriter<Row>) =>
    isShort ? writeAtOnce(rows, writer) : writeInBatches(read(rows), writer);

  if (settings.format === 'csv' || settings.format === 'xlsx')
    return write(grid.rows, await createCellWriter(grid, settings));
  const shown = await (await importShown()).showGrid(grid, read(grid.rows), settings);
  if (settings.format === 'html') return write(shown.rows, (await importHtml()).createHtmlWriter(shown));
  return write(shown.rows, await (await importTable()).createTableWriter(shown, read(shown.rows)));
}

async function fromRows(
  output: unknown,
  dataset: Dataset<object, object>,
  request: ContentRequest,
): Promise<Content> {
  const isBare = output === dataset.rows;
  const list = getTypeTag(dataset.rows) === 'Set' ? [...(dataset.rows as Set<unknown>)] : dataset.rows;
  const isList = Array.isArray(list);
  const [first, items] = await peek(request.open(list));

  if (isBare && !isList) {
    const isEmptyByteStream = first.done && Reflect.get(list, 'readableObjectMode') === false;
    if (isEmptyByteStream || (!first.done && asBytes(first.value))) return { kind: 'bytes', pieces: items };
    if (!first.done && typeof first.value === 'string') return { kind: 'text', pieces: items };
  }

  const settings = settleOptions(request);
  const { format } = settings;
  const withRows = (around: object, rows: unknown[]) => (isBare ? rows : { ...around, rows });
  if (format === 'json') {
    const plan = planJson(dataset, settings);
    if (isList && (list.length <= MAX_ROWS_AT_ONCE || hasMethod(output, 'toJSON'))) {
      const rows = plan.toJsonRow && list.map(plan.toJsonRow);
      plan.finish?.();
      return singlePiece(format, toJson(rows ? withRows(plan.around, rows) : output));
    }
    return { kind: format, pieces: await writeInBatches(items, createJsonWriter(plan, isBare)) };
  }
  if ((format === 'csv' || format === 'xlsx') && !isList && request.delivery === 'streamed') {
    const writer = await createStreamedWriter(dataset, first, settings, createCellWriter);
    return { kind: format, pieces: await writeInBatches(items, writer) };
  }
  const gathered = await gatherGrid(dataset, items, settings);
  if (!Array.isArray(gathered)) return { kind: format, pieces: await writeGrid(gathered, settings, request) };
  return fromOtherValue(withRows(dataset, gathered), settings, request);
}

/** Text and bytes stay as they are, rows get the format that is asked for, and anything else becomes JSON. */
export async function toContent(output: unknown, request: ContentRequest): Promise<Content> {
  if (typeof output === 'string') return singlePiece('text', output);
  if (asBytes(output)) return singlePiece('bytes', output);
  if (/^(?:Blob|File)$/.test(getTypeTag(output))) {
    return {
      kind: 'bytes',
      pieces: request.open((output as Blob).stream()),
      blobType: (output as Blob).type,
    };
  }
  const dataset = asDataset(output);
  try {
    return await (dataset
      ? fromRows(output, dataset, request)
      : fromOtherValue(output, settleOptions(request), request));
  } catch (error) {
    ignoreRejections(output);
    throw error;
  }
}
