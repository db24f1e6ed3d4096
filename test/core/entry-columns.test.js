import { expect, test } from 'vitest';
import { expectError, failure, loadedOnly, open, project, spyOnWarnings } from '../support/project.js';

const CONFIG = `timeZone: Europe/Berlin
locale: de-DE
reports:
  invoices:
    module: ./echo.js
    columns: [{ key: number, label: Invoice, type: text }, { key: sum, type: money, currency: "\${CURRENCY:-EUR}" }, paid]
  short: { extends: invoices, columns: [sum] }
  all: { extends: invoices, columns: [] }
  own: { extends: invoices, module: ./own.js }
  in.\${matrix.currency}:
    module: ./echo.js
    matrix: { currency: [USD] }
    columns: [{ key: sum, type: money, currency: "\${matrix.currency}" }]`;
const OWN = `import { render } from 'report-locator';
  export default () => ({ generate: (input) => input, display: (rows, options) => render(rows, options) });`;
const input = [{ secret: 'x', sum: '1.5', number: 7, paid: new Date(0) }];

async function opened() {
  const locator = await open(CONFIG, { 'own.js': OWN });
  return (key, options) => locator.display(key, {}, { input, format: 'csv', ...options });
}

test("the entry's columns, and the config's locale and zone, apply to every format and to a report's own display", async () => {
  const display = await opened();
  const csv = 'Invoice;sum;paid\n7;1,50;1970-01-01 01:00:00';
  expect([await display('invoices'), await display('own')]).toEqual([csv, csv]);
  expect(JSON.parse(await display('invoices', { format: 'json' }))).toEqual([
    { number: '7', sum: '1.5', paid: '1970-01-01T00:00:00.000Z' },
  ]);
  expect(await display('invoices', { input: [] })).toBe('Invoice;sum;paid');
  expect(await display('in.USD', { format: 'table' })).toContain('1,50\u00a0$');
});

test('extends replaces them whole, and an empty list drops them', async () => {
  const display = await opened();
  expect(await display('short')).toBe('sum\n1.5');
  expect(await display('all')).toMatch(/^secret;sum;number;paid\n/);
});

test('the call wins, and a column that it picks keeps its label, its type and its place in a list', async () => {
  const display = await opened();
  const options = { columns: ['paid', 'sum', 'number'], locale: 'en-US', timeZone: 'Asia/Tokyo' };
  const csv = 'paid,sum,Invoice\n1970-01-01 09:00:00,1.50,7';
  expect(await display('invoices', options)).toBe(csv);
  expect(await display('own', { ...options, input: [[7, '1.5', new Date(0)]] })).toBe(csv);
});

test.each([
  ['{ key: a, type: monye }', '1:62', 'Did you mean "money"?'],
  ['{ key: a, type: money }', '1:46', 'currency'],
  ['{ key: a, type: money, currency: Euro }', '1:79', 'currency'],
  ['{ key: a, lable: A }', '1:56', 'Did you mean "label"?'],
  ['{ label: A }', '1:46', 'key'],
  ['{ key: a, type: money, currency: "${NOTHING:-Euro}" }', '1:36', 'column 1 needs a currency'],
])('the column %s is a mistake in the config', async (column, position, part) => {
  const yaml = `reports: { a: { module: ./echo.js, columns: [${column}] } }`;
  const error = await failure(async () => (await open(yaml)).display('a', {}, { input }));
  expectError(error, 'CONFIG_INVALID', position, part);
});

loadedOnly('a reload takes new columns and a new file name', async () => {
  const config = (name) => ({
    'reports.yaml': `reports: { a: { module: ./echo.js, columns: [${name}], fileName: ${name} } }`,
  });
  const app = project(config('sum'));
  const locator = await app.open();
  await locator.preload();
  app.write(config('number'));
  await locator.reload();
  const { body, fileName } = await locator.download('a', {}, { input });
  expect([fileName, await new Response(body).text()]).toEqual(['number.csv', 'number\n7']);
});

test('a chosen column that no row has gets a warning, though no field has nearly its name', async () => {
  const warnings = spyOnWarnings();
  const locator = await open('reports: { a: { module: ./echo.js, columns: [amount_eur] } }');
  for (const input of [[], [{ total: 1 }]]) await locator.display('a', {}, { input });
  expect(warnings).toEqual(['no row has the column "amount_eur", so it is empty.']);
});

test("a report's own display gets the options that are meant for it, and render still applies the config's", async () => {
  const warnings = spyOnWarnings();
  const locator = await open('locale: de-DE\nreports: { a: { module: ./a.js, columns: [n] } }', {
    'a.js': `import { render } from 'report-locator';
      export default () => ({
        generate: () => [{ n: 1.5, secret: 1 }],
        display: (rows, options) => (options.format === 'own' ? JSON.stringify([options.columns, options.locale]) : render(rows, options)),
      })`,
  });
  const display = (format) => locator.display('a', {}, { format, columns: 3, locale: '' });
  expect([await display('own'), warnings]).toEqual(['[3,""]', []]);
  expect(await display('csv')).toBe('n\n1,5');
});
