import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { classFiles, expectError, failure, loadedOnly, open, project } from '../support/project.js';

const CONFIG = `services:
  db: { module: [./local-db.js, ./db.js] }
reports:
  tax.\${matrix.state}:
    matrix: { state: [AL, CA, WA] }
    module:
      - ./tax/\${matrix.state}.ts
      - ./tax/general.js`;
const FILES = { 'reports.yaml': CONFIG, ...classFiles('tax/CA', 'tax/general', 'db') };

const namesOf = (locator) =>
  Promise.all(locator.keys().map(async (key) => (await locator.createReport(key)).name));

test('the first module that exists is taken, for a report and for a service', async () => {
  const locator = await project(FILES).open();
  expect(await namesOf(locator)).toEqual(['tax/general', 'tax/CA', 'tax/general']);
  expect((await locator.getService('db')).name).toBe('db');
  expect([(await locator.describe('tax.AL')).module, (await locator.describe('tax.CA')).module]).toEqual([
    './tax/general.js',
    './tax/CA.ts',
  ]);
});

test.each([
  ['throw new Error("mine");', 'MODULE_FAILED'],
  ['import "./gone.js";', 'MODULE_FAILED'],
  ['export const nothing = 1;', 'EXPORT_NOT_FOUND'],
])('a module with %s never leads on to the next', async (code, errorCode) => {
  const app = project({ ...FILES, 'tax/CA.js': code });
  expectError(
    await failure(async () => (await app.open()).createReport('tax.CA')),
    errorCode,
    '7:9',
    './tax/CA.ts',
  );
});

test('if none exists, the error names them all', async () => {
  const error = await failure(async () =>
    (await open('reports: { a: { module: [./a.js, b, ./c.js] } }')).createReport('a'),
  );
  expectError(error, 'MODULE_NOT_FOUND', '1:17', 'any of the modules "./a.js", "b", "./c.js"');
});

test.each(['[]', '[./echo.js, ""]'])('the list %s is refused', async (list) => {
  expect((await failure(open(`reports: { a: { module: ${list} } }`))).code).toBe('CONFIG_INVALID');
});

loadedOnly('the modules option counts, and a module outside allow is an error', async () => {
  const app = project({
    ...FILES,
    'reports.yaml': 'reports: { a: { module: [./db.js, ./tax/CA.js] }, b: { module: [listed, ./db.js] } }',
  });
  const locator = await app.open({
    allow: ['tax'],
    modules: { listed: () => ({ default: class Listed {} }) },
  });
  expect((await failure(locator.createReport('a'))).code).toBe('MODULE_NOT_ALLOWED');
  expect((await locator.createReport('b')).constructor.name).toBe('Listed');
});

loadedOnly('a reload chooses again, and makes a service anew whose module has changed', async () => {
  const app = project(FILES);
  const locator = await app.open();
  await Promise.all([locator.preload(), locator.getService('db')]);
  app.write(classFiles('tax/WA', 'local-db'));
  rmSync(app.path('tax/CA.js'));
  expect(await namesOf(locator)).toEqual(['tax/general', 'tax/CA', 'tax/general']);
  await locator.reload();
  expect([...(await namesOf(locator)), (await locator.getService('db')).name]).toEqual([
    'tax/general',
    'tax/general',
    'tax/WA',
    'local-db',
  ]);
});

loadedOnly('check warns of a candidate that no key uses, unless it is the last', async () => {
  const warningsOf = async (files) =>
    (
      await (await project({ ...FILES, ...classFiles('local-db'), ...files }).open()).check({ strict: true })
    ).map(({ line, severity, message }) => [
      line,
      severity,
      /no key uses the module (\S+)\./.exec(message)[1],
    ]);
  expect(await warningsOf({})).toEqual([]);
  expect(await warningsOf({ 'reports.yaml': CONFIG.replace('./tax/$', './txa/$') })).toEqual([
    [7, 'warning', '"./txa/${matrix.state}.ts"'],
  ]);
});

loadedOnly('list shows the module that is taken', async () => {
  expect((await project(FILES).sharedCli('list')).stdout).toMatch(
    /^tax\.AL +\.\/tax\/general\.js\ntax\.CA +\.\/tax\/CA\.ts$/m,
  );
});
