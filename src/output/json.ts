import type { RowWriter } from './batches.js';
import { toJson } from './values.js';

/** Writes row by row what `toJson` gives for a list or, with `dataset`, for that with the list as its rows. */
export function createJsonWriter(dataset: object | undefined): RowWriter {
  const margin = dataset ? '\n  ' : '\n';
  const opening = `${margin}"rows": [`;
  const [before, after] = dataset ? toJson({ ...dataset, rows: [] }).split(opening) : ['', ']'];
  return {
    head: dataset ? before + opening : '[',
    row(row, index) {
      const json = toJson(row, 2, () => `row ${index + 1}`);
      return (index > 0 ? ',' : '') + `\n${json}`.replaceAll('\n', `${margin}  `);
    },
    tail: (rows) => (rows > 0 ? margin : '') + after,
  };
}
