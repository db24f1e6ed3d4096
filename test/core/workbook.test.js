import ExcelJS from 'exceljs';
import { strFromU8, unzipSync } from 'fflate';
import { render, workbook } from 'report-locator';
import { describe, expect, test, vi } from 'vitest';
import { readBytes } from '../output/support.js';
import { cursor, fail, KINDS, opened, text } from '../support/cursors.js';
import { expectError, failure, gate, open, spyOnWarnings } from '../support/project.js';

const sales = {
  title: 'Sales',
  columns: ['who', { key: 'n', type: 'number', total: 'sum' }],
  rows: [{ who: 'a', n: 1 }],
};
const stock = { title: 'Stock', rows: [{ item: 'b\nc' }] };

async function writeXlsx(input, options) {
  const locator = await open('reports: { a: ./echo.js }');
  return readBytes(locator.stream('a', {}, { input, format: 'xlsx', ...options }));
}
const loadSheets = async (bytes) => (await new ExcelJS.Workbook().xlsx.load(await bytes)).worksheets;

async function* oneByOne(...sheets) {
  yield* sheets;
}

describe.each([
  ['a list', (...sheets) => sheets],
  ['a list of promises', (...sheets) => sheets.map(async (sheet) => sheet)],
  ['an async iterable', oneByOne],
])('the sheets as %s', (_, gather) => {
  test('xlsx has a sheet for each', async () => {
    const sheets = await loadSheets(writeXlsx(workbook(gather(sales, stock))));
    expect(
      sheets.map((sheet) => [
        sheet.name,
        ...sheet
          .getSheetValues()
          .slice(1)
          .map((row) => row.slice(1)),
      ]),
    ).toEqual([
      ['Sales', ['who', 'n'], ['a', 1], ['Total', 1]],
      ['Stock', ['item'], ['b\nc']],
    ]);
  });

  test.each([
    ['table', '\n\n'],
    ['html', '\n'],
  ])('%s has one table after another', async (format, between) => {
    const each = await Promise.all([sales, stock].map((sheet) => render(sheet, { format })));
    expect(await render(workbook(gather(sales, stock)), { format })).toBe(each.join(between));
  });

  test('json is a list of the Datasets', async () => {
    const streamed = { ...stock, rows: stock.rows.values() };
    expect(await render(workbook(gather(sales, streamed)), { format: 'json' })).toBe(
      JSON.stringify([sales, stock], null, 2),
    );
  });

  test('without a sheet, each format is still valid', async () => {
    expect(await render(workbook(gather()), { format: 'json' })).toBe('[]');
    expect((await loadSheets(writeXlsx(workbook(gather())))).map(({ name }) => name)).toEqual(['Report']);
  });
});

test('names are made unique, whatever their case and length', async () => {
  const titles = ['Sales', 'sales', 'Sales (2)', 'Sales', undefined, '', 'x'.repeat(40), 'x'.repeat(41)];
  const sheets = await loadSheets(writeXlsx(workbook(titles.map((title) => ({ title, rows: [] })))));
  expect(sheets.map(({ name }) => name)).toEqual([
    ...['Sales', 'sales (2)', 'Sales (2) (2)', 'Sales (3)', 'Report', 'Report (2)'],
    ...['x'.repeat(31), `${'x'.repeat(27)} (2)`],
  ]);
});

test('each sheet has a filter, repeats its header, and prints one page wide', async () => {
  const wide = { title: "Ann's & Bo's", rows: [{ a: 'x'.repeat(50), b: 'y'.repeat(50), c: 1 }] };
  const files = unzipSync(await writeXlsx(workbook([sales, wide])));
  const sheets = await loadSheets(writeXlsx(workbook([sales, wide])));
  const onePageWide = { fitToPage: true, fitToWidth: 1, fitToHeight: 0 };
  expect(sheets.map(({ autoFilter, pageSetup }) => ({ autoFilter, ...pageSetup }))).toMatchObject([
    { autoFilter: 'A1:B2', ...onePageWide, orientation: 'portrait', printTitlesRow: '1:1' },
    { autoFilter: 'A1:C2', ...onePageWide, orientation: 'landscape' },
  ]);
  expect(strFromU8(files['xl/workbook.xml'])).toContain(`localSheetId="1">'Ann''s &amp; Bo''s'!$1:$1<`);
  const isSelected = (number) => strFromU8(files[`xl/worksheets/sheet${number}.xml`]).includes('tabSelected');
  expect([isSelected(1), isSelected(2)]).toEqual([true, false]);
});

test('chosen columns apply to every sheet', async () => {
  const json = await render(workbook([sales, { rows: [{ who: 'b', salary: 1 }] }]), {
    format: 'json',
    columns: ['who'],
  });
  expect(JSON.parse(json).map(({ rows }) => rows)).toEqual([[{ who: 'a' }], [{ who: 'b' }]]);
});

test.each([
  [[sales], 'csv', 'the output is a workbook, but csv holds only one table'],
  [sales, 'table', 'workbook() takes a list or an async iterable of Datasets'],
  [[sales, { total: 1 }], 'json', 'sheet 2: a sheet needs rows'],
  [[sales, { rows: [1] }], 'table', 'sheet 2: a sheet needs rows'],
  [[stock, { ...sales, rows: [{ n: 'x' }] }], 'html', 'sheet 2 ("Sales"): row 1, column "n"'],
])('%j as %s is refused', async (sheets, format, part) => {
  expectError(await failure(render(workbook(sheets), { format })), 'OUTPUT_INVALID', undefined, part);
});

test('a generator that two sheets share is refused, since the second would be empty', async () => {
  const rows = oneByOne({ n: 1 });
  expectError(
    await failure(render(workbook([{ rows }, { rows }]))),
    'OUTPUT_INVALID',
    undefined,
    'sheet 2: the rows were used up',
  );
});

test('a plain list of Datasets as xlsx gets a warning that names workbook', async () => {
  const warnings = spyOnWarnings();
  await render([sales, stock], { format: 'json' });
  await writeXlsx([[1, 2]]);
  expect(warnings).toEqual([]);
  expect(await loadSheets(writeXlsx([sales, stock]))).toHaveLength(1);
  expect(warnings).toEqual([expect.stringContaining('return workbook(datasets)')]);
});

test('an object with sheets that workbook() did not make stays JSON', async () => {
  expect(JSON.parse(await render({ sheets: [stock] }))).toEqual({ sheets: [stock] });
});

describe.each(Object.keys(KINDS))('a pack of datasets that each read an %s', (kind) => {
  const toDataset = (reports, source) => reports.dataset('a', {}, { context: { input: () => source.rows } });
  const packOf = (sources) => (reports) =>
    workbook(
      (async function* () {
        for (const source of sources) yield toDataset(reports, source);
      })(),
    );

  test.each(['xlsx', 'json', 'table'])('%s has one cursor open at a time', async (format) => {
    const closedBefore = [];
    const sources = [0, 1, 2].map((i) =>
      cursor(kind, { length: 1500, onRow: (n) => n === 0 && closedBefore.push(sources[i - 1]?.closed) }),
    );
    await readBytes((await opened()).stream('whole', {}, { format, context: packOf(sources) }));
    expect([closedBefore, sources[2].closed]).toEqual([[undefined, 1, 1], 1]);
  });

  test('a failure in the first row rejects, and one in the second sheet errors the stream', async () => {
    const locator = await opened();
    const stream = (sources) => locator.stream('whole', {}, { format: 'xlsx', context: packOf(sources) });
    await expect(stream([cursor(kind, { onRow: fail })])).rejects.toThrow('mine');
    const third = cursor(kind);
    const body = await stream([
      cursor(kind, { length: 5 }),
      cursor(kind, { onRow: (n) => n > 2 && fail() }),
      third,
    ]);
    await expect(text(body)).rejects.toThrow('mine');
    expect(third.read).toBe(0);
  });

  test('a sheet that arrives after an abort is closed', async () => {
    const [asked, late, controller] = [gate(), gate(), new AbortController()];
    const slow = cursor(kind, { onRow: () => asked.release() ?? late.promise });
    const context = packOf([cursor(kind, { length: 1 }), slow]);
    const call = (await opened()).display('whole', {}, { context, signal: controller.signal });
    await asked.promise;
    controller.abort(new Error('gone'));
    await expect(call).rejects.toThrow('gone');
    late.release();
    await vi.waitFor(() => expect(slow.closed).toBe(1));
  });

  test.each([
    ['a workbook as csv', workbook, 'csv'],
    ['a workbook whose first sheet fails', (sheets) => workbook([{ rows: [1] }, ...sheets]), 'table'],
    ['a plain list', (sheets) => sheets, 'json'],
  ])('%s is refused, and all its open sheets are closed', async (_, wrap, format) => {
    const sources = [cursor(kind), cursor(kind)];
    const context = async (reports) => wrap(await Promise.all(sources.map((one) => toDataset(reports, one))));
    expect((await failure((await opened()).display('whole', {}, { context, format }))).code).toBe(
      'OUTPUT_INVALID',
    );
    expect(sources.map(({ closed }) => closed)).toEqual([1, 1]);
  });

  test('generate leaves open the sheets that arrive after it has ended', async () => {
    const [source, late] = [cursor(kind, { length: 2 }), gate()];
    const output = await (await opened()).generate('whole', {}, { context: () => workbook([late.promise]) });
    late.release({ rows: source.rows });
    expect(await render(output)).toBe('n\n-\n0\n1');
  });

  test('generate leaves the sheets open for its caller', async () => {
    const source = cursor(kind, { length: 2 });
    const context = async (reports) => workbook([await toDataset(reports, source)]);
    expect(await render(await (await opened()).generate('whole', {}, { context }))).toBe('n\n-\n0\n1');
  });
});
