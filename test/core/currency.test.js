import { render } from 'report-locator';
import { expect, test } from 'vitest';
import { expectError, failure, open, spyOnWarnings } from '../support/project.js';

const input = [{ net: '1.5', fee: '2' }];
const COLUMNS = 'columns: [{ key: net, type: money }, { key: fee, type: money, currency: CHF }]';
const opened = (top = '') =>
  open(`${top}\nreports: { a: { module: ./echo.js, ${COLUMNS} }, plain: ./echo.js }`);
const lastLine = async (text) => (await text).split('\n').at(-1).trim().replace(/\s+/g, ' ');

test.each([
  ['the config', 'currency: EUR', undefined, '€1.50 CHF 2.00'],
  ['the call', '', 'USD', '$1.50 CHF 2.00'],
  ['the call, before the config', 'currency: EUR', 'JPY', '¥2 CHF 2.00'],
  ['the config, if the call has null', 'currency: EUR', null, '€1.50 CHF 2.00'],
  ['a variable', 'currency: ${NOTHING:-GBP}', undefined, '£1.50 CHF 2.00'],
])('a money column without a currency takes that of %s', async (_, top, currency, line) => {
  expect(await lastLine((await opened(top)).display('a', {}, { input, currency }))).toBe(line);
});

test('with no currency at all, the call fails at the line of the column', async () => {
  const error = await failure((await opened()).display('a', {}, { input }));
  expectError(error, 'CONFIG_INVALID', '2:46', 'column 1 needs a currency such as "EUR". Give one to');
});

test("the currency of the Dataset's own column wins over that of the call, and is enough", async () => {
  const locator = await opened();
  const own = { columns: [{ key: 'net', type: 'money', currency: 'GBP' }], rows: input };
  for (const currency of [undefined, 'USD'])
    expect(await lastLine(locator.display('a', {}, { input: own, currency }))).toBe('£1.50 CHF 2.00');
});

test("a Dataset's own column takes the currency, and JSON says which", async () => {
  const warnings = spyOnWarnings();
  const dataset = { columns: [{ key: 'net', type: 'money' }], rows: input };
  expect(await lastLine(render(dataset, { currency: 'EUR' }))).toBe('€1.50');
  for (const columns of [undefined, ['net']]) {
    const json = JSON.parse(await render(dataset, { currency: 'EUR', format: 'json', columns }));
    expect(json.columns).toEqual([{ key: 'net', type: 'money', currency: 'EUR' }]);
  }
  expect(warnings).toEqual([]);
});

test.each(['Euro', '', 3])('the option %j is refused only by a column that needs it', async (currency) => {
  const locator = await opened('currency: EUR');
  expect(await locator.display('plain', {}, { input, currency, format: 'csv' })).toBe('net,fee\n1.5,2');
  const error = await failure(locator.display('a', {}, { input, currency }));
  expect([error.code, error.issues[0].path]).toEqual(['PARAMS_INVALID', 'currency']);
});

test.each([
  [undefined, 'OUTPUT_INVALID'],
  ['', 'PARAMS_INVALID'],
  ['Euro', 'PARAMS_INVALID'],
])(
  "a Dataset's own sum of money with the currency %j is refused, rather than left out",
  async (currency, code) => {
    const locator = await opened();
    const options = {
      input: { columns: [{ key: 'net', type: 'money', total: 'sum' }], rows: input },
      currency,
    };
    expect((await failure(locator.display('plain', {}, options))).code).toBe(code);
    spyOnWarnings();
    expect(await locator.display('plain', {}, { ...options, format: 'csv' })).toBe('net\n1.5');
  },
);

test("a report's own display gets the config's currency", async () => {
  const files = {
    'a.js': 'export default () => ({ generate: () => 1, display: (_, { currency }) => currency })',
  };
  expect(await (await open('currency: EUR\nreports: { a: ./a.js }', files)).display('a')).toBe('EUR');
});

test('a currency in the config that is no code is refused at its line', async () => {
  expectError(await failure(opened('currency: Euro')), 'CONFIG_INVALID', '1:11', 'unknown currency "Euro"');
});
