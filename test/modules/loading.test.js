import { cpSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Report } from 'report-locator';
import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf, project, ROOT } from '../support/project.js';

const named = (name) => ECHO.replace('Echo', name);
const classOf = async (locator, key = 'a') => (await (await locator).createReport(key)).constructor.name;

describe('specifiers', () => {
  const files = {
    'dir/built.js': named('Built'),
    'dir/source.ts': named('Source'),
    'dir/index.js': named('Index'),
    'twin.js': named('File'),
    'package.json': { type: 'module', imports: { '#own/*': './dir/*.js' } },
    'node_modules/twin/index.js': 'module.exports = class Package {}',
    'node_modules/esm/package.json': { type: 'module', exports: { './sub': { import: './x.js' } } },
    'node_modules/esm/x.js': named('ImportOnly'),
    'node_modules/cjs/package.json': { exports: { require: './x.js' } },
    'node_modules/cjs/x.js': 'module.exports = class RequireOnly {}',
  };
  test.each([
    ['./dir/built', 'Built'],
    ['dir/built.js', 'Built'],
    ['.\\dir\\built.js', 'Built'],
    ['./dir/built.ts', 'Built'],
    ['./dir/source.js', 'Source'],
    ['./dir/source', 'Source'],
    ['./dir', 'Index'],
    ['twin', 'File'],
    ['#own/built', 'Built'],
    ['esm/sub', 'ImportOnly'],
    ['cjs', 'RequireOnly'],
    ['data:text/javascript,export class Inline {}', 'Inline'],
  ])('%s', async (module, name) => {
    expect(await classOf(open({ reports: { a: module } }, files))).toBe(name);
  });

  test('an absolute path and a file URL', async () => {
    const app = project();
    const reports = { a: app.path('echo.js'), b: pathToFileURL(app.path('echo.js')).href };
    const locator = await app.open({ config: { reports } });
    expect([await classOf(locator), await classOf(locator, 'b')]).toEqual(['Echo', 'Echo']);
  });

  test('a module that appears later is found on the next call', async () => {
    const app = project({ 'reports.yaml': 'reports: { a: ./late.js }' });
    const locator = await app.open();
    await failure(locator.createReport('a'));
    app.write({ 'late.js': named('Late') });
    expect(await classOf(locator)).toBe('Late');
  });
});

describe('exports', () => {
  const compiled = 'Object.defineProperty(exports, "__esModule", { value: true });';
  // biome-ignore format: a table
  test.each([
    ['the only function', 'm.js', 'export class A {}; export const n = 1; export { A as Alias };', {}],
    ['module.exports', 'm.cjs', 'module.exports = class A {}; module.exports.helper = () => 1;', {}],
    ['the only function of CommonJS', 'm.cjs', 'module.exports = { A: class A {}, n: 1 }', {}],
    ['a name that Node cannot see in CommonJS', 'm.cjs', 'Object.assign(exports, { A: class A {}, B: class {} })', { export: 'A' }],
    ['a doubled default', 'm.cjs', `${compiled} exports.default = class A {}; exports.B = class {};`, {}],
    ['a doubled default, by name', 'm.cjs', `${compiled} exports.default = class A {};`, { export: 'default' }],
    ['compiled without a default', 'm.cjs', `${compiled} exports.A = class A {};`, {}],
    ['export = in TypeScript', 'm.cts', 'class A { x: number = 1 }; export = A;', {}],
    ['a dotted path', 'm.js', 'export const all = { inner: { A: class A {} } }', { export: 'all.inner.A' }],
    ['an inherited static method, with its this', 'm.js', 'class B { static create() { return new this(); } } export class A extends B {}', { export: 'A.create' }],
    ['an arrow function', 'm.js', 'export default () => new (class A {})()', {}],
    ['an async function', 'm.js', 'export default async function () { return new (class A {})(); }', {}],
    ['factory: true', 'm.js', 'export default function () { if (new.target) throw 1; return new (class A {})(); }', { factory: true }],
    ['an old-style constructor', 'm.js', 'export function A() {}', {}],
  ])('%s', async (_, file, code, fields) => {
    expect(await classOf(open({ reports: { a: { module: file, ...fields } } }, { [file]: code }))).toBe('A');
  });

  test("a name never falls back to a property of an ES module's default", async () => {
    const locator = await open('reports: { a: { module: m.js, export: A } }', {
      'm.js': 'export default { A: class {} }',
    });
    expect((await failure(locator.createReport('a'))).code).toBe('EXPORT_NOT_FOUND');
  });

  test('positional passes arguments in order, and refuses a param that it would drop', async () => {
    const locator = await open('reports: { a: { module: m.js, positional: [x, y, z], params: { y: 2 } } }', {
      'm.js': 'export default (...params) => ({ params })',
    });
    expect(await paramsOf(locator, 'a', { x: 1 })).toStrictEqual([1, 2]);
    expect((await failure(locator.createReport('a', { zz: 1 }))).message).toContain(
      'zz is not known. Did you mean "z"?',
    );
  });
});

describe('classes that others wrote', () => {
  test('CommonJS, an ESM-only package and a built-in', async () => {
    const reports = {
      summary: { module: 'istanbul-reports/lib/text-summary', params: { file: 'out.txt' } },
      dsv: { module: 'd3-dsv', export: 'dsvFormat', factory: true, positional: ['by'], params: { by: '|' } },
      url: {
        module: 'node:url',
        export: 'URL',
        positional: ['input', 'base'],
        params: { base: 'https://example.com' },
      },
    };
    const locator = await project(
      { 'reports.json': { reports } },
      { link: ['istanbul-reports', 'd3-dsv'] },
    ).open();
    expect(await classOf(locator, 'summary')).toBe('TextSummaryReport');
    expect((await locator.createReport('summary')).file).toBe('out.txt');
    expect((await locator.createReport('dsv')).parseRows('a|b')).toEqual([['a', 'b']]);
    expect((await locator.createReport('url', { input: '/a' })).href).toBe('https://example.com/a');
  });
});

describe('loading', () => {
  test.each([
    ['m.js', 'throw new Error("x")'],
    ['m.js', 'JSON.parse("{")'],
    ['m.js', 'await import("./helper.ts")'],
    ['m.ts', 'JSON.parse("{")'],
  ])('%s with %s runs once', async (file, code) => {
    const log =
      'import { appendFileSync } from "node:fs"; appendFileSync(new URL("./log", import.meta.url), "x");';
    const app = project({
      'reports.yaml': `reports: { a: ${file} }`,
      [file]: `${log} ${code}`,
      'helper.ts': 'enum E {}',
    });
    expect((await failure((await app.open()).createReport('a'))).code).toBe('MODULE_FAILED');
    expect(readFileSync(app.path('log'), 'utf8')).toBe('x');
  });

  test('TypeScript reports that load together see their shared import whole', async () => {
    const report = 'import { Base } from "./base"; export class R extends Base {}';
    const locator = await open('reports: { a: a.ts, b: b.ts }', {
      'base.ts': 'await new Promise((resolve) => setTimeout(resolve, 50)); export class Base {}',
      'a.ts': report,
      'b.ts': report,
    });
    expect(await Promise.all([classOf(locator, 'a'), classOf(locator, 'b')])).toEqual(['R', 'R']);
  });

  test('a TypeScript module may use a locator while it loads', async () => {
    const locator = open('reports: { a: a.ts, b: b.ts }', {
      'a.ts': `import { createLocator } from 'report-locator';
        const b = await (await createLocator({ cwd: new URL('.', import.meta.url) })).createReport('b');
        export default () => b;`,
      'b.ts': named('B'),
    });
    expect(await classOf(locator)).toBe('B');
  });

  test('concurrent calls share one import, through importModule', async () => {
    const urls = [];
    const importModule = async (url) => ({ default: class Mocked {}, n: urls.push(url) });
    const locator = await open('reports: { a: ./echo.js, b: echo }', {}, { importModule });
    expect(await Promise.all(['a', 'a', 'b'].map((key) => classOf(locator, key)))).toEqual([
      'Mocked',
      'Mocked',
      'Mocked',
    ]);
    expect(urls).toEqual([expect.stringMatching(/^file:.*\/echo\.js$/)]);
  });

  test('modules serves what is not on disk, and is asked again after a failure', async () => {
    let calls = 0;
    const modules = {
      './gone.ts': async () =>
        calls++ ? { Bundled: class Bundled {} } : Promise.reject(new Error('offline')),
    };
    const locator = await open('reports: { a: ./gone.ts }', {}, { modules });
    expect((await failure(locator.createReport('a'))).code).toBe('MODULE_FAILED');
    expect(await classOf(locator)).toBe('Bundled');
  });
});

describe('the base class', () => {
  const files = {
    'base.js': 'export class Base {}',
    'm.js': `import { Base } from './base.js';
      export class Good extends Base {} export class Bad {}
      export const good = () => new Good(); export const bad = async () => new Bad();`,
  };
  const yaml = `base: { module: ./base.js }\nreports:\n${['Good', 'Bad', 'good', 'bad']
    .map((name) => `  ${name}: { module: m.js, export: ${name} }\n`)
    .join('')}`;

  test('holds for classes and for what factories return', async () => {
    const locator = await open(yaml, files);
    expect([await classOf(locator, 'Good'), await classOf(locator, 'good')]).toEqual(['Good', 'Good']);
    expectError(await failure(locator.createReport('Bad')), 'EXPORT_INVALID', '4:32', 'does not extend Base');
    expectError(await failure(locator.createReport('bad')), 'EXPORT_INVALID', '6:32', 'does not extend Base');
  });

  test('the option wins, and a namesake is explained', async () => {
    const locator = await open(yaml, files, { base: class Base {} });
    expectError(await failure(locator.createReport('Good')), 'EXPORT_INVALID', '3:33', 'loaded twice');
  });

  test('Report and LocatorError are recognised across two copies of the package', async () => {
    const app = project({
      'reports.yaml': 'discover: [m.js]',
      'm.js': `import { Report, LocatorError } from 'report-locator';
        export { Report }; export class Own extends Report { generate() { return new LocatorError('CYCLE', 'x'); } }`,
    });
    const copy = app.path('node_modules/report-locator');
    rmSync(copy);
    for (const part of ['dist', 'package.json'])
      cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    const locator = await app.open({ base: Report });
    const report = await locator.createReport('Own');
    expect(Object.getPrototypeOf(report.constructor)).not.toBe(Report);
    expect([locator.keys(), report instanceof Report]).toEqual([['Own'], true]);
    await failure(Promise.reject(report.generate()));
  });

  test("under tsx, a report extends the host's own class", async () => {
    const app = project(
      {
        'reports.yaml': 'reports: { a: ./m.ts }',
        'base.ts': 'export abstract class Base {}',
        'm.ts': 'import { Base } from "./base"; enum E { A } export class Mine extends Base { e = E.A }',
        'main.ts': `import { createLocator } from 'report-locator'; import { Base } from './base';
        console.log(await (await createLocator({ base: Base })).createReport('a') instanceof Base);`,
      },
      { link: ['tsx'] },
    );
    expect(await app.node(['--import', 'tsx', 'main.ts'], { env: { NO_COLOR: '1' } })).toMatchObject({
      code: 0,
      stdout: 'true\n',
    });
  });
});

describe('a file that is neither JavaScript nor TypeScript is never compiled', () => {
  test.each([
    ['notes.txt', 'Unknown file extension ".txt"'],
    ['styled.ts', 'Unknown file extension ".css"'],
    ['types.d.ts', 'types.d.ts only declares types'],
    ['broken.json', 'broken.json: '],
  ])('%s', async (file, part) => {
    const locator = await open(`reports: { a: ./${file} }`, {
      'notes.txt': ECHO,
      'styled.ts': `import './style.css'; ${ECHO}`,
      'style.css': 'body {}',
      'types.d.ts': 'export declare class Echo {}',
      'broken.json': '{ rows',
    });
    expectError(await failure(locator.createReport('a')), 'MODULE_FAILED', '1:15', part);
  });
});

describe('register', () => {
  test('adds and replaces with a class, an entry or a path', async () => {
    const locator = await open('reports: { a: { module: ./echo.js, params: { x: 1, y: 1 } }, b: ./echo.js }');
    await locator.preload();
    locator.register('a', { extends: 'a', params: { y: 2 } });
    locator.register('b', class Own {});
    locator.register('c', './echo.js');
    expect([await paramsOf(locator, 'a'), await classOf(locator, 'b'), await classOf(locator, 'c')]).toEqual([
      { x: 1, y: 2 },
      'Own',
      'Echo',
    ]);
    expect([locator.keys(), locator.has('c'), locator.has('d')]).toEqual([['a', 'b', 'c'], true, false]);
  });

  test.each([
    [{ modul: 'x' }, 'Did you mean "module"?'],
    [{}, 'has no module'],
    [{ extends: 'gone' }, 'no report has that key'],
    [{ module: 'x', matrix: { a: [1] } }, 'a matrix belongs in the config'],
    [42, 'but is the number 42'],
  ])('refuses %j at once', async (entry, part) => {
    const locator = await open('reports:');
    expectError(await failure(() => locator.register('a', entry)), 'CONFIG_INVALID', undefined, part);
    expect(locator.has('a')).toBe(false);
  });
});
