import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { ignoreRejections } from '../util/promises.js';
import { getTypeTag } from '../util/values.js';
import { readSettings } from './options.js';
import type { Reader } from './reader.js';
import { asDataset, asWorkbook, notRowsError } from './rows.js';
import { writeSheets } from './sheets.js';
import type { Dataset, Format, RenderOptions } from './types.js';
import { asBytes, toJson } from './values.js';
import {
  importHtml,
  importWorkbook,
  type OpenedRows,
  openRows,
  type Writing,
  writeRows,
} from './write-rows.js';

// Decides what a report's output becomes. `render` joins the result into a string, and `stream` hands it on in pieces.

export interface Content {
  /** The report's own text or bytes, or else the format that we wrote. */
  kind: 'text' | 'bytes' | Format;
  /** Pieces of text or bytes. Of a report's own stream, only the first piece has been looked at. */
  pieces: Reader;
  /** The content type that a `Blob` says it has. */
  blobType?: string;
}

export interface ContentRequest extends Pick<Writing, 'delivery' | 'opener'> {
  options: RenderOptions;
}

const singlePiece = (kind: Content['kind'], piece: unknown): Content => ({ kind, pieces: [piece].values() });

/** Checks the options, which only now turn out to be meant for us. */
async function startWriting({ options, delivery, opener }: ContentRequest): Promise<Writing> {
  const settings = readSettings(options);
  if (settings.format !== 'xlsx') return { settings, delivery, opener, workbookWriter: undefined };
  if (delivery === 'whole') {
    const advice =
      "Use locator.stream() or locator.download(), and let a report's own display return the rows.";
    throw createError('OUTPUT_INVALID', `xlsx is bytes, of which there is no string. ${advice}`);
  }
  const { WorkbookWriter } = await importWorkbook();
  return { settings, delivery, opener, workbookWriter: new WorkbookWriter(settings) };
}

/** An output that is not rows becomes JSON, where that does not pass for something else. */
async function fromOtherValue(output: unknown, { settings, delivery }: Writing): Promise<Content> {
  const { format, columns } = settings;
  const json = toJson(output);
  if (format === 'xlsx' || (format === 'csv' && delivery === 'streamed')) throw notRowsError(output, format);
  // The JSON would show the fields that the columns are there to leave out.
  if (columns !== undefined) throw notRowsError(output, '"columns"');
  if (format !== 'html') return singlePiece('json', json);
  return singlePiece(format, (await importHtml()).toPreformattedHtml(json));
}

/** A plain list of `Dataset`s counts as rows, each with its own rows in one cell. That is seldom what was meant. */
function noteListOfDatasets({ first, list }: OpenedRows, { options, opener }: ContentRequest): void {
  const dataset = asDataset(first.value);
  if (!dataset || dataset.rows === first.value) return;
  for (const item of list ?? [first.value]) if (asDataset(item)) opener.own(item);
  if (options.format !== 'xlsx') return;
  const advice = 'For a sheet of each, return workbook(datasets).';
  emitWarning(`the output is a list of Datasets, which becomes one sheet with their rows as JSON. ${advice}`);
}

async function fromRows(
  output: unknown,
  dataset: Dataset<object, object>,
  request: ContentRequest,
): Promise<Content> {
  const isBare = output === dataset.rows;
  const rows = await openRows(output, dataset, request.opener);
  const { first, items } = rows;
  if (isBare && !rows.list) {
    const isEmptyByteStream = first.done && Reflect.get(dataset.rows, 'readableObjectMode') === false;
    if (isEmptyByteStream || (!first.done && asBytes(first.value))) return { kind: 'bytes', pieces: items };
    if (!first.done && typeof first.value === 'string') return { kind: 'text', pieces: items };
  }
  if (isBare) noteListOfDatasets(rows, request);

  const writing = await startWriting(request);
  const text = await writeRows(rows, writing);
  if ('nonRows' in text)
    return fromOtherValue(isBare ? text.nonRows : { ...dataset, rows: text.nonRows }, writing);
  return { kind: writing.settings.format, pieces: writing.workbookWriter?.zip([text].values()) ?? text };
}

async function fromWorkbook(workbook: { sheets: unknown }, request: ContentRequest): Promise<Content> {
  request.opener.own(workbook);
  const writing = await startWriting(request);
  return { kind: writing.settings.format, pieces: await writeSheets(workbook.sheets, writing) };
}

/** Text and bytes stay as they are, rows get the format that is asked for, and anything else becomes JSON. */
export async function toContent(output: unknown, request: ContentRequest): Promise<Content> {
  if (typeof output === 'string') return singlePiece('text', output);
  if (asBytes(output)) return singlePiece('bytes', output);
  if (/^(?:Blob|File)$/.test(getTypeTag(output))) {
    return {
      kind: 'bytes',
      pieces: request.opener.open((output as Blob).stream()),
      blobType: (output as Blob).type,
    };
  }
  const [workbook, dataset] = [asWorkbook(output), asDataset(output)];
  try {
    if (workbook) return await fromWorkbook(workbook, request);
    if (dataset) return await fromRows(output, dataset, request);
    return await fromOtherValue(output, await startWriting(request));
  } catch (error) {
    ignoreRejections(output);
    throw error;
  }
}
