import { createError } from '../errors/problem.js';
import { describeValue, formatList, quote } from '../errors/wording.js';
import { getTypeTag, hasMethod } from '../util/values.js';
import { writeInBatches } from './batches.js';
import type { Cell } from './columns.js';
import { createCsvWriter, createStreamedCsvWriter } from './csv.js';
import { type Grid, gatherGrid } from './grid.js';
import { toHtmlTable, toPreformattedHtml } from './html.js';
import { createJsonWriter } from './json.js';
import { resolveFormat } from './options.js';
import { peek, type Reader } from './reader.js';
import { asDataset } from './rows.js';
import type { Dataset, Format, RenderOptions } from './types.js';
import { asBytes, ignoreRejections, toJson } from './values.js';

// Decides what a report's output becomes. `render` joins the result into a string, and `toStream` hands it on in pieces.

export interface Content {
  /** The report's own text or bytes, or else the format that we wrote. */
  kind: 'text' | 'bytes' | Format;
  /** Pieces of text or bytes. Of a report's own stream, only the first piece has been looked at. */
  pieces: Reader;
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

const singlePiece = (kind: Content['kind'], piece: unknown): Content => ({ kind, pieces: [piece].values() });

function notRowsError(output: unknown): Error {
  const fields = getTypeTag(output) === 'Object' ? Object.keys(output as object).map(quote) : [];
  const found = Array.isArray(output)
    ? 'a list of other things'
    : describeValue(output) + (fields.length > 0 ? ` with the fields ${formatList(fields)}` : '');
  const advice = 'Return the rows alone, or { title, columns, rows } with no other field; or ask for json.';
  return createError('OUTPUT_INVALID', `csv needs rows, but the output is ${found}. ${advice}`);
}

/** An output that is not rows becomes JSON, whatever the format. */
function fromOtherValue(output: unknown, { options, delivery }: ContentRequest): Content {
  const format = resolveFormat(options);
  const json = toJson(output);
  if (format === 'csv' && delivery === 'streamed') throw notRowsError(output);
  return format === 'html' ? singlePiece(format, toPreformattedHtml(json)) : singlePiece('json', json);
}

async function fromGrid(grid: Grid, format: Format, { options, open }: ContentRequest): Promise<Content> {
  if (format === 'html') return singlePiece(format, toHtmlTable(grid));
  if (format === 'table') return singlePiece(format, (await import('./table.js')).toTextTable(grid));
  const rows = open(grid.rows) as Reader<Cell[]>;
  return { kind: format, pieces: await writeInBatches(rows, createCsvWriter(grid.headings, options)) };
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

  const format = resolveFormat(request.options);
  if (format === 'json') {
    if (isList && (list.length <= MAX_ROWS_AT_ONCE || hasMethod(output, 'toJSON')))
      return fromOtherValue(output, request);
    return {
      kind: format,
      pieces: await writeInBatches(items, createJsonWriter(isBare ? undefined : dataset)),
    };
  }
  if (format === 'csv' && !isList && request.delivery === 'streamed') {
    const writer = createStreamedCsvWriter(dataset, first, request.options);
    return { kind: format, pieces: await writeInBatches(items, writer) };
  }
  const gathered = await gatherGrid(dataset, items);
  if (!Array.isArray(gathered)) return fromGrid(gathered, format, request);
  return fromOtherValue(isBare ? gathered : { ...dataset, rows: gathered }, request);
}

/** Text and bytes stay as they are, rows get the format that is asked for, and anything else becomes JSON. */
export async function toContent(output: unknown, request: ContentRequest): Promise<Content> {
  if (typeof output === 'string') return singlePiece('text', output);
  if (asBytes(output)) return singlePiece('bytes', output);
  if (/^(?:Blob|File)$/.test(getTypeTag(output))) {
    return { kind: 'bytes', pieces: request.open((output as Blob).stream()) };
  }
  const dataset = asDataset(output);
  try {
    return dataset ? await fromRows(output, dataset, request) : fromOtherValue(output, request);
  } catch (error) {
    ignoreRejections(output);
    throw error;
  }
}
