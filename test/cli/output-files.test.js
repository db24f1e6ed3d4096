import { readdirSync, readFileSync } from 'node:fs';
import ExcelJS from 'exceljs';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';

const invoices = () =>
  project({
    'reports.yaml': `reports:
  invoices:
    module: ./rows.js
    params: { region: north }
    columns: [{ key: amount, type: money, currency: EUR }]
  south: { extends: invoices, params: { region: ../south } }
  again: { extends: invoices }`,
    'rows.js': "export default () => ({ generate: () => [{ amount: '1.5', secret: 1 }] });",
  });

test('an .xlsx file needs no code in the report, and --locale reaches a CSV', async () => {
  const app = invoices();
  expect(await app.cli('run', 'invoices', '-o', 'a.xlsx')).toMatchObject({
    code: 0,
    stderr: 'Wrote a.xlsx\n',
  });
  const [sheet] = (await new ExcelJS.Workbook().xlsx.readFile(app.path('a.xlsx'))).worksheets;
  expect(sheet.getRow(2).values.slice(1)).toEqual([1.5]);
  expect((await app.cli('run', 'invoices', '-f', 'csv', '--locale', 'de')).stdout).toBe('amount\n1,50\n');
});

test.each([
  [
    '{context.tenant}/{key}-{date}-{params.region}.csv',
    'acme/invoices-2026-03-31-north.csv',
    'amount\n1.50\n',
  ],
  ['{params.region}', 'north', 'amount\n------\n €1.50\n'],
  ['{context.file}', 'sales.csv', 'amount\n1.50\n'],
  ['{other}.{context.format}', '{other}.csv', 'amount\n1.50\n'],
])('-o %s', async (template, file, text) => {
  const app = invoices();
  const flags = ['--now', '2026-03-31', '--context', '{"tenant":"acme","format":"csv","file":"sales.csv"}'];
  expect(await app.cli('run', 'invoices', '-o', template, ...flags)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(`Wrote ${file}\n`),
  });
  expect(readFileSync(app.path(file), 'utf8')).toBe(text);
});

test.each([
  [['invoices', '-o', '{params.regoin}.csv'], 1, 'Did you mean "region"?'],
  [['invoices', '-o', '{context.tenant}.csv'], 1, 'needs {context.tenant}'],
  [['invoices', '-o', '{param.region}.csv'], 2, 'unknown placeholder'],
  [['*', '-o', '{date}.csv'], 2, 'need a file each'],
])('%j writes no file', async (args, code, part) => {
  const app = invoices();
  const before = readdirSync(app.dir);
  expect(await app.cli('run', ...args)).toMatchObject({ code, stderr: expect.stringContaining(part) });
  expect(readdirSync(app.dir)).toEqual(before);
});

test('no param leads out of the folder, and the second key with one file fails', async () => {
  const app = invoices();
  const { code, stderr } = await app.cli('run', '*', '-o', 'out/{params.region}.csv');
  expect([code, readdirSync(app.path('out'))]).toEqual([1, ['%2E.%2Fsouth.csv', 'north.csv']]);
  expect(stderr).toContain('out/north.csv is also the file of "invoices"');
});

test("{fileName} is the entry's, and its dots name no format", async () => {
  const app = invoices();
  app.write({
    'named.yaml': `include: [reports.yaml]
reports: { invoices: { fileName: "{params.region}.v1.json" }, again: { fileName: "a/{key}" } }`,
  });
  const run = (template, ...keys) => app.cli('run', ...keys, '-c', 'named.yaml', '-o', template);
  expect(await run('out/{fileName}.csv', '*')).toMatchObject({ code: 0, stderr: 'Wrote 3 files.\n' });
  expect(readdirSync(app.path('out')).sort()).toEqual([
    '%2E.%2Fsouth.v1.json.csv',
    'a%2Fagain.csv',
    'north.v1.json.csv',
  ]);
  await run('{fileName}', 'invoices');
  expect(readFileSync(app.path('north.v1.json'), 'utf8')).toBe('amount\n------\n €1.50\n');
});

test('--currency reaches the sheets of a report that is made of others', async () => {
  const app = project({
    'reports.yaml': `currency: EUR
reports:
  sales: { module: ./rows.js, columns: [{ key: amount, type: money, total: sum }] }
  pack: { module: ./pack.js, inject: { reports: $locator } }`,
    'rows.js': "export default () => ({ generate: () => [{ amount: '1.5', secret: 1 }] });",
    'pack.js': `import { workbook } from 'report-locator';
      export default ({ reports }) => ({ generate: async () => workbook([await reports.dataset('sales')]) });`,
  });
  const { stdout } = await app.cli('run', 'pack', '--currency', 'USD');
  expect(stdout).toBe('amount\n------\n $1.50\n------\n $1.50\n');
  expect(await app.cli('run', 'pack', '--currency', 'Euro')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--currency must be a code such as EUR'),
  });
});
