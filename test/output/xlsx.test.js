import { randomBytes } from 'node:crypto';
import ExcelJS from 'exceljs';
import { strFromU8, unzipSync } from 'fflate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectError, failure, open } from '../support/project.js';
import { readBytes } from './support.js';

const opened = () => open('reports: { a: ./echo.js }');
const write = async (input, options) =>
  readBytes((await opened()).stream('a', {}, { input, format: 'xlsx', ...options }));
const load = async (bytes) => (await new ExcelJS.Workbook().xlsx.load(await bytes)).worksheets[0];

test('a sheet has a bold, frozen header, the name of the title, and columns as wide as their text', async () => {
  const columns = [{ key: 'a', label: 'A & B' }, 'b'];
  const sheet = await load(
    write({ title: "'Sales 2026/27: <all> [regions] and more", columns, rows: [['x'.repeat(40), 1]] }),
  );
  expect(sheet.name).toBe('Sales 2026 27 <all> regions an');
  expect(sheet.views).toMatchObject([{ state: 'frozen', ySplit: 1 }]);
  expect([sheet.getCell('A1').value, sheet.getCell('A1').font.bold]).toEqual(['A & B', true]);
  expect(sheet.columns.map(({ width }) => width)).toEqual([46, 16]);
});

// biome-ignore format: a table
test.each([
  [{ type: 'text' }, '007', '007', '@'],
  [{}, '=1+1', '=1+1', undefined],
  [{}, ' a\r\n<b> ', ' a\r\n<b> ', undefined],
  [{}, true, true, undefined],
  [{}, 0.1 + 0.2, 0.1 + 0.2, undefined],
  [{}, 123456789012345n, 123456789012345, '0'],
  [{}, 1234567890123456, '1234567890123456', undefined],
  [{}, Number.NaN, 'NaN', undefined],
  [{ type: 'number' }, '1234.500000000000000000', 1234.5, '#,##0.0##############'],
  [{ type: 'number' }, '0.1234567890123456', '0.1234567890123456', undefined],
  [{ type: 'number' }, '1e-400', '1e-400', undefined],
  [{ type: 'number' }, 10n ** 20n, 1e20, '#,##0'],
  [{ type: 'number', decimals: 1 }, 1.25, 1.25, '#,##0.0'],
  [{ type: 'money', currency: 'EUR' }, '-1234.50', -1234.5, '#,##0.00 [$€]'],
  [{ type: 'money', currency: 'EUR' }, '4640.3640540540540541', 4640.364054054054, '#,##0.00 [$€]'],
  [{ type: 'money', currency: 'EUR' }, '12345678901234.567', '12345678901234.567', undefined],
  [{ type: 'percent' }, '0.33333333333333333333', 1 / 3, '#,##0.0############## %'],
  [{ type: 'number', decimals: 0 }, '12345678901234567891', '12345678901234567891', undefined],
  [{}, new Date('2026-11-01T22:59:59.999Z'), new Date('2026-11-01T23:59:59Z'), 'dd.mm.yyyy hh:mm:ss'],
  [{}, 'img_x2', 'img_x2', undefined],
  [{}, 'pos_x1234 a_X0041_', 'pos_x1234 a_X0041_', undefined],
  [{ type: 'percent' }, 0.07, 0.07, '#,##0 %'],
  [{ type: 'date' }, '2026-11-01', new Date('2026-11-01'), 'dd.mm.yyyy'],
  [{ type: 'date' }, '1900-02-28', '1900-02-28', undefined],
  [{}, new Date('2026-11-01T13:30:00Z'), new Date('2026-11-01T14:30:00Z'), 'dd.mm.yyyy hh:mm:ss'],
  [{ type: 'date' }, null, null, undefined],
])('%j with %o', async (column, v, value, format) => {
  const options = { columns: [{ key: 'v', ...column }], locale: 'de-DE', timeZone: 'Europe/Berlin' };
  const cell = (await load(write([{ v }], options))).getCell('A2');
  expect([cell.value, cell.numFmt]).toEqual([value, format]);
});

test('text that XML cannot hold is escaped as a spreadsheet expects', async () => {
  const files = unzipSync(await write([{ v: 'a\0\x1b\ud800\uffff_x0041_😀' }]));
  expect(strFromU8(files['xl/worksheets/sheet1.xml'])).toContain(
    'a_x0000__x001B__xD800__xFFFF__x005F_x0041_😀',
  );
});

test('the zip starts with the files by which an upload check knows a workbook', async () => {
  expect(Object.keys(unzipSync(await write([{ v: 1 }]))).slice(0, 3)).toEqual([
    '[Content_Types].xml',
    '_rels/.rels',
    'xl/worksheets/sheet1.xml',
  ]);
});

test('each file of the zip has the same flags in its own header and in the central directory', async () => {
  const bytes = await write([{ v: 1 }]);
  const flags = [];
  for (let at = bytes.readUInt32LE(bytes.length - 6); bytes.readUInt32LE(at) === 0x02014b50; ) {
    flags.push([bytes.readUInt16LE(at + 8), bytes.readUInt16LE(bytes.readUInt32LE(at + 42) + 6)]);
    at += 46 + bytes.readUInt16LE(at + 28);
  }
  expect(flags).toEqual(Array(6).fill([8, 8]));
});

test.each([0, 1, 499, 500, 501, 5000])(
  '%i streamed rows give the bytes of a list, and all arrive',
  async (count) => {
    const rows = Array.from({ length: count }, (_, n) => [
      n,
      null,
      randomBytes(1 + (n % 90)).toString('base64'),
    ]);
    const columns = ['n', 'empty', 'text'];
    const bytes = await write({ columns, rows: rows.values() });
    expect(bytes.equals(await write({ columns, rows }))).toBe(true);
    const sheet = await load(bytes);
    const read = sheet.getRows(1, sheet.rowCount).map((row) => [1, 2, 3].map((i) => row.getCell(i).value));
    expect(read).toEqual([columns, ...rows]);
  },
);

test('a host without CompressionStream gets the same files', async () => {
  const rows = Array.from({ length: 20_000 }, (_, n) => [n, randomBytes(n % 50).toString('hex')]);
  const unzip = async () => Object.values(unzipSync(await write(rows))).map((bytes) => strFromU8(bytes));
  const expected = await unzip();
  vi.stubGlobal('CompressionStream', undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  expect(await unzip()).toEqual(expected);
});

test('rows are read only as fast as the bytes are taken, and cancelling closes them', async () => {
  const source = { read: 0, isClosed: false };
  function* endless() {
    try {
      for (;;) yield { n: source.read++ };
    } finally {
      source.isClosed = true;
    }
  }
  const reader = (await (await opened()).stream('a', {}, { input: endless(), format: 'xlsx' })).getReader();
  while (source.read < 2000) await reader.read();
  await reader.cancel();
  expect([source.read < 5000, source.isClosed]).toEqual([true, true]);
});

test('what Excel does not take is refused', async () => {
  function* emptyRows(count) {
    for (let i = 0; i < count; i++) yield {};
  }
  for (const [input, part] of [
    [[{ v: 'x'.repeat(32_768) }], 'row 1, column "v" has 32768 characters'],
    [[Array(16_385).fill(1)], '16385 columns'],
    [emptyRows(1_048_576), 'more than the 1048575 rows'],
    [{ total: 1 }, 'xlsx needs rows'],
    [[{ v: 1 }, { v: 1, w: 2 }].values(), 'further field "w"'],
  ]) {
    expectError(await failure(write(input)), 'OUTPUT_INVALID', undefined, part);
  }
  expect((await load(write([{ v: 'x'.repeat(32_767) }]))).getCell('A2').value).toHaveLength(32_767);
});

test('display has no string for a workbook', async () => {
  const error = await failure((await opened()).display('a', {}, { input: [], format: 'xlsx' }));
  expectError(error, 'OUTPUT_INVALID', undefined, 'locator.stream()');
});
