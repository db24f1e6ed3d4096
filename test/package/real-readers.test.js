// Values from a real PostgreSQL and from popular libraries go through every format, and real programs read the result.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { host, must, POSTGRES } from './install.js';

const QUERY = `select '007' as code, date '2026-11-01' as day, timestamptz '2026-10-31 23:30:00+00' as at,
  -1234.50 as amount, 1.234 as rate, 0.125 as share, 9007199254740993 as big,
  interval '0' as idle, interval '1 day 02:00' as busy`;

const LIBRARIES = [
  'bson@6',
  'dayjs@1',
  'moment@2',
  'rxjs@7',
  'luxon@3',
  '@js-temporal/polyfill@0.5',
  'apache-arrow@21',
];

const app = host(['pg@8', 'pg-copy-streams@7', ...LIBRARIES], {
  'reports.yaml': 'reports: { echo: ./echo.js }',
  'echo.js': 'export default () => ({ generate: (input) => input });',
  'start.js': `import { writeFile } from 'node:fs/promises';
    import pg from 'pg';
    import { createLocator } from 'report-locator';
    const locator = await createLocator();
    export const save = async (file, input, options) =>
      writeFile(file, await locator.stream('echo', {}, { input, format: file.split('.')[1], ...options }));
    export const pool = new pg.Pool({ connectionString: '${POSTGRES}/postgres', allowExitOnIdle: true });`,
});

function runProgram(code, env) {
  const start = "import { render } from 'report-locator'; import { pool, save } from './start.js';";
  return must({ cwd: app.dir, env }, process.execPath, '--input-type=module', '-e', start + code);
}
const read = (file) => readFileSync(join(app.dir, file), 'utf8');

/** Opens a file in LibreOffice Calc, and returns it saved with the filter `target`. */
async function convert(file, target, ...flags) {
  const profile = `-env:UserInstallation=${pathToFileURL(join(app.dir, 'profile'))}`;
  const args = [profile, '--headless', ...flags, '--convert-to', target, '--outdir', 'converted', file];
  await must({ cwd: app.dir, env: { LC_ALL: 'C.UTF-8' } }, 'soffice', ...args);
  return read(`converted/${file.split('.')[0]}.${target.split(':')[0]}`);
}

/** Returns the type and the value of each cell in the second row, as LibreOffice understands it. */
async function readSecondRow(file, ...flags) {
  const [, , row] = (await convert(file, 'fods', ...flags)).split('<table:table-row');
  const cell = /office:value-type="(\w+)"(?:[^>]*? office:(?:date-)?value="(.*?)")?[^>]*>\s*<text:p>(.*?)</g;
  return [...row.matchAll(cell)].map(([, type, value, text]) => `${type} ${value ?? text}`);
}

/** Returns the text that LibreOffice shows in each cell. */
const readShown = async (file) => parse(await convert(file, 'csv:Text - txt - csv (StarCalc):44,34,76'));

describe.each(['Pacific/Auckland', 'America/Los_Angeles'])('with the process in %s', (TZ) => {
  test('every format has the values of PostgreSQL', async () => {
    const code = `const { rows } = await pool.query(${JSON.stringify(QUERY)});
      const columns = [{ key: 'code', type: 'text' }, { key: 'day', type: 'date' }, { key: 'at', type: 'datetime' },
        { key: 'amount', type: 'money', currency: 'EUR' }, { key: 'rate', type: 'number' }, { key: 'share', type: 'percent' },
        { key: 'big', type: 'number' }, 'idle', 'busy'];
      for (const format of ['table', 'html', 'csv', 'json', 'xlsx'])
        await save('pg.' + format, rows, { columns, locale: 'de-DE', timeZone: 'Europe/Berlin' });`;
    await runProgram(code, { TZ });

    const intervals = ['P0Y0M0DT0H0M0S', 'P0Y0M1DT2H0M0S'];
    const numbers = ['-1.234,50\u00a0€', '1,234', '12,5\u00a0%', '9.007.199.254.740.993'];
    const shown = ['007', '01.11.2026', '01.11.2026, 00:30:00', ...numbers, ...intervals];
    expect(read('pg.table').split('\n')[2].split(/ {2,}/)).toEqual(shown);
    expect(read('pg.html').match(/[^>]+(?=<\/td>)/g)).toEqual(shown);
    expect(read('pg.csv').split('\n')[1]).toBe(
      `007;2026-11-01;2026-11-01 00:30:00;-1234,50;1,234;0,125;9007199254740993;${intervals.join(';')}`,
    );
    expect(JSON.parse(read('pg.json'))).toEqual([
      {
        code: '007',
        day: '2026-11-01',
        at: '2026-10-31T23:30:00.000Z',
        amount: '-1234.50',
        rate: '1.234',
        share: '0.125',
        big: '9007199254740993',
        idle: { seconds: 0 },
        busy: { days: 1, hours: 2 },
      },
    ]);
  });

  test('LibreOffice reads the workbook', async () => {
    expect(await readSecondRow('pg.xlsx')).toEqual([
      'string 007',
      'date 2026-11-01',
      'date 2026-11-01T00:30:00',
      'currency -1234.5',
      'float 1.234',
      'percentage 0.125',
      'string 9007199254740993',
      'string P0Y0M0DT0H0M0S',
      'string P0Y0M1DT2H0M0S',
    ]);
    const [, shown] = await readShown('pg.xlsx');
    expect(shown.slice(1, 6)).toEqual([
      '01.11.2026',
      '01.11.2026 00:30:00',
      '-1,234.50 €',
      '1.234',
      '12.5 %',
    ]);
  });

  test('LibreOffice in German reads the CSV', async () => {
    // The filter's options are: semicolons, double quotes, UTF-8, from line 1, German, and recognise dates.
    const cells = await readSecondRow('pg.csv', '--infilter=CSV:59,34,76,1,,1031,false,true');
    expect(cells.slice(1, 6)).toEqual([
      'date 2026-11-01',
      'date 2026-11-01T00:30:00',
      'float -1234.5',
      'float 1.234',
      'float 0.125',
    ]);
  });
});

test('LibreOffice reads text as it was, and runs none of it', async () => {
  const texts = [
    '=1+1',
    ' <a> & "b" ',
    'two\nlines',
    'bell\x07escape\x1b',
    '_x0041_',
    '_x1_',
    '_X0041_',
    '_x0041\x07',
    'img_x2',
    '東京😀',
  ];
  await runProgram(`await save('text.xlsx', ${JSON.stringify(texts.map((text) => ({ text })))})`);
  expect((await readShown('text.xlsx')).flat()).toEqual(['text', ...texts]);
});

test('7-Zip finds no fault in a workbook, and openpyxl and LibreOffice read its values', async () => {
  const code = `const { rows } = await pool.query("select 'img_x2' as img_x2, avg(n) / 3 as mean, timestamptz '2026-12-31 23:59:59.999+00' as at from generate_series(1, 4) as n");
    await save('checked.xlsx', rows, { columns: ['img_x2', { key: 'mean', type: 'money', currency: 'USD' }, 'at'] });`;
  await runProgram(code);
  expect(await must(app.dir, '7zz', 't', 'checked.xlsx')).toContain('Everything is Ok');
  const script =
    "import openpyxl; print(*[cell.value for cell in openpyxl.load_workbook('checked.xlsx').active[2]])";
  expect(await must(app.dir, '/usr/bin/python3', '-c', script)).toBe(
    'img_x2 0.8333333333333334 2026-12-31 23:59:59\n',
  );
  expect((await readShown('checked.xlsx'))[1]).toEqual(['img_x2', '$0.83', '2026-12-31 23:59:59']);
});

test('the values of Luxon, Temporal and Arrow', async () => {
  const code = `import { DateTime } from 'luxon'; import { Temporal } from '@js-temporal/polyfill'; import * as arrow from 'apache-arrow';
    const times = [DateTime.fromISO('2026-11-01T00:00', { zone: 'Asia/Tokyo' }), Temporal.ZonedDateTime.from('2026-11-01T00:00[Asia/Tokyo]')];
    const columns = [{ key: 'v', type: 'date' }, { key: 'v', type: 'datetime' }];
    console.log(await render(times.map((v) => ({ v })), { format: 'csv', columns, timeZone: 'Europe/Berlin' }));
    const v = arrow.makeVector({ type: new arrow.Decimal(2, 10), data: Uint32Array.of(1999, 0, 0, 0), length: 1 }).get(0);
    console.log(String(v), await render([{ v }], { columns: [{ key: 'v', type: 'number' }] }).catch(({ code }) => code));`;
  expect(await runProgram(code)).toBe(
    `v,v\n${'2026-11-01,2026-10-31 16:00:00\n'.repeat(2)}1999 OUTPUT_INVALID\n`,
  );
});

test("PostgreSQL's COPY reads on after the cell \\.", async () => {
  const code = `import { from } from 'pg-copy-streams'; import { pipeline } from 'node:stream/promises';
    const client = await pool.connect();
    await client.query('create temporary table copied (text text)');
    const csv = await render(['a', '\\\\.', 'b'].map((text) => ({ text })), { format: 'csv' });
    await pipeline([csv], client.query(from('copy copied from stdin csv header')));
    console.log(...(await client.query('table copied')).rows.map(({ text }) => text));
    client.release();`;
  expect(await runProgram(code)).toBe('a \\. b\n');
});

test('the values of dayjs, moment and bson', async () => {
  const code = `import { Decimal128, Long } from 'bson'; import dayjs from 'dayjs'; import moment from 'moment';
    const [time, long, decimal] = ['2025-03-04T10:00:00Z', Long.fromString('9007199254740993'), new Decimal128('1.50')];
    const rows = [[dayjs(time), moment(time), dayjs('2025-03-04'), decimal, decimal, long, long]];
    const types = [undefined, undefined, 'date', undefined, 'number', 'number', 'text'];
    const columns = types.map((type, key) => ({ key, type }));
    console.log((await render({ columns, rows }, { format: 'csv' })).split('\\n')[1]);
    console.log(...JSON.parse(await render({ columns, rows }, { format: 'json' })).rows[0].slice(4));`;
  const [time, long] = ['2025-03-04T10:00:00.000Z', '9007199254740993'];
  expect(await runProgram(code, { TZ: 'Asia/Tokyo' })).toBe(
    `${time},${time},2025-03-04,1.50,1.50,${long},${long}\n1.50 ${long} ${long}\n`,
  );
});

test('an Observable of rxjs is refused, wherever it is', async () => {
  const code = `import { of, Subject } from 'rxjs';
    for (const output of [of({ n: 1 }), new Subject(), { rows: of(1) }, [{ cell: of(1) }]])
      for (const format of ['csv', 'json'])
        console.log(await render(output, { format }).catch(({ code, message }) => code + /Observable/.test(message)));`;
  expect(await runProgram(code)).toBe('OUTPUT_INVALIDtrue\n'.repeat(8));
});
