import { LocatorError } from 'report-locator';
import { expect, test } from 'vitest';
import { BUILT, expectError, failure, loadedOnly, open, project } from '../support/project.js';

const FILES = {
  'two.js': 'export class Sales {}\nexport class Costs {}\nexport const answer = 42;',
  'throws.js': 'throw new Error("no licence")',
  'needs.js': 'import "not-installed"; export default class {}',
  'bad.js': 'export default class Bad { constructor() { throw new RangeError("year too early"); } }',
  'later.js':
    'export default async () => ({}); export const nothing = () => {}; export const rejects = () => Promise.reject("refused");',
};
const entry = (...lines) => `reports:\n  a:\n${lines.map((line) => `    ${line}\n`).join('')}`;

// biome-ignore format: a table
test.each([
  ['CONFIG_SYNTAX', 'reports:\n  a: [1, 2\n', '3:1', 'end with a ]'],
  ['CONFIG_INVALID', entry('modul: ./echo.js'), '3:5', 'Did you mean "module"?'],
  ['CONFIG_INVALID', entry('params: { a: 1 }'), '2:3', 'has no module'],
  ['CONFIG_INVALID', `${entry('extends: bass')}  base: ./echo.js`, '3:14', 'Did you mean "base"?'],
  ['CONFIG_INVALID', entry('module: ./echo.js', 'dispose: close'), '4:5', 'dispose is not known'],
  ['CONFIG_NOT_FOUND', 'include: [more.yaml]', '1:11', 'there is no such file'],
  ['CYCLE', `${entry('extends: b')}  b: { extends: a }`, '4:17', 'a → b → a'],
  ['LIMIT_EXCEEDED', 'x-a: &a [*a]', '1:10', 'refers to itself'],
  ['UNKNOWN_KEY', entry('module: ./echo.js', 'inject: { db: base }'), '4:19', 'unknown service "base"'],
  ['ENV_MISSING', entry('module: ./echo.js', 'params:', '  x: ${NOT_SET}'), '5:10', 'NOT_SET is not set'],
  ['MODULE_NOT_FOUND', entry('module: ./ecoh.js'), '3:13', 'Did you mean "./echo.js"?'],
  ['MODULE_NOT_FOUND', entry('module: not-installed'), '3:13', 'Is it installed?'],
  ['MODULE_NOT_FOUND', entry('module: node:nothing'), '3:13', 'built-in'],
  ['MODULE_NOT_FOUND', entry('module: https://example.com/a.js'), '3:13', 'A URL must be'],
  ['MODULE_NOT_FOUND', entry('module: ".\\reports\\a.js"'), '3:13', 'a backslash starts an escape'],
  ['MODULE_FAILED', entry('module: ./throws.js'), '3:13', 'no licence'],
  ['MODULE_FAILED', entry('module: ./needs.js'), '3:13', "'not-installed'"],
  ['EXPORT_NOT_FOUND', entry('module: ./two.js', 'export: Sale'), '4:13', 'Did you mean "Sales"? It exports: Costs, Sales, answer'],
  ['EXPORT_NOT_FOUND', entry('module: ./two.js'), '3:13', 'Set "export" to one of: Costs, Sales'],
  ['EXPORT_NOT_FOUND', entry('module: ./echo.js', 'export: Echo'), '4:13', 'It exports: default'],
  ['EXPORT_INVALID', entry('module: ./two.js', 'export: answer'), '4:13', 'the number 42, not a class'],
  ['EXPORT_INVALID', entry('module: ./echo.js', 'factory: true'), '3:13', 'Remove "factory"'],
  ['EXPORT_INVALID', entry('module: ./later.js', 'export: nothing'), '4:13', 'returned undefined'],
  ['SCHEMA_INVALID', entry('module: ./echo.js', 'schema: { requird: [x] }'), '4:15', 'Did you mean "required"?'],
  ['PARAMS_INVALID', entry('module: ./echo.js', 'params: { n: 0 }', 'schema: { properties: { n: { minimum: 1 } } }'), '4:18', 'n must be >= 1'],
  ['CREATE_FAILED', entry('module: ./bad.js'), '3:13', 'year too early'],
  ['CREATE_FAILED', entry('module: ./later.js', 'export: rejects'), '4:13', 'refused'],
])('%s for %j', async (code, yaml, position, part) => {
  const app = project({ ...FILES, 'reports.yaml': yaml });
  const error = await failure(async () => (await app.open({ env: {} })).createReport('a'));
  expectError(error, code, position, part);
  expect(error.file).toBe(app.fileOf('reports.yaml'));
  expect(error.message).toContain(`reports.yaml:${position}: `);
});

test('an error names its key and keeps its cause', async () => {
  const error = await failure((await open(entry('module: ./bad.js'), FILES)).createReport('a'));
  expect(error).toMatchObject({
    name: 'LocatorError',
    key: 'a',
    issues: [],
    cause: new RangeError('year too early'),
  });
});

test.each([
  [
    'new AggregateError([new Error("refused ::1"), new Error("refused 127.0.0.1")])',
    'refused ::1, refused 127.0.0.1',
  ],
  ['new AggregateError([new Error("a")], "All failed")', 'All failed: a'],
  ['new Error("", { cause: new Error("deeper") })', 'deeper'],
  ['Object.assign(new Error(), { code: "EPIPE" })', 'EPIPE'],
  ['new RangeError()', 'RangeError'],
])('a message is found for %s', async (thrown, words) => {
  const locator = await open('reports: { a: ./a.js }', {
    'a.js': `export class A { constructor() { throw ${thrown}; } }`,
  });
  expectError(await failure(locator.createReport('a')), 'CREATE_FAILED', '1:15', `threw: ${words}`);
});

test('UNKNOWN_KEY suggests the nearest key', async () => {
  const error = await failure((await open('reports: { sales: ./echo.js }')).createReport('slaes'));
  expectError(error, 'UNKNOWN_KEY', undefined, 'Did you mean "sales"?');
  expect(error.key).toBe('slaes');
});

test('NOT_PRELOADED, for a key not prepared and for an async factory', async () => {
  const locator = await open(
    `${entry('module: ./later.js')}  b: { module: ./later.js, export: rejects }`,
    FILES,
  );
  expectError(await failure(() => locator.createReportSync('a')), 'NOT_PRELOADED', '2:3', 'preload()');
  await locator.preload();
  expectError(await failure(() => locator.createReportSync('a')), 'NOT_PRELOADED', '3:13', 'is async');
  expectError(await failure(() => locator.createReportSync('b')), 'NOT_PRELOADED', '4:36', 'is async');
});

test('DISPOSED, from all that does work', async () => {
  const locator = await open(entry('module: ./echo.js'));
  await locator.preload();
  await locator.dispose();
  const names = ['createReport', 'createReportSync', 'generate', 'display', 'getService', 'describe'];
  for (const name of [...names, 'stream', 'preload', ...(BUILT ? [] : ['check', 'reload'])]) {
    expectError(await failure(() => locator[name]('a')), 'DISPOSED', undefined, 'has been disposed');
  }
  if (BUILT) return;
  expectError(
    await failure(() => locator.register('b', class {})),
    'DISPOSED',
    undefined,
    'has been disposed',
  );
});

loadedOnly('all shape errors come at once, also from included files', async () => {
  const error = await failure(
    open('include: [b.yaml]\nreprots: {}\nbaseDir: 3', { 'b.yaml': 'reports: []' }),
  );
  expect(error.issues.map(({ path }) => path)).toEqual(['reprots', 'baseDir', 'reports']);
  expect(error.message).toMatch(/3 problems.*reports\.yaml:2:1.*reports\.yaml:3:10.*b\.yaml:1:1/s);
});

loadedOnly('what generate or display throws passes through', async () => {
  const thrown = new TypeError('mine');
  const fail = () => {
    throw thrown;
  };
  const locator = await open('reports:');
  locator.register('a', () => ({ generate: fail }));
  locator.register('b', () => ({ generate: () => 1, display: fail }));
  await expect(locator.generate('a')).rejects.toBe(thrown);
  await expect(locator.display('b')).rejects.toBe(thrown);
});

test('a subclass of LocatorError matches only its own instances', () => {
  class Mine extends LocatorError {}
  const results = [new Mine('CYCLE', ''), new LocatorError('CYCLE', '')].map(
    (error) => error instanceof Mine,
  );
  expect(results).toEqual([true, false]);
});
