import ExcelJS from 'exceljs';
import fc from 'fast-check';
import { render } from 'report-locator';
import { expect, test } from 'vitest';
import { expectError, failure, open, spyOnWarnings } from '../support/project.js';
import { readBytes } from './support.js';

const SUM = { key: 'n', type: 'number', total: 'sum' };
const columns = [
  { key: 'day', type: 'date' },
  { key: 'net', type: 'money', currency: 'EUR', total: 'sum' },
];
const rows = [
  { day: '2026-11-01', net: 0.1 },
  { day: '2026-11-02', net: null },
  { day: '2026-11-03', net: '999.20' },
  { day: '2026-11-04', net: 1n },
];
const sumOf = async (values, column = SUM) =>
  (await render({ columns: [column], rows: values.map((n) => ({ n })) })).split('\n').at(-1).trim();

test('a table ends with a rule and the totals', async () => {
  expect((await render({ columns, rows })).split('\n').slice(-3)).toEqual([
    '2026-11-04      €1.00',
    '----------  ---------',
    'Total       €1,000.30',
  ]);
});

test('HTML has the totals in its tfoot', async () => {
  expect(await render(rows, { columns, format: 'html', locale: 'de-DE' })).toContain(
    '</tbody>\n<tfoot><tr><td>Total</td><td style="text-align:right">1.000,30\u00a0€</td></tr></tfoot>\n</table>',
  );
});

test.each(['csv', 'json'])('%s gets no totals', async (format) => {
  const without = columns.map(({ total, ...column }) => column);
  expect(await render(rows, { columns, format })).toBe(await render(rows, { columns: without, format }));
});

test.each([
  ['a list', (list) => list],
  ['an iterator', (list) => list.values()],
])('a sheet of %s has a bold last row, which its filter leaves out', async (_, toRows) => {
  const many = Array.from({ length: 300 }, () => rows).flat();
  const locator = await open('reports: { a: ./echo.js }');
  const bytes = await readBytes(locator.stream('a', {}, { input: toRows(many), columns, format: 'xlsx' }));
  const [sheet] = (await new ExcelJS.Workbook().xlsx.load(bytes)).worksheets;
  const cells = ['A1202', 'B1202', 'B1201'].map((name) => sheet.getCell(name));
  expect(cells.map(({ value, font, numFmt }) => [value, font?.bold, numFmt])).toEqual([
    ['Total', true, undefined],
    [300_090, true, '[$€]#,##0.00'],
    [1, undefined, '[$€]#,##0.00'],
  ]);
  expect([sheet.rowCount, sheet.autoFilter]).toEqual([1202, 'A1:B1201']);
});

test.each([
  [[0.1, 0.2], '0.3'],
  [['9999999999999999.99', '0.02'], '10,000,000,000,000,000.01'],
  [['-1.5', '+.25', '1.', 5e-8, '1e3'], '999.75000005'],
  [['-0.5', '0.5'], '0'],
  [['-0.05'], '-0.05'],
  [[{ toString: () => '2.50' }, 2n ** 64n], '18,446,744,073,709,551,618.5'],
  [[null, undefined], '0'],
  [[], '0'],
])('the sum of %o is %s', async (values, sum) => {
  expect(await sumOf(values)).toBe(sum);
});

test.each([
  [[1.1 * 3, 10.5], 13.8],
  [['3.3000000000000003', 10.5], '13.8000000000000003'],
])('in a sheet, the total of %o is %o, so that floats give a number', async (values, total) => {
  const locator = await open('reports: { a: ./echo.js }');
  const options = { input: values.map((n) => ({ n })), columns: [SUM], format: 'xlsx' };
  const [sheet] = (await new ExcelJS.Workbook().xlsx.load(await readBytes(locator.stream('a', {}, options))))
    .worksheets;
  expect(sheet.getCell('A4').value).toBe(total);
});

test('the sum of any amounts is that of their cents', async () => {
  const toText = (cents) =>
    `${cents < 0n ? '-' : ''}${String(cents < 0n ? -cents : cents).padStart(3, '0')}`.replace(/\d\d$/, '.$&');
  const amounts = fc.array(fc.bigInt({ min: -(10n ** 24n), max: 10n ** 24n }));
  const property = fc.asyncProperty(amounts, async (cents) => {
    const shown = await sumOf(
      cents.map((one) => toText(one).replace(/0+$/, '')),
      { ...SUM, decimals: 2 },
    );
    expect(shown.replaceAll(',', '')).toBe(toText(cents.reduce((sum, one) => sum + one, 0n)));
  });
  await fc.assert(property, { seed: 34 });
});

test.each(['', 'n/a', Number.NaN, true, '1e-999'])(
  "%o fails a total, also in a Dataset's own column",
  async (value) => {
    expectError(await failure(sumOf([1, value])), 'OUTPUT_INVALID', undefined, 'row 2, column "n" is');
  },
);

test.each([
  [[SUM, 'a', 'b'], '1|Total|'],
  [['a', SUM, { key: 'b', totalLabel: 'Summe' }], '|1|Summe'],
  [[{ key: 'a', totalLabel: '' }, SUM], '|1'],
  [[SUM], '1'],
])('the columns %j have the last row %s', async (chosen, line) => {
  const html = await render([{ a: 'x', b: 'y', n: 1 }], { columns: chosen, format: 'html' });
  const cells = html.split('<tfoot>')[1].matchAll(/<td[^>]*>(.*?)<\/td>/g);
  expect([...cells].map(([, text]) => text).join('|')).toBe(line);
});

test('a chosen name keeps the total of the Dataset, and null drops it', async () => {
  const dataset = { columns: [SUM], rows: [{ n: 1 }, { n: 2 }] };
  expect(await render(dataset, { columns: ['n'] })).toBe('n\n-\n1\n2\n-\n3');
  expect(await render(dataset, { columns: [{ key: 'n', total: null }] })).toBe('n\n-\n1\n2');
});

test.each([
  [{ key: 'n', total: 'sum' }, 'needs the type number or money'],
  [{ ...SUM, type: 'percent' }, 'needs the type number or money'],
  [{ ...SUM, totalLabel: 'Sum' }, 'both a total and a totalLabel'],
])('%j gets a warning and no total, in a Dataset and as an option', async (column, part) => {
  const warnings = spyOnWarnings();
  expect((await render({ columns: [column], rows: [{ n: 1 }] })).split('\n')).toHaveLength(3);
  expect((await render([{ n: 1 }], { columns: [column] })).split('\n')).toHaveLength(3);
  expect(warnings).toEqual(Array(2).fill(expect.stringContaining(part)));
});

test("a grid's own use of total is passed over, and a chosen one gets a warning", async () => {
  const warnings = spyOnWarnings();
  const column = { key: 'n', type: 'number', total: true };
  expect([await render({ columns: [column], rows: [{ n: 1 }] }), warnings]).toEqual(['n\n-\n1', []]);
  expect(await render([{ n: 1 }], { columns: [column] })).toBe('n\n-\n1');
  expect(warnings).toEqual([expect.stringContaining('its total is not "sum"')]);
});

test.each([
  ['{ key: n, type: number, total: avg }', '1:77', '"sum"'],
  ['{ key: n, type: text, total: sum }', '1:36', 'column 1 needs the type number or money'],
])('the column %s is a mistake in the config', async (column, position, part) => {
  const yaml = `reports: { a: { module: ./echo.js, columns: [${column}] } }`;
  const error = await failure(async () => (await open(yaml)).display('a', {}, { input: [] }));
  expectError(error, 'CONFIG_INVALID', position, part);
});
