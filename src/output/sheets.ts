// Writes what `workbook()` has made: several `Dataset`s, one after another.

import { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { describeValue, quote } from '../errors/wording.js';
import { peek, type Reader } from './reader.js';
import { asDataset, holdsRows, notRowsError } from './rows.js';
import { openRows, type Writing, writeRows } from './write-rows.js';

/** What stands around and between the sheets, and what stands for none, in each format of text. */
const JOINTS = {
  table: { start: '', between: '\n\n', end: '', empty: '(no rows)' },
  html: { start: '', between: '\n', end: '', empty: '' },
  json: { start: '[\n  ', between: ',\n  ', end: '\n]', empty: '[]' },
};

/** Adds the sheet to the place that one of our errors names. The app's own errors pass through. */
function nameSheet(error: unknown, index: number, sheet: unknown): unknown {
  if (!(error instanceof LocatorError) || error.code !== 'OUTPUT_INVALID') return error;
  const { title } = Object(sheet);
  const name = `sheet ${index + 1}${typeof title === 'string' ? ` (${quote(title)})` : ''}`;
  return createError('OUTPUT_INVALID', `${name}: ${error.message}`, { cause: error });
}

async function writeSheet(sheet: unknown, index: number, writing: Writing): Promise<Reader<string>> {
  function fail(error: unknown): never {
    throw nameSheet(error, index, sheet);
  }
  const dataset = asDataset(sheet) ?? fail(notRowsError(sheet, 'a sheet'));
  const text = await openRows(dataset, dataset, writing.opener)
    .then((rows) => writeRows(rows, writing))
    .catch(fail);
  if ('nonRows' in text) fail(notRowsError(text.nonRows, 'a sheet'));
  return { next: () => Promise.resolve(text.next()).catch(fail) };
}

/** Gives the text of each sheet. It asks for a sheet only when the one before has been read to its end. */
async function* writeEachSheet(sheets: Reader, writing: Writing): AsyncGenerator<Reader<string>> {
  for (let index = 0; ; index++) {
    const { done, value } = await sheets.next();
    if (done) return;
    // A sheet that arrives after its call has ended is closed here.
    yield await writeSheet(await writing.opener.own(value), index, writing);
  }
}

async function* joinSheets(
  sheets: Reader<Reader<string>>,
  format: keyof typeof JOINTS,
): AsyncGenerator<string> {
  const { start, between, end, empty } = JOINTS[format];
  let isFirst = true;
  for (let sheet = await sheets.next(); !sheet.done; sheet = await sheets.next()) {
    yield isFirst ? start : between;
    isFirst = false;
    for (let text = await sheet.value.next(); !text.done; text = await sheet.value.next())
      yield format === 'json' ? text.value.replaceAll('\n', '\n  ') : text.value;
  }
  yield isFirst ? empty : end;
}

export async function writeSheets(sheets: unknown, writing: Writing): Promise<Reader> {
  const { format } = writing.settings;
  if (format === 'csv') {
    const advice = 'Ask for xlsx, json, html or table.';
    throw createError('OUTPUT_INVALID', `the output is a workbook, but csv holds only one table. ${advice}`);
  }
  if (!holdsRows(sheets)) {
    const reason = `workbook() takes a list or an async iterable of Datasets, but got ${describeValue(sheets)}.`;
    throw createError('OUTPUT_INVALID', reason);
  }
  // As for one `Dataset`, a mistake up to the first row is known before anything has been sent.
  const [, texts] = await peek(writeEachSheet(writing.opener.open(sheets), writing));
  return writing.workbookWriter?.zip(texts) ?? joinSheets(texts, format as keyof typeof JOINTS);
}
