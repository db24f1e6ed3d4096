// A workbook of three sheets, each from a cursor of a real PostgreSQL, is opened by real programs and put under load.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { host, must, POSTGRES } from './install.js';

const SHEETS = ['Sales', 'Refunds', 'Large'];

const app = host(['pg@8', 'pg-query-stream@4'], {
  'reports.yaml': `currency: EUR
services: { db: ./db.js }
reports:
  sheet:
    module: ./reports.js
    export: sheet
    input: { service: db, method: rows }
    columns:
      - { key: day, label: Day, type: date }
      - { key: customer, label: Customer }
      - { key: note, label: Note }
      - { key: items, label: Items, type: number, total: sum }
      - { key: amount, label: Amount, type: money, total: sum }
  pack: { module: ./reports.js, export: pack, inject: { reports: $locator } }`,
  'db.js': `import pg from 'pg';
    import QueryStream from 'pg-query-stream';
    export default class Database {
      pool = new pg.Pool({ connectionString: '${POSTGRES}/postgres', max: 5 });
      async rows({ title, failAt = 0 }) {
        const client = await this.pool.connect();
        const sql = 'select *, 1 / (n - $2) as salary from ledger where sheet = $1';
        return client.query(new QueryStream(sql, [title, failAt])).once('close', () => client.release());
      }
      dispose() { return this.pool.end(); }
    }`,
  'reports.js': `import { workbook } from 'report-locator';
    export const sheet = ({ title }) => ({ generate: (rows) => ({ title, rows }) });
    export const pack = ({ reports, failAt }) => ({
      generate: () => workbook((async function* () {
        for (const title of ${JSON.stringify(SHEETS)})
          yield reports.dataset('sheet', { title, failAt: title === 'Refunds' ? failAt : 0 });
      })()),
    });`,
});

const psql = (sql) => must(app.dir, 'psql', `${POSTGRES}/postgres`, '--no-align', '--tuples-only', '-c', sql);
let sums;

beforeAll(async () => {
  await psql(`create table ledger as
    select sheet, n, date '2026-11-01' + n % 30 as day, 'Customer number ' || n as customer, repeat('a long note ', 4) as note,
      n % 5 as items, case when n % 7 > 0 then round(factor * (n % 13 - 4) + n / 100.0, 2) end as amount
    from (values ('Sales', 19.99, 2000), ('Refunds', -0.07, 2000), ('Large', 123456789012345.67, 12)) as sheets (sheet, factor, count),
      generate_series(1, count) as n`);
  const lines = await Promise.all(
    SHEETS.map((sheet) => psql(`select sum(items), sum(amount) from ledger where sheet = '${sheet}'`)),
  );
  sums = lines.map((line) => line.trim().split('|'));
  await app.run('report-locator run pack -o pack.xlsx');
});

function convertWithLibreOffice(target) {
  const profile = `-env:UserInstallation=${pathToFileURL(join(app.dir, 'profile'))}`;
  return app.run(`soffice ${profile} --headless --convert-to '${target}' pack.xlsx`, { LC_ALL: 'C.UTF-8' });
}

test("7-Zip finds no fault, and openpyxl reads PostgreSQL's sums in a bold last row", async () => {
  expect(await app.run('7zz t pack.xlsx')).toContain('Everything is Ok');
  app.write({
    'read.py': `import json, openpyxl
def describe(sheet):
    last = sheet[sheet.max_row]
    return [sheet.title, sheet.max_column, sheet.auto_filter.ref, [cell.value for cell in last], last[4].font.b]
print(json.dumps([describe(sheet) for sheet in openpyxl.load_workbook('pack.xlsx')]))`,
  });
  const lastRow = ([items, amount], toCell) => ['Total', null, null, Number(items), toCell(amount)];
  expect(sums[2][1]).toMatch(/^\d{16}\.\d\d$/);
  expect(JSON.parse(await app.run('/usr/bin/python3 -W error read.py'))).toEqual([
    ['Sales', 5, 'A1:E2001', lastRow(sums[0], Number), true],
    ['Refunds', 5, 'A1:E2001', lastRow(sums[1], Number), true],
    // A spreadsheet would round 18 digits, so this one is text.
    ['Large', 5, 'A1:E13', lastRow(sums[2], String), true],
  ]);
});

test("LibreOffice, and our table, show PostgreSQL's sums", async () => {
  await convertWithLibreOffice('csv:Text - txt - csv (StarCalc):44,34,76,,,,,,true,false,,-1');
  const toDigits = (text) => text.replace(/[€,]/g, '');
  for (const [i, sheet] of SHEETS.entries())
    expect(
      parse(await app.run(`cat pack-${sheet}.csv`))
        .at(-1)
        .slice(3)
        .map(toDigits),
    ).toEqual(sums[i]);
  const lines = (await app.run('report-locator run pack'))
    .split('\n')
    .filter((line) => line.startsWith('Total'));
  expect(lines.map((line) => line.split(/ +/).slice(1).map(toDigits))).toEqual(sums);
});

test('each printed page has the whole header', async () => {
  await convertWithLibreOffice('pdf');
  const pages = (await app.run('pdftotext -layout pack.pdf -')).split('\f').slice(0, -1);
  expect(pages.length).toBeGreaterThan(20);
  for (const page of pages) expect(page).toMatch(/^\s*Day +Customer +Note +Items +Amount/);
  expect(pages.join('')).not.toContain('###');
});

test('20 packs at once on 5 connections: none hangs or leaks, and no cut file looks whole', async () => {
  app.write({
    'load.js': `import { createWriteStream } from 'node:fs';
      import { pipeline } from 'node:stream/promises';
      import { createLocator } from 'report-locator';
      const locator = await createLocator();
      async function save(file, i) {
        const controller = new AbortController();
        if (i % 4 === 1) setTimeout(() => controller.abort(), 5 * i);
        const body = await locator.stream('pack', { failAt: i % 4 === 2 ? 75 * i : 0 }, { format: 'xlsx', signal: controller.signal });
        let pieces = 0;
        async function* hangUp(source) {
          for await (const piece of source) if (i % 4 === 3 && ++pieces > 3) throw new Error('hung up'); else yield piece;
        }
        await pipeline(body, hangUp, file);
      }
      const outcomes = await Promise.all(Array.from({ length: 20 }, (_, i) =>
        save(createWriteStream(i + '.xlsx'), i).then(() => 'whole', (error) => error.name === 'AbortError' ? 'aborted' : error.message)));
      console.log(outcomes.join());
      // The pool ends only when all its connections are back.
      await locator.dispose();`,
  });
  const outcomes = Array(5).fill(['whole', 'aborted', 'division by zero', 'hung up']).flat();
  expect(await app.run('timeout 120 node load.js')).toBe(`${outcomes}\n`);
  const script = 'import zipfile; print(*[zipfile.is_zipfile(f"{i}.xlsx") for i in range(20)])';
  expect(await must(app.dir, '/usr/bin/python3', '-c', script)).toBe(
    `${outcomes.map((outcome) => (outcome === 'whole' ? 'True' : 'False')).join(' ')}\n`,
  );
  expect(await app.run('for i in 0 4 8 12 16; do cmp $i.xlsx pack.xlsx; done')).toBe('');
});
