import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ExcelJS from 'exceljs';
import { createLocator } from 'report-locator';
import { expect, test } from 'vitest';
import schema from '../config/reports.schema.json' with { type: 'json' };
import { BIN, exec, project, ROOT } from './support/project.js';

test('the example reports, on real data', async () => {
  const locator = await createLocator({ cwd: ROOT });
  expect(await locator.display('airports-by-state', { top: 3 }, { format: 'csv' })).toBe(
    'state,airports\nAK,263\nTX,209\nCA,205',
  );
  expect(locator.keys().filter((key) => /^airports\.[A-Z]{2}\./.test(key))).toHaveLength(100);
  expect((await locator.generate('airports.TX.landscape')).rows).toHaveLength(209);
  expect((await locator.display('rainfall', {}, { format: 'html' })).match(/<rect /g)).toHaveLength(12);
  const now = new Date('2015-08-01T12:00Z');
  expect(await locator.display('rainy-days', {}, { format: 'csv', now })).toBe(
    'Day,Rain in mm\n2015-07-24,0.3\n2015-07-26,2.0',
  );
});

test('the examples choose a class by state and by customer', async () => {
  const locator = await createLocator({ cwd: ROOT });
  const calls = [
    ['airports.AK.portrait'],
    ['airports.AL.portrait'],
    ['airports'],
    ['airports', {}, { context: { customer: 'pilots' } }],
  ];
  const reports = await Promise.all(calls.map((call) => locator.createReport(...call)));
  expect(reports.map((report) => report.constructor.name)).toEqual([
    'AlaskaPortrait',
    'Portrait',
    'Portrait',
    'Landscape',
  ]);
});

test('the workbook opens, and the same report gives CSV', async () => {
  const out = project();
  const run = (name) => out.node([BIN, 'run', 'airports-workbook', '-o', out.path(name)], { cwd: ROOT });
  expect([(await run('a.xlsx')).code, (await run('a.csv')).code]).toEqual([0, 0]);
  const book = await new ExcelJS.Workbook().xlsx.readFile(out.path('a.xlsx'));
  const sheet = book.getWorksheet('Airports');
  expect([sheet.getRow(1).values.slice(1), sheet.getRow(2).values.slice(1)]).toEqual([
    ['Code', 'Airport', 'City', 'State', 'Latitude', 'Longitude'],
    ['ADK', 'Adak', 'Adak', 'AK', 51.87796389, -176.6460306],
  ]);
  const lines = readFileSync(out.path('a.csv'), 'utf8').trimEnd().split('\n');
  expect([sheet.rowCount, lines.length]).toEqual([3377, 3377]);
});

test('editing one line swaps portrait for landscape', async () => {
  const yaml = readFileSync(join(ROOT, 'config/reports.yaml'), 'utf8').replace(
    '../reports',
    join(ROOT, 'reports'),
  );
  const heading = async (text) =>
    (await (await project({ 'reports.yaml': text }).open()).display('airports', {}, { format: 'csv' })).split(
      '\n',
    )[0];
  expect(await heading(yaml)).toBe('iata,name');
  expect(await heading(yaml.replace('portrait.ts', 'landscape.ts'))).toBe(
    'iata,name,city,latitude,longitude',
  );
});

test('the examples and their generated types compile', async () => {
  const flags =
    '--ignoreConfig --noEmit --strict --module nodenext --types node config/reports.d.ts reports/data.ts'.split(
      ' ',
    );
  expect(
    await exec(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { cwd: ROOT }),
  ).toMatchObject({ code: 0, stdout: '' });
});

test('every field of the config schema has a description for editors', () => {
  const undescribed = (part) =>
    Object.entries(part.properties ?? {}).flatMap(([name, field]) => {
      const resolved = field.$ref ? schema.definitions[field.$ref.split('/').pop()] : field;
      return [...(resolved.description ? [] : [name]), ...undescribed(resolved)];
    });
  expect([schema, ...Object.values(schema.definitions)].flatMap(undescribed)).toEqual([]);
});
