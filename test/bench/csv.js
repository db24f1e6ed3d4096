// One contender writes rows from an async generator to a CSV file: node csv.js NAME ROWS
import { pipeline } from 'node:stream/promises';
import { loadOurs, measureWriting } from './writing.js';

const [name, count] = process.argv.slice(2);
const CITIES = ['Boston', 'Washington, D.C.', 'Zürich', 'The "Big" Apple', 'Oslo'];

async function* rows() {
  for (let id = 0; id < Number(count); id++) {
    const day = `2025-03-${10 + (id % 20)}`;
    yield {
      id,
      customer: `Customer ${id}`,
      city: CITIES[id % 5],
      day,
      amount: (id % 99991) / 100,
      items: id % 7,
    };
  }
}

const through = (formatter) => (file) => pipeline(rows(), formatter, file);

const CONTENDERS = {
  'report-locator': () => loadOurs(rows, { format: 'csv' }),
  'fast-csv': async () => through((await import('fast-csv')).format({ headers: true })),
  'csv-stringify': async () =>
    through((await import('csv-stringify')).stringify({ header: true, eof: false })),
};

await measureWriting(CONTENDERS[name]);
