import fc from 'fast-check';
import { render } from 'report-locator';
import { describe, expect, test } from 'vitest';
import { expectError, failure, frozen, project, spyOnWarnings } from '../support/project.js';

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
  [{ type: 'number', decimals: 2 }, 1e-7, GERMAN, '0,00', '0,0000001', 1e-7],
  [{ type: 'number' }, { toString: () => '-5.25e-8' }, {}, '-0.0000000525', '-0.0000000525', '-5.25e-8'],
  [{ type: 'percent' }, '.5E-1', {}, '5%', '0.05', '.5E-1'],
  [EUR, 1.5e21, {}, '€1,500,000,000,000,000,000,000.00', '1500000000000000000000.00', 1.5e21],
  [{ type: 'number' }, '12.345e1', {}, '123.45', '123.45', '12.345e1'],
  [{ type: 'number' }, '1e-99999999999', {}, '1e-99999999999', '1e-99999999999', '1e-99999999999'],
  [DATE, '2026-10-31T18:10:00-05:00', GERMAN, '01.11.2026', '2026-11-01', '2026-11-01'],
  [DATE, '2026-11-01T00:00:00.000+09:00', GERMAN, '01.11.2026', '2026-11-01', '2026-11-01'],
  [DATE, { toJSDate: () => AFTERNOON }, GERMAN, '01.11.2026', '2026-11-01', '2026-11-01'],
  [DATETIME, { toDate: () => AFTERNOON }, GERMAN, '01.11.2026, 14:30:00', '2026-11-01 14:30:00', AFTERNOON.toJSON()],
  [DATETIME, { epochMilliseconds: +AFTERNOON }, GERMAN, '01.11.2026, 14:30:00', '2026-11-01 14:30:00', AFTERNOON.toJSON()],
  [{}, new Date(8.64e15), { timeZone: 'Asia/Tokyo' }, '+275760-09-13T00:00:00.000Z', "'+275760-09-13T00:00:00.000Z", '+275760-09-13T00:00:00.000Z'],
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
  [DATETIME, '2026-11-01 10:00:00'],
  [DATETIME, { toDate: (zone) => new Date(zone ?? 0) }],
])("%j refuses %o when it is chosen, and writes it untyped as a Dataset's own column", async (column, v) => {
  const warnings = spyOnWarnings();
  const [columns, rows] = [[{ key: 'v', ...column }], [{}, { v }, { v }]];
  for (const format of ['table', 'csv', 'json', 'html']) {
    const error = await failure(render(rows, { format, columns }));
    expectError(error, 'OUTPUT_INVALID', undefined, 'row 2, column "v" is');
    expect(error.message).toContain(`does not fit the type ${column.type}`);
    expect((await failure(render({ columns, rows }, { format, columns: ['v'] }))).code).toBe(
      'OUTPUT_INVALID',
    );

    const withoutHead = (text) => (format === 'json' ? JSON.parse(text).rows : text);
    const untyped = await render({ columns: ['v'], rows }, { format });
    expect(withoutHead(await render({ columns, rows }, { format }))).toEqual(withoutHead(untyped));
    expect(warnings.splice(0)).toEqual([expect.stringMatching(/^row 2, column "v" is .* had no type/)]);
  }
});

test.each([
  ['a BIT(8) of 55', Buffer.from([55])],
  ['an Arrow decimal of 19.99', Object.assign(Uint32Array.of(1999, 0, 0, 0), { toString: () => '1999' })],
])('%s is no number, in any column', async (_, v) => {
  spyOnWarnings();
  const [columns, rows] = [[{ key: 'v', ...EUR }], [{ v: '' }, { v }]];
  for (const written of [() => render(rows.slice(1), { columns }), () => render({ columns, rows })])
    expectError(await failure(written), 'OUTPUT_INVALID', undefined, 'cast it in the query');
});

test('the error for a wrapped value suggests the key that reaches into it', async () => {
  const rows = [{ day: { value: '2026-11-01' } }];
  const error = await failure(render(rows, { columns: [{ key: 'day', ...DATE }] }));
  expectError(error, 'OUTPUT_INVALID', undefined, 'the key "day.value"');
  expect(await render(rows, { format: 'csv', columns: [{ key: 'day.value', ...DATE }] })).toBe(
    'day.value\n2026-11-01',
  );
});

test('the types of a Dataset change its JSON, but not the rows that it was given', async () => {
  const rows = [frozen({ a: { x: 1n, y: 2n }, b: 3n })];
  const columns = ['a.x', 'a.y', 'b'].map((key) => ({ key, type: 'text' }));
  expect(JSON.parse(await render({ columns, rows }, { format: 'json' })).rows).toEqual([
    { a: { x: '1', y: '2' }, b: '3' },
  ]);
});

test('a table pads a very long cell by its width, and one that is too long for a string is refused', async () => {
  const lines = (await render([{ a: `${'x'.repeat(60_000)}–東`, b: 1 }])).split('\n');
  expect(lines[1]).toBe(`${'-'.repeat(60_003)}  -`);
  const rows = [{ a: 'x'.repeat(6_000_000), b: 1 }, ...Array(99).fill({ b: 1 })];
  expectError(await failure(render(rows)), 'OUTPUT_INVALID', undefined, 'too long for one string');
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

  test.each(['de_DE', 'de_DE.UTF-8'])('%s means de-DE', async (locale) => {
    expect(await render([{ n: 1.5 }], { format: 'csv', locale })).toBe('n\n1,5');
  });

  test('the zone "local" is that of the process, for times and for dates in params', async () => {
    const code = `import { createLocator } from 'report-locator';
      const [locator, now] = [await createLocator(), new Date('2026-03-31T20:00Z')];
      console.log(await locator.display('a', {}, { input: [{ now }], format: 'csv', timeZone: 'local' }));
      console.log((await locator.createReport('a', {}, { now, timeZone: 'local' })).params.day);`;
    const app = project({
      'reports.yaml': 'reports: { a: { module: ./echo.js, params: { day: "${date()}" } } }',
    });
    const { stdout } = await app.node(['--input-type=module', '-e', code], { env: { TZ: 'Asia/Tokyo' } });
    expect(stdout).toBe('now\n2026-04-01 05:00:00\n2026-04-01\n');
  });

  test.each([{ locale: '' }, { timeZone: '' }, { columns: 3 }, { columns: 'id' }])(
    "%j counts as not given, so the config's applies",
    async (options) => {
      const warnings = spyOnWarnings();
      const input = [{ n: 1.5, at: new Date(0), salary: 9 }];
      expect(await render(input, options)).toBe(await render(input));
      const yaml =
        'locale: de\ntimeZone: Asia/Tokyo\nreports: { a: { module: ./echo.js, columns: [n, at] } }';
      const locator = await project({ 'reports.yaml': yaml }).open();
      expect(await locator.display('a', {}, { ...options, input, format: 'csv' })).toBe(
        'n;at\n1,5;1970-01-01 09:00:00',
      );
      expect(warnings).toEqual(Array(2).fill(expect.stringContaining('counts as not given')));
    },
  );

  test.each([
    { timeZone: 'Europe/Berln' },
    { timeZone: 1 },
    { locale: `de-x${'-abc'.repeat(100)}` },
    { locale: 'zz' },
  ])('%j is refused', async (options) => {
    const { code, issues } = await failure(render([], options));
    expect([code, issues[0].path]).toEqual(['PARAMS_INVALID', Object.keys(options)[0]]);
  });
});
