// Decides what a report's output becomes. `render` joins the result, and `toStream` hands it on in pieces.

import { createError } from '../errors/problem.js';
import { describeValue, formatList, quote } from '../errors/wording.js';
import { getTypeTag } from '../util/values.js';
import { writeInBatches } from './batches.js';
import { createCsvWriter } from './csv.js';
import { toHtmlTable, toPreformattedHtml } from './html.js';
import { createJsonWriter, toJson } from './json.js';
import { resolveFormat } from './options.js';
import { closeOnFailure, isStreamed, openReader, peek, type Reader, readAll } from './reader.js';
import { asDataset, asRow, toGrid } from './rows.js';
import type { Dataset, Format, RenderOptions } from './types.js';

export interface Content {
  /** The report's own text or bytes, or the format that we wrote. */
  kind: 'text' | 'bytes' | Format;
  /** Text and bytes. What a report's own stream brings after its first piece has not been looked at. */
  pieces: Reader;
}

/** Whether all of it will be in memory anyway. */
type Delivery = 'whole' | 'streamed';

export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return /^(?:Shared)?ArrayBuffer$/.test(getTypeTag(value))
    ? new Uint8Array(value as ArrayBuffer)
    : undefined;
}

const singlePiece = (kind: Content['kind'], piece: unknown): Content => ({
  kind,
  pieces: openReader([piece]),
});

function notRowsError(output: unknown): Error {
  const fields = getTypeTag(output) === 'Object' ? Object.keys(output as object).map(quote) : [];
  const found = Array.isArray(output)
    ? 'a list of other things'
    : describeValue(output) + (fields.length > 0 ? ` with the fields ${formatList(fields)}` : '');
  const advice = 'Return the rows alone, or { title, columns, rows } with no other field; or ask for json.';
  return createError('OUTPUT_INVALID', `csv needs rows, but the output is ${found}. ${advice}`);
}

/** For output that is all there. */
async function fromValue(output: unknown, options: RenderOptions, delivery: Delivery): Promise<Content> {
  const format = resolveFormat(options);
  const dataset = format === 'json' ? undefined : (asDataset(output) as Dataset | undefined);
  const rows = dataset && Array.from(dataset.rows, asRow);
  if (!dataset || !rows?.every((row) => row !== undefined)) {
    if (format === 'csv' && delivery !== 'whole') throw notRowsError(output);
    return format === 'html'
      ? singlePiece(format, toPreformattedHtml(toJson(output)))
      : singlePiece('json', toJson(output));
  }
  const { title, columns } = dataset;
  if (format === 'csv')
    return {
      kind: format,
      pieces: writeInBatches(openReader(rows), createCsvWriter(columns, rows, options)),
    };
  const grid = toGrid({ title, columns, rows });
  return singlePiece(
    format,
    format === 'html' ? toHtmlTable(grid) : (await import('./table.js')).toTextTable(grid),
  );
}

/** A cursor may fill the same object again for the next row. */
function copyRow(row: unknown): unknown {
  if (Array.isArray(row)) return [...row];
  return getTypeTag(row) === 'Object' && [Object, undefined].includes(row?.constructor as never)
    ? { ...(row as object) }
    : row;
}

async function fromStream(
  output: unknown,
  dataset: Dataset<object, object>,
  options: RenderOptions,
  delivery: Delivery,
) {
  const isBare = output === dataset.rows;
  const [first, items] = await peek(openReader(dataset.rows));
  return closeOnFailure(items, async (): Promise<Content> => {
    if (isBare && typeof first.value === 'string' && !first.done) return { kind: 'text', pieces: items };
    const isBytes = first.done
      ? Reflect.get(dataset.rows, 'readableObjectMode') === false
      : asBytes(first.value);
    if (isBare && isBytes) return { kind: 'bytes', pieces: items };

    const format = resolveFormat(options);
    if (format === 'json')
      return { kind: format, pieces: writeInBatches(items, createJsonWriter(isBare ? undefined : dataset)) };
    if (format === 'csv' && delivery !== 'whole') {
      const row = first.done ? undefined : asRow(first.value);
      if (!first.done && !row) throw notRowsError([first.value]);
      return {
        kind: format,
        pieces: writeInBatches(items, createCsvWriter(dataset.columns, row ? [row] : [], options)),
      };
    }
    const rows = await readAll(items, copyRow);
    return fromValue(isBare ? rows : { ...dataset, rows }, options, delivery);
  });
}

/** Text and bytes are themselves, rows become the format that is asked for, and all else JSON. */
export async function toContent(
  output: unknown,
  options: RenderOptions,
  delivery: Delivery,
): Promise<Content> {
  if (typeof output === 'string') return singlePiece('text', output);
  if (asBytes(output)) return singlePiece('bytes', output);
  if (/^(?:Blob|File)$/.test(getTypeTag(output)))
    return { kind: 'bytes', pieces: openReader((output as Blob).stream()) };
  const dataset = asDataset(output);
  return dataset && isStreamed(dataset.rows)
    ? fromStream(output, dataset, options, delivery)
    : fromValue(output, options, delivery);
}
