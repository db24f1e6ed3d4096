import fc from 'fast-check';
import { render } from 'report-locator';
import { describe, expect, test } from 'vitest';
import { expectError, failure, project, spyOnWarnings } from '../support/project.js';

const GERMAN = { locale: 'de-DE', timeZone: 'Europe/Berlin' };
const EUR = { type: 'money', currency: 'EUR' };
const DATE = { type: 'date' };
const DATETIME = { type: 'datetime' };
const AFTERNOON = new Date('2026-11-01T13:30:00Z');

/** Like bson's Long, it has fields that say nothing to a reader, and digits as its text. */
class Long {
  high = 2097152;
  low = 1;
  toString = () => '9007199254740993';
}

/** Returns one value as a table, CSV and JSON have it. HTML must say the same as the table. */
async function spell(column, value, options) {
  const output = { columns: [{ key: 'v', ...column }], rows: [{ v: value }] };
  const [table, html, csv, json] = await Promise.all(
    ['table', 'html', 'csv', 'json'].map((format) => render(output, { ...options, format })),
  );
  const shown = table.split('\n')[2].trimStart();
  expect(html).toContain(`>${shown}</td>`);
  return [shown.replace(/\s/g, ' '), csv.split('\n')[1], JSON.parse(json).rows[0].v];
}

// biome-ignore format: a table
test.each([
  [{ type: 'text' }, '007', GERMAN, '007', '007', '007'],
  [{ type: 'text' }, 1.5, GERMAN, '1.5', '1.5', '1.5'],
  [{ type: 'text' }, '=1', GERMAN, '=1', "'=1", '=1'],
  [{ type: 'text' }, new Long(), {}, '9007199254740993', '9007199254740993', '9007199254740993'],
  [{ type: 'number' }, new Long(), {}, '9,007,199,254,740,993', '9007199254740993', '9007199254740993'],
  [{ type: 'number' }, -(2n ** 64n), {}, '-18,446,744,073,709,551,616', '-18446744073709551616', '-18446744073709551616'],
  [{ type: 'number' }, 0.00004, GERMAN, '0,00004', '0,00004', 0.00004],
  [{ type: 'number' }, '1E+400', {}, '1E+400', '1E+400', '1E+400'],
  [{ type: 'number', decimals: 2 }, 1234.5, GERMAN, '1.234,50', '1234,50', 1234.5],
  [{ type: 'number', decimals: 2 }, 1e-7, GERMAN, '0,00', '1e-7', 1e-7],
  [{ type: 'number', decimals: 0 }, '-0.4', GERMAN, '0', '-0,4', '-0.4'],
  [EUR, '1234.50', GERMAN, '1.234,50 €', '1234,50', '1234.50'],
  [EUR, -80, {}, '-€80.00', '-80.00', -80],
  [EUR, '12345678901234567890.125', GERMAN, '12.345.678.901.234.567.890,13 €', '12345678901234567890,125', '12345678901234567890.125'],
  [EUR, 1.5, { ...GERMAN, delimiter: ',' }, '1,50 €', '"1,50"', 1.5],
  [EUR, null, GERMAN, '', '""', null],
  [{ ...EUR, decimals: 4 }, 1.5, {}, '€1.5000', '1.5000', 1.5],
  [{ type: 'money', currency: 'JPY' }, 1234, {}, '¥1,234', '1234', 1234],
  [{ type: 'percent' }, 0.125, GERMAN, '12,5 %', '0,125', 0.125],
  [{ type: 'percent', decimals: 2 }, '0.5', {}, '50.00%', '0.5', '0.5'],
  [DATE, '2026-11-01', GERMAN, '01.11.2026', '2026-11-01', '2026-11-01'],
  [DATE, new Date('2026-11-01'), { timeZone: 'America/Los_Angeles' }, '2026-11-01', '2026-11-01', '2026-11-01'],
  [DATE, new Date('2026-10-31T23:10:00Z'), GERMAN, '01.11.2026', '2026-11-01', '2026-11-01'],
  [DATE, new Date('2026-10-31T23:10:00Z'), {}, '2026-10-31', '2026-10-31', '2026-10-31'],
  [DATETIME, AFTERNOON, GERMAN, '01.11.2026, 14:30:00', '2026-11-01 14:30:00', AFTERNOON.toJSON()],
  [DATETIME, '2026-11-01T08:30-05:00', { timeZone: 'UTC' }, '2026-11-01 13:30:00', '2026-11-01 13:30:00', AFTERNOON.toJSON()],
  [DATETIME, AFTERNOON, { locale: 'de-DE' }, AFTERNOON.toJSON(), AFTERNOON.toJSON(), AFTERNOON.toJSON()],
  [DATETIME, '2026-11-01 13:30:00.000123+00', GERMAN, '01.11.2026, 14:30:00', '2026-11-01 14:30:00.000123', '2026-11-01T13:30:00.000123Z'],
  [{}, AFTERNOON, GERMAN, '01.11.2026, 14:30:00', '2026-11-01 14:30:00', AFTERNOON.toJSON()],
  [{}, 2025.5, GERMAN, '2025,5', '2025,5', 2025.5],
  [{}, '1.234', GERMAN, '1.234', '1.234', '1.234'],
])('%j with %o and %j', async (column, value, options, ...expected) => {
  expect(await spell(column, value, options)).toEqual(expected);
});

test.each([
  [EUR, '1,5'],
  [EUR, ''],
  [EUR, Number.NaN],
  [{ type: 'number' }, true],
  [{ type: 'number' }, [1]],
  [{ type: 'percent' }, '12%'],
  [DATE, '2026-02-30'],
  [DATE, '01.11.2026'],
  [DATE, new Date(Number.NaN)],
  [DATETIME, '2026-11-01T14:30:00'],
  [DATETIME, '2026-02-30T14:30:00Z'],
  [DATETIME, '2026-11-01T25:30:00Z'],
  [DATETIME, 0],
])('%j refuses %o, with its row and column', async (column, v) => {
  for (const format of ['table', 'csv', 'json', 'html']) {
    const error = await failure(
      render({ columns: [{ key: 'v', ...column }], rows: [{}, { v }] }, { format }),
    );
    expectError(error, 'OUTPUT_INVALID', undefined, 'row 2, column "v" is');
    expect(error.message).toContain(`does not fit the type ${column.type}`);
  }
});

test('a number is written with the digits that JavaScript gives it', async () => {
  const number = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer().map((n) => n / 1000),
  );
  const property = fc.asyncProperty(fc.array(number, { minLength: 1 }), async (numbers) => {
    const rows = numbers.map((n) => ({ n }));
    expect(await render(rows, { format: 'csv' })).toBe(['n', ...numbers].join('\n'));
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('a typed column of decimal text aligns right, and a locale with a comma separates fields by semicolons', async () => {
  const output = {
    columns: ['name', { key: 'n', type: 'number' }],
    rows: [
      ['a', '1.5'],
      ['b', '100'],
    ],
  };
  expect(await render(output)).toBe('name    n\n----  ---\na     1.5\nb     100');
  expect(await render(output, { format: 'csv', locale: 'fr' })).toBe('name;n\na;1,5\nb;100');
  expect(await render(output, { format: 'csv', locale: 'de-CH' })).toBe('name,n\na,1.5\nb,100');
});

test.each([
  [{ type: 'monye' }, 'Did you mean "money"?'],
  [{ type: 3 }, 'unknown type "3"'],
  [{ type: 'money' }, 'needs a currency'],
  [{ type: 'number', decimals: 1.5 }, 'a whole number from 0 to 20'],
])('%j is a warning in a Dataset, and an error as an option', async (column, part) => {
  const warnings = spyOnWarnings();
  const columns = [{ key: 'v', ...column }];
  expect(await render({ columns, rows: [{ v: 'x' }] }, { format: 'csv' })).toBe('v\nx');
  expect(warnings).toEqual([expect.stringContaining(part)]);
  expectError(await failure(render([], { columns })), 'PARAMS_INVALID', undefined, part);
});

test('null for a type, decimals or a currency is as if the field were left out', async () => {
  const warnings = spyOnWarnings();
  const columns = [
    { key: 'day', type: 'date', decimals: null, currency: null },
    { key: 'note', type: null },
  ];
  const rows = [{ day: new Date('2026-11-01'), note: 'x' }];
  expect(await render({ columns, rows }, { format: 'csv' })).toBe('day,note\n2026-11-01,x');
  expect(warnings).toEqual([]);
});

test('a chosen column with a currency warns if neither it nor the Dataset gives it a type', async () => {
  const warnings = spyOnWarnings();
  const rows = [{ v: '1.5' }];
  const options = { format: 'csv', columns: [{ key: 'v', currency: 'KWD' }] };
  expect(await render({ columns: [{ key: 'v', ...EUR }], rows }, options)).toBe('v\n1.500');
  expect(await render({ columns: options.columns, rows }, { format: 'csv' })).toBe('v\n1.5');
  expect(warnings).toEqual([]);
  expect(await render(rows, options)).toBe('v\n1.5');
  expect(warnings).toEqual([expect.stringContaining('"v" needs a type')]);
});

test("the type of a Dataset's column does not bring a getter into JSON", async () => {
  class Invoice {
    id = 1;
    get margin() {
      return 0.5;
    }
  }
  const dataset = { columns: [{ key: 'margin', type: 'percent' }], rows: [new Invoice()] };
  expect(JSON.parse(await render(dataset, { format: 'json' })).rows).toEqual([{ id: 1 }]);
});

describe('time zones and locales', () => {
  test.each(['Europe/Berlin', 'America/St_Johns', 'Australia/Lord_Howe', 'Pacific/Apia', 'Africa/Monrovia'])(
    'times in %s are those of Intl, also on the days when the clocks change',
    async (timeZone) => {
      const everyFewHours = (start) =>
        Array.from({ length: 4000 }, (_, i) => Date.parse(start) + i * 7_919_000);
      const dates = ['1893-01-01', '1971-06-01', '2011-06-01']
        .flatMap(everyFewHours)
        .map((time) => new Date(time));
      const swedish = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
      const csv = await render(
        dates.map((at) => ({ at })),
        { format: 'csv', timeZone },
      );
      expect(csv.split('\n').slice(1)).toEqual(dates.map((date) => swedish.format(date)));
    },
  );

  // In Santiago, 6 September 2026 starts at one o'clock.
  test.each(['Pacific/Auckland', 'America/Santiago'])(
    'the machine chooses nothing, in %s and German',
    async (TZ) => {
      const code = `import { render } from 'report-locator';
      const columns = [{ key: 'day', type: 'date' }, 'at', { key: 'n', type: 'number' }];
      const rows = [[new Date(2026, 8, 6), new Date(0), 1234.5]];
      console.log((await render({ columns, rows })).split('\\n')[2]);`;
      const { stdout } = await project().node(['--input-type=module', '-e', code], {
        env: { TZ, LC_ALL: 'de_DE.UTF-8' },
      });
      expect(stdout).toBe('2026-09-06  1970-01-01T00:00:00.000Z  1,234.5\n');
    },
  );

  test.each([{ timeZone: 'Europe/Berln' }, { timeZone: 1 }, { locale: 'de_DE' }, { locale: 'zz' }])(
    '%j is refused',
    async (options) => {
      const { code, issues } = await failure(render([], options));
      expect([code, issues[0].path]).toEqual(['PARAMS_INVALID', Object.keys(options)[0]]);
    },
  );
});
