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

const SHEETS = ['North', 'East', 'South', 'West'];

async function* rows(length = Number(count)) {
  for (let id = 0; id < length; id++) {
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

async function loadExcelJs({ sheets, hasTotals }) {
  const { default: ExcelJS } = await import('exceljs');
  const formats = ['@', '#,##0', '#,##0.00 [$€]', '0.0 %', 'dd.mm.yyyy', 'dd.mm.yyyy hh:mm:ss'];
  return async (stream) => {
    const book = new ExcelJS.stream.xlsx.WorkbookWriter({ stream, useStyles: true });
    for (const title of sheets) {
      const sheet = book.addWorksheet(title);
      sheet.columns = COLUMNS.map(({ key }, i) => ({ key, header: key, style: { numFmt: formats[i] } }));
      const totals = { customer: 'Total', items: 0, amount: 0 };
      for await (const row of rows(count / sheets.length)) {
        sheet.addRow({ ...row, amount: Number(row.amount) }).commit();
        totals.items += row.items;
        totals.amount += Number(row.amount);
      }
      if (hasTotals) sheet.addRow(totals).commit();
      sheet.commit();
    }
    await book.commit();
  };
}

async function loadFastCsv() {
  const { format } = await import('fast-csv');
  return (file) => pipeline(rows(), format({ headers: true }), file);
}

const options = { format: name, columns: COLUMNS, locale: 'de-DE', timeZone: 'Europe/Berlin' };

/** With `isMadeOfReports`, each sheet is a report of its own, which the pack reads through `dataset`. */
async function loadPack({ isMadeOfReports }) {
  const { createLocator, workbook } = await import('../../dist/index.js');
  const locator = await createLocator({ config: {} });
  const columns = COLUMNS.map((column) =>
    /items|amount/.test(column.key) ? { ...column, total: 'sum' } : column,
  );
  async function* sheets() {
    for (const title of SHEETS)
      yield isMadeOfReports
        ? locator.dataset('sheet', { title }, { columns })
        : { title, columns, rows: rows(count / SHEETS.length) };
  }
  locator.register('sheet', ({ title }) => ({
    generate: () => ({ title, rows: rows(count / SHEETS.length) }),
  }));
  locator.register('pack', () => ({ generate: () => workbook(sheets()) }));
  return async (file) =>
    pipeline(await locator.stream('pack', {}, { ...options, format: 'xlsx', columns: undefined }), file);
}

const load = {
  exceljs: () => loadExcelJs({ sheets: ['Report'], hasTotals: false }),
  'exceljs, four sheets': () => loadExcelJs({ sheets: SHEETS, hasTotals: true }),
  'fast-csv': loadFastCsv,
  sheets: () => loadPack({ isMadeOfReports: false }),
  datasets: () => loadPack({ isMadeOfReports: true }),
  'xlsx, baseline': () => loadOurs(rows, { ...options, format: 'xlsx' }, process.env.BASELINE),
  'csv, baseline': () => loadOurs(rows, { ...options, format: 'csv' }, process.env.BASELINE),
}[name];
await measureWriting(load ?? (() => loadOurs(rows, options)));
