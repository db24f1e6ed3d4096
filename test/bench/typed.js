// One contender writes rows of six typed columns, as pg gives them, to a file: node typed.js NAME ROWS
import { pipeline } from 'node:stream/promises';
import { loadOurs, measureWriting } from './writing.js';

const [name, count] = process.argv.slice(2);

const COLUMNS = [
  { key: 'customer', type: 'text' },
  { key: 'items', type: 'number' },
  { key: 'amount', type: 'money', currency: 'EUR' },
  { key: 'discount', type: 'percent', decimals: 1 },
  { key: 'issued', type: 'date' },
  { key: 'paid', type: 'datetime' },
];
const START = Date.UTC(2024, 0, 1);

async function* rows() {
  for (let id = 0; id < Number(count); id++) {
    yield {
      customer: `Customer ${id}`,
      items: id % 7,
      amount: `${id % 9973}.${10 + (id % 89)}`,
      discount: (id % 200) / 1000,
      issued: new Date(START + (id % 730) * 86_400_000),
      paid: new Date(START + id * 61_000),
    };
  }
}

async function loadExcelJs() {
  const { default: ExcelJS } = await import('exceljs');
  const formats = ['@', '#,##0', '#,##0.00 [$€]', '0.0 %', 'dd.mm.yyyy', 'dd.mm.yyyy hh:mm:ss'];
  return async (stream) => {
    const book = new ExcelJS.stream.xlsx.WorkbookWriter({ stream, useStyles: true });
    const sheet = book.addWorksheet('Report');
    sheet.columns = COLUMNS.map(({ key }, i) => ({ key, header: key, style: { numFmt: formats[i] } }));
    for await (const row of rows()) sheet.addRow({ ...row, amount: Number(row.amount) }).commit();
    await book.commit();
  };
}

async function loadFastCsv() {
  const { format } = await import('fast-csv');
  return (file) => pipeline(rows(), format({ headers: true }), file);
}

const load = { exceljs: loadExcelJs, 'fast-csv': loadFastCsv }[name];
const options = { format: name, columns: COLUMNS, locale: 'de-DE', timeZone: 'Europe/Berlin' };
await measureWriting(load ?? (() => loadOurs(rows, options)));
