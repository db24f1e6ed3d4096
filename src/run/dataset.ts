// Implements `dataset`, which is `stream` with rows in place of bytes.

import { createError } from '../errors/problem.js';
import { Columns } from '../output/columns.js';
import { requireRow } from '../output/grid.js';
import { describeColumns } from '../output/headings.js';
import { readSettings } from '../output/options.js';
import { END_OF_ITEMS, peek, type Reader } from '../output/reader.js';
import { asDataset, asWorkbook, notRowsError } from '../output/rows.js';
import type { Dataset } from '../output/types.js';
import { ignoreRejections } from '../util/promises.js';
import { isAbsent } from '../util/values.js';
import { Handover } from './handover.js';
import type { ReportRequest } from './request.js';

function requireDataset(output: unknown): Dataset<object, object> {
  const dataset = asDataset(output);
  if (dataset) return dataset;
  ignoreRejections(output);
  if (!asWorkbook(output)) throw notRowsError(output, 'dataset');
  const advice = 'Ask for the report of one sheet.';
  throw createError(
    'OUTPUT_INVALID',
    `dataset gives the rows of one table, but the output is a workbook. ${advice}`,
  );
}

function applyColumns(items: Reader, columns: Columns): Reader<object> {
  let index = 0;
  function apply({ done, value }: IteratorResult<unknown>): IteratorResult<object> {
    if (!done)
      return { done: false, value: columns.toDatasetRow(requireRow(value, index, 'dataset'), index++) };
    columns.warnOfMisspeltKeys();
    return END_OF_ITEMS;
  }
  return { next: () => Promise.resolve(items.next()).then(apply) };
}

/** Returns the `rows` that the caller gets, and a function that tells whether it has begun to read them. */
function toRows(handover: Handover<object>): [AsyncIterableIterator<object>, () => boolean] {
  let isTaken = false;
  const rows: AsyncIterableIterator<object> = {
    [Symbol.asyncIterator]() {
      // To a second loop, there would seem to be no rows.
      if (isTaken && handover.isOver)
        throw createError(
          'OUTPUT_INVALID',
          'the rows of a dataset can be read only once. Call dataset() again.',
        );
      isTaken = true;
      return rows;
    },
    next() {
      isTaken = true;
      return handover.read();
    },
    return() {
      isTaken = true;
      return handover.cancel().then(() => END_OF_ITEMS);
    },
  };
  return [rows, () => isTaken];
}

/** The caller gets the dataset as soon as its first row is known to be sound. */
export function datasetReport(request: ReportRequest, answer: (dataset: object) => void): Promise<void> {
  return new Handover<object>(request, async ({ output, displayOptions, resources }, handover) => {
    const dataset = requireDataset(output);
    // The columns are checked as for a table, so that a mistake in a total is found by the report that has it.
    const settings = readSettings({ ...displayOptions, format: 'table' });
    const isCurrencyFromConfig = isAbsent(request.options?.currency);
    const columns = describeColumns(dataset.columns, settings, isCurrencyFromConfig);
    const reader = new Columns(dataset, settings, { canGrow: true });
    const [, items] = await peek(applyColumns(resources.open(dataset.rows), reader));
    const [rows, hasReader] = toRows(handover);
    const { title } = dataset;
    const answerCaller = () =>
      answer({ ...(title !== undefined && { title }), ...(columns && { columns }), rows });
    return { items, answerCaller, hasReader };
  }).ended;
}
