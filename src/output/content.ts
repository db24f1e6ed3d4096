// Decides what a report's output becomes. `render` joins the result, and `toStream` hands it on in pieces.
import { fault } from '../errors/fault.js';
import { describeValue, quote, some } from '../errors/wording.js';
import { batches } from './batches.js';
import { csv } from './csv.js';
import { toGrid } from './grid.js';
import { html, preformatted } from './html.js';
import { json, toJson } from './json.js';
import { formatOf } from './options.js';
import { asDataset, fieldsOf } from './rows.js';
import { closingOnFailure, gather, isStreamed, peek, type Source, sourceOf } from './source.js';
import type { Dataset, Format, RenderOptions } from './types.js';

export interface Content {
  /** The report's own text or bytes, or the format that we wrote. */
  kind: 'text' | 'bytes' | Format;
  /** Text and bytes. What a report's own stream brings after its first piece has not been looked at. */
  pieces: Source;
}

/** Whether all of it will be in memory anyway. */
type Pace = 'whole' | 'as it comes';

const tagOf = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1);

export function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return /^(?:Shared)?ArrayBuffer$/.test(tagOf(value)) ? new Uint8Array(value as ArrayBuffer) : undefined;
}

const single = (kind: Content['kind'], piece: unknown): Content => ({ kind, pieces: sourceOf([piece]) });

function notRows(output: unknown): Error {
  const fields = tagOf(output) === 'Object' ? Object.keys(output as object).map(quote) : [];
  const found = Array.isArray(output)
    ? 'a list of other things'
    : describeValue(output) + (fields.length > 0 ? ` with the fields ${some(fields)}` : '');
  const advice = 'Return the rows alone, or { title, columns, rows } with no other field; or ask for json.';
  return fault('OUTPUT_INVALID', `csv needs rows, but the output is ${found}. ${advice}`);
}

/** For output that is all there. */
async function fromValue(output: unknown, options: RenderOptions, pace: Pace): Promise<Content> {
  const format = formatOf(options);
  const dataset = format === 'json' ? undefined : (asDataset(output) as Dataset | undefined);
  const rows = dataset && Array.from(dataset.rows, fieldsOf);
  if (!dataset || !rows?.every((row) => row !== undefined)) {
    if (format === 'csv' && pace !== 'whole') throw notRows(output);
    return format === 'html' ? single(format, preformatted(toJson(output))) : single('json', toJson(output));
  }
  const { title, columns } = dataset;
  if (format === 'csv') return { kind: format, pieces: batches(sourceOf(rows), csv(columns, rows, options)) };
  const grid = toGrid({ title, columns, rows });
  return single(format, format === 'html' ? html(grid) : (await import('./table.js')).table(grid));
}

/** A cursor may fill the same object again for the next row. */
function snapshot(row: unknown): unknown {
  if (Array.isArray(row)) return [...row];
  return tagOf(row) === 'Object' && [Object, undefined].includes(row?.constructor as never)
    ? { ...(row as object) }
    : row;
}

async function fromStream(
  output: unknown,
  dataset: Dataset<object, object>,
  options: RenderOptions,
  pace: Pace,
) {
  const isBare = output === dataset.rows;
  const [first, items] = await peek(sourceOf(dataset.rows));
  return closingOnFailure(items, async (): Promise<Content> => {
    if (isBare && typeof first.value === 'string' && !first.done) return { kind: 'text', pieces: items };
    const isBytes = first.done
      ? Reflect.get(dataset.rows, 'readableObjectMode') === false
      : bytesOf(first.value);
    if (isBare && isBytes) return { kind: 'bytes', pieces: items };

    const format = formatOf(options);
    if (format === 'json')
      return { kind: format, pieces: batches(items, json(isBare ? undefined : dataset)) };
    if (format === 'csv' && pace !== 'whole') {
      const row = first.done ? undefined : fieldsOf(first.value);
      if (!first.done && !row) throw notRows([first.value]);
      return { kind: format, pieces: batches(items, csv(dataset.columns, row ? [row] : [], options)) };
    }
    const rows = await gather(items, snapshot);
    return fromValue(isBare ? rows : { ...dataset, rows }, options, pace);
  });
}

/** Text and bytes are themselves, rows become the format that is asked for, and all else JSON. */
export async function contentOf(output: unknown, options: RenderOptions, pace: Pace): Promise<Content> {
  if (typeof output === 'string') return single('text', output);
  if (bytesOf(output)) return single('bytes', output);
  if (/^(?:Blob|File)$/.test(tagOf(output)))
    return { kind: 'bytes', pieces: sourceOf((output as Blob).stream()) };
  const dataset = asDataset(output);
  return dataset && isStreamed(dataset.rows)
    ? fromStream(output, dataset, options, pace)
    : fromValue(output, options, pace);
}
