// What a release has built must run on every later one. A file of formats/ holds the lines of a project as that
// release left them: never edit it, and never build it again. scripts/freeze.js adds one for each release.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { exec, expectError, failure, project, ROOT } from '../support/project.js';
import format1 from './formats/built-1.json' with { type: 'json' };

const FORMATS = join(ROOT, 'test/built/formats');
/** built-1.json has no program of its own, so its assertions are in this file. */
const RELEASES = readdirSync(FORMATS).filter((name) => name !== 'built-1.json');

const joinLines = (sample) =>
  Object.fromEntries(Object.entries(sample).map(([name, lines]) => [name, lines.join('\n')]));

test.each(
  RELEASES.flatMap((name) => [
    [name, 'typescript'],
    [name, 'typescript-5'],
  ]),
)('the program in %s compiles with %s, and its assertions hold', async (name, compiler) => {
  const sample = JSON.parse(readFileSync(join(FORMATS, name), 'utf8'));
  const app = project(joinLines(sample), { link: ['zod', '@types/node'] });
  expect(await app.tsc(compiler)).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
  expect(await app.node(['program.js'])).toMatchObject({ code: 0, stdout: 'passed\n' });
});

test('the sample project can be frozen today', async () => {
  const { dir } = project();
  const { code, stdout, stderr } = await exec(
    process.execPath,
    ['scripts/freeze.js', 'next', '--out-dir', dir],
    { cwd: ROOT },
  );
  expect(code, stdout + stderr).toBe(0);
  expect(JSON.parse(readFileSync(join(dir, 'next.json'), 'utf8'))).toHaveProperty(['reports.gen.ts']);
});

test('a catalogue built in format 1', async () => {
  const app = project(joinLines(format1));
  const { createLocator } = await import(pathToFileURL(app.path('config/reports.gen.mjs')));
  const locator = await createLocator({ cwd: '/srv', env: { PORT: '8080' } });

  expect(locator.keys()).toEqual(['tax.NY', 'tax.CA', 'rows', 'strict']);
  expect(locator.list()[1]).toEqual({ key: 'tax.CA', description: 'Tax in CA', meta: { group: 'tax' } });
  const given = { day: '2025-03-04', price: 19.99, pair: [1, 2] };
  expect(await locator.generate('tax.NY', { ...given, out: { kind: 'csv' } })).toEqual({
    ...given,
    ...{ state: 'NY', port: 8080, zip: '01234', far: Infinity, tilde: '~f' },
    ...{ out: { kind: 'csv', sep: ',' }, zone: 'UTC' },
  });
  expect(await locator.generate('strict')).toEqual({ n: 1 });
  expect(await locator.generate('strict', { n: '2' }, { coerce: true })).toEqual({ n: 2 });
  expect(await locator.generate('rows')).toEqual([{ file: '/srv/config/a.db', old: 99, keys: 4 }]);
  expect((await locator.describe('tax.NY')).origins.port).toEqual({ file: 'config/reports.yaml', line: 15 });

  const wrong = await failure(
    locator.createReport('tax.NY', { day: '2019-01-01', price: 0.001, pair: [], zip: 'x' }),
  );
  expect(new Set(wrong.issues.map(({ path }) => path))).toEqual(new Set(['day', 'price', 'pair', 'zip']));
  expectError(
    await failure(locator.createReport('tax.NY', { state: 'CA' })),
    'PARAMS_INVALID',
    '8:3',
    'fixed',
  );
  expect((await failure(locator.createReport('template'))).message).toContain('abstract');

  const db = await locator.getService('db');
  await locator.dispose();
  expect(db.closed).toBe(true);
});
