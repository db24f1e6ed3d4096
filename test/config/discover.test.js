import { describe, expect, test } from 'vitest';
import { expectError, failure, open, paramsOf, project } from '../support/project.js';

const IMPORT = "import { Report } from 'report-locator';";
const report = (name, how = 'export') => `${IMPORT} ${how} class ${name} extends Report { generate() {} }`;

describe('discover', () => {
  test('takes each concrete subclass once, and nothing else', async () => {
    const locator = await open('baseDir: r\ndiscover: ["**/*", "!**/*.test.js", "!old"]', {
      'r/sales.js': `${report('Sales')} export default Sales;`,
      'r/deep/costs.ts': report('Costs', 'export default'),
      'r/nameless.js': report('', 'export default'),
      'r/index.js':
        "export { Sales, Sales as Alias } from './sales.js'; export { Report } from 'report-locator';",
      'r/others.js': `${IMPORT} export class Half extends Report {} export class Plain { generate() {} }
        export const arrow = () => 1, n = 1; export function helper() {}`,
      'r/types.d.ts': 'export declare class Broken extends {',
      'r/notes.md': 'not code',
      'r/sales.test.js': 'throw 1',
      'r/old/gone.js': report('Gone'),
    });
    expect(locator.keys().sort()).toEqual(['Costs', 'Sales', 'nameless']);
    expect(await locator.check()).toEqual([]);
    expect(await paramsOf(locator, 'Costs', { x: 1 })).toEqual({ x: 1 });
  });

  test('with a base of its own, generate is not needed', async () => {
    const locator = await open('base: { module: r/base.js }\ndiscover: [r/*.js]', {
      'r/base.js': 'export class Base {}',
      'r/a.js': "import { Base } from './base.js'; export class A extends Base {}",
      'r/b.js': report('B'),
    });
    expect(locator.keys()).toEqual(['A']);
  });

  test('a dropped file is a report after a reload, and a written entry is laid over it', async () => {
    const app = project({
      'reports.yaml': 'discover: [r/*.js]\nreports: { A: { params: { x: 1 } } }',
      'r/a.js': report('A'),
    });
    const locator = await app.open();
    app.write({ 'r/b.js': report('B') });
    await locator.reload();
    expect([locator.keys(), await paramsOf(locator, 'A')]).toEqual([['A', 'B'], { x: 1 }]);
  });

  test('a file that fails is kept as an error, and takes nothing else down', async () => {
    const locator = await open('discover: [r/*.js]\nreports: { Lost: { params: { x: 1 } } }', {
      'r/a.js': report('A'),
      'r/broken.js': 'throw new Error("no licence")',
    });
    expect(await paramsOf(locator, 'A')).toEqual({});
    expectError(
      (await locator.check())[0],
      'MODULE_FAILED',
      '1:12',
      '"./r/broken.js" failed to load: no licence',
    );
    expectError(await failure(locator.createReport('Broken')), 'UNKNOWN_KEY', undefined, 'no licence');
    expect((await failure(locator.createReport('Lost'))).code).toBe('CONFIG_INVALID');
  });

  test.each([
    [['../r/**/*.js', '!**/*.test.js'], 'B,C,D'],
    [['../r/**/*.js', '!../r/a', '!../r/**/*.test.js'], 'C,D'],
    [['../r/{a/b,c}/*.js'], 'B,C'],
    [['../r/{a/b,gone}/*.js'], 'B'],
    [['{../r/c,../r/a/{b,x}}/*.js'], 'B,C'],
    [['../r/**/*.js', '!../r/{a/b,c}/*', '!**/*.{test,spec}.js'], 'D'],
  ])('%j, from a folder beside them', async (discover, keys) => {
    const app = project({
      'config/reports.yaml': { discover },
      'r/a/b/b.js': report('B'),
      'r/c/c.js': report('C'),
      'r/d.js': report('D'),
      'r/d.test.js': 'throw new Error("a test has run")',
    });
    const locator = await app.open();
    expect([locator.keys().sort().join(), await locator.check()]).toEqual([keys, []]);
  });

  test('a misspelt folder is a problem', async () => {
    const locator = await open('discover: [Sales/*.js]', { 'sales/a.js': report('A') });
    expectError((await locator.check())[0], 'MODULE_NOT_FOUND', '1:12', '/sales"?');
  });

  test('a subclass of a second copy of the base does not vanish in silence', async () => {
    const files = { 'r/a.js': 'class Base {} export class A extends Base {}' };
    const locator = await open('discover: [r/*.js]', files, { base: class Base {} });
    expectError((await locator.check())[0], 'EXPORT_INVALID', '1:12', 'loaded twice');
  });

  test('two classes under one name are an error', async () => {
    const error = await failure(open('discover: [r/*.js]', { 'r/a.js': report('A'), 'r/b.js': report('A') }));
    expectError(error, 'CONFIG_INVALID', '1:12', 'by ./r/a.js and by ./r/b.js');
  });
});
