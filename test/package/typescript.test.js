// The same files through tsc and through the locator, on every supported Node.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { exec } from '../support/project.js';
import { filesOfLayout, LAYOUTS } from '../support/typescript-layouts.js';
import { host, must, NODES, ourVersion } from './install.js';

const gives = (expression) => `export class R { async generate() { return ${expression}; } }`;
const BASE = 'class Base { constructor() { Object.assign(this, { year: 2025 }); } }';
const YEAR = 'export class R extends Base { year!: number; generate() { return this.year ?? "unset"; } }';
const HELPER = { 'helper.ts': 'export const answer: number = 42;' };
const TAG = (name) =>
  `export const ${name} = (tag: any, props: any, ...more: any[]) => ['${name}', tag, props, ...more];`;

const PACKAGES = `import old from 'old'; import plain from 'plain'; import { way } from 'dual';
  ${gives('[typeof old, plain.a, typeof (await import("old")).default, way]')}`;
const OLD = {
  'node_modules/old/index.js':
    'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = "text";',
  'node_modules/plain/index.js': 'module.exports = { a: 1, ["hid" + "den"]: 2 };',
  'node_modules/dual/package.json': { exports: { import: './a.mjs', require: './b.cjs' } },
  'node_modules/dual/a.mjs': 'export const way = "import";',
  'node_modules/dual/b.cjs': 'exports.way = "require";',
};

/** name → [the value, compiler options, report.ts, further files] */
// biome-ignore format: a table
const CASES = {
  'a standard decorator': [42, {}, `const double = (method: any) => function (this: any) { return method.call(this) * 2; };
    export class R { @double generate() { return 21; } }`],
  'decorators of a class, a field and an accessor': [['class R', 2, 3], {}, `const seen: unknown[] = [];
    const note = (_: unknown, { kind, name }: any) => void seen.push(kind + ' ' + name);
    const plus = () => (n: number) => n + 1;
    const more = () => ({ init: (n: number) => n + 2 });
    @note export class R { @plus a = 1; @more accessor b = 1; generate() { return [...seen, this.a, this.b]; } }`],
  'an accessor': [[1, []], {}, 'export class R { accessor n = 1; generate() { return [this.n, Object.keys(this)]; } }'],
  'experimental decorators': [['id', 0], { experimentalDecorators: true }, `const seen: unknown[] = [];
    const column = (_: object, name: string) => void seen.push(name);
    const inject = (_: object, __: unknown, index: number) => void seen.push(index);
    export class R { @column id!: number; constructor(@inject params: object) {} generate() { return seen; } }`],
  'decorator metadata': [['Number', 'Db', 'Object', 'Date'], { experimentalDecorators: true, emitDecoratorMetadata: true },
    `import './reflect.js'; import { Db, type Shape } from './db.js'; import { seen } from './reflect.js';
    const column = (..._: unknown[]) => {};
    export class R { @column id!: number; @column db!: Db; @column shape!: Shape; @column at!: Date; generate() { return seen; } }`,
    { 'db.ts': 'export class Db {} export interface Shape { a: 1 }',
      'reflect.ts': 'export const seen: string[] = []; (Reflect as any).metadata = (_: string, type: Function) => () => void seen.push(type.name);' }],
  'a field that the base sets, for es2020': [2025, { target: 'es2020' }, BASE + YEAR],
  'the same for es2022': ['unset', {}, BASE + YEAR],
  'the same without useDefineForClassFields': [2025, { useDefineForClassFields: false }, BASE + YEAR],
  'the same in an imported file': [2025, { target: 'es2020', rewriteRelativeImportExtensions: true },
    'import { R as Inner } from "./inner.ts"; export class R extends Inner {}', { 'inner.ts': BASE + YEAR }],
  'the same with the target in an extended tsconfig': [2025, { target: undefined }, BASE + YEAR,
    { 'base.json': '// old\n{ "compilerOptions": { "target": "ES2020", } }' }],
  'a field that meets a setter of the base': ['set 1', { target: 'es2020' }, `class Base { log = ''; set n(n: number) { this.log = 'set ' + n; } }
    export class R extends (Base as new () => any) { n = 1; generate() { return this.log; } }`],
  'a field that is never set': [[], { target: 'es2020' }, 'export class R { note?: string; generate() { return Object.keys(this); } }'],
  'a field that reads a parameter property': [0, { target: 'es2020' },
    'export class R { size = Object.keys(this.params).length; constructor(private params: object) {} generate() { return this.size; } }'],
  'enums and namespaces': [[1, 'B', 3], {}, `import { Far } from './far.js'; enum E { A, B } namespace N { export const n = 3; }
    ${gives('[Far.One, E[1], N.n]')}`, { 'far.ts': 'export const enum Far { One = 1 }' }],
  'an import that only types use': ['not run', {}, `import { Shape } from './shape.js'; let shape: Shape; ${gives('(globalThis as any).shape ?? "not run"')}`,
    { 'shape.ts': 'export class Shape {} (globalThis as any).shape = "run";' }],
  'the same, named with its own extension': ['not run', { rewriteRelativeImportExtensions: true },
    `import { Shape } from './shape.ts'; let shape: Shape; ${gives('(globalThis as any).elided ?? "not run"')}`,
    { 'shape.ts': 'export class Shape {} (globalThis as any).elided = "run";' }],
  'the same with verbatimModuleSyntax': ['run', { verbatimModuleSyntax: true }, `import { Shape } from './shape.js'; let shape: Shape; ${gives('(globalThis as any).kept')}`,
    { 'shape.ts': 'export class Shape {} (globalThis as any).kept = "run";' }],
  'a .tsx file with a factory': [['h', 'b', null, 'hi'], { jsx: 'react', jsxFactory: 'h' }, `import { view } from './view.js'; ${gives('view')}`,
    { 'view.tsx': `${TAG('h')} export const view = <b>hi</b>;` }],
  jsxImportSource: [['jsx', 'b', { children: 'hi' }], { jsx: 'react-jsx', jsxImportSource: 'tags' }, `import { view } from './view.js'; ${gives('view')}`,
    { 'view.tsx': 'export const view = <b>hi</b>;', 'node_modules/tags/package.json': { type: 'module', exports: { './jsx-runtime': './jsx.js' } },
      'node_modules/tags/jsx.js': TAG('jsx').replace(/: any(\[\])?/g, '') }],
  'a lazy import': [42, {}, gives('(await import("./helper.js")).answer'), HELPER],
  'a lazy import of a file with an enum': [0, { rewriteRelativeImportExtensions: true }, gives('(await import("./kind.ts")).Kind.A'), { 'kind.ts': 'export enum Kind { A }' }],
  'a computed import': [42, {}, `const name = 'helper'; ${gives('(await import(`./${name}.js`)).answer')}`, HELPER],
  'a lazy import of a .tsx file': [['h', 'i', null], { jsx: 'react', jsxFactory: 'h' }, gives('(await import("./view.js")).view'),
    { 'view.tsx': `${TAG('h')} export const view = <i />;` }],
  using: [['body', 'closed'], {}, `export class R { generate() { const log: string[] = [];
    { using _ = { [Symbol.dispose]: () => log.push('closed') }; log.push('body'); } return log; } }`],
  'top-level await and import.meta': [[42, 'string'], {}, `const { answer } = await import('./helper.js'); ${gives('[answer, typeof import.meta.url]')}`, HELPER],
  'built-in modules, a data URL and JSON': [['b', 'b', 1, 2], { resolveJsonModule: true }, `import path from 'path'; import { basename } from 'node:path';
    import data from './data.json' with { type: 'json' }; enum E { A }
    ${gives('[path.basename("a/b"), basename("a/b"), (await import("data:text/javascript,export default 1")).default, data.n]')}`, { 'data.json': { n: 2 } }],
  'a binding that changes': [1, {}, `import { count, bump } from './count.js'; ${gives('(bump(), count)')}`, { 'count.ts': 'export let count = 0; export const bump = () => count++;' }],
  'CommonJS, with import = and __dirname': [[42, 'string'], {}, `import helper = require('./helper'); ${gives('[helper.answer, typeof __dirname]')}`,
    { ...HELPER, 'package.json': { type: 'commonjs' } }],
  'the default import of compiled CommonJS, in an ES module': ['object', {}, `import old from './old.cjs'; ${gives('typeof old')}`,
    { 'old.cts': 'export default "text";' }],
  'CommonJS packages in an ES module': [['object', 1, 'object', 'import'], {}, PACKAGES, OLD],
  'the same in a file that has to be transpiled': [['object', 1, 'object', 'import'], {}, `enum E { A } ${PACKAGES}`, OLD],
  'the same once something has loaded them': [['object', 1, 'object', 'import'], {}, `import '#first'; enum E { A } ${PACKAGES}`,
    { ...OLD, 'package.json': { type: 'module', imports: { '#first': 'first' } }, 'node_modules/first/index.js': 'require("old"); require("plain");' }],
  'the same in CommonJS for nodenext': [['string', 1, 'object', 'require'], {}, PACKAGES, { ...OLD, 'package.json': {} }],
  'the same for commonjs': [['string', 1, 'string', 'require'], { module: 'commonjs' }, PACKAGES, { ...OLD, 'package.json': {} }],
  'the same behind a require': [['string', 1, 'string', 'require'], { module: 'commonjs' },
    'import inner = require("./inner"); export const R = inner.R;', { ...OLD, 'package.json': {}, 'inner.ts': PACKAGES }],
  'a CommonJS export that Node cannot see, and export =': [[2, 'function'], { module: 'commonjs' },
    `import { hidden } from 'plain'; import Old from './old'; ${gives('[hidden, typeof Old]')}`,
    { ...OLD, 'package.json': {}, 'old.ts': 'class Old {} export = Old;' }],
};

const folderOf = (name) => `case${Object.keys(CASES).indexOf(name)}`;
const FILES = {
  'compiled.js': `for (const dir of process.argv.slice(2)) {
    const { R } = await import('./' + dir + '/out/report.js');
    console.log(JSON.stringify(await new R({}).generate()));
  }`,
  'located.js': `import { createLocator } from 'report-locator';
    for (const cwd of process.argv.slice(2)) {
      console.log(JSON.stringify(await (await createLocator({ cwd })).generate('r').catch((error) => error.message)));
    }`,
};
for (const [name, [, options, report, more = {}]] of Object.entries(CASES)) {
  const compilerOptions = { module: 'nodenext', target: 'es2022', outDir: 'out', noCheck: true, ...options };
  const files = {
    'package.json': { type: 'module' },
    'tsconfig.json': { ...(more['base.json'] && { extends: './base.json' }), compilerOptions },
    'reports.yaml': 'reports: { r: ./report.ts }',
    'report.ts': report,
    ...more,
  };
  for (const [file, content] of Object.entries(files)) FILES[`${folderOf(name)}/${file}`] = content;
}

const app = host([ourVersion('typescript')], FILES);

async function results(node, script) {
  const names = Object.keys(CASES);
  const lines = (await must(app.dir, node, script, ...names.map(folderOf))).split('\n');
  return Object.fromEntries(names.map((name, i) => [name, JSON.parse(lines[i])]));
}

describe('a TypeScript report means what tsc makes of it', () => {
  const expected = Object.fromEntries(Object.entries(CASES).map(([name, [value]]) => [name, value]));
  beforeAll(() => app.run('for dir in case*; do tsc -p $dir; done'));

  test.each(Object.keys(NODES))('on Node %s, with the cache empty and filled', async (node) => {
    expect(await results(NODES[node], 'compiled.js')).toEqual(expected);
    await app.run('rm -rf node_modules/.cache case*/node_modules/.cache');
    expect(await results(NODES[node], 'located.js')).toEqual(expected);
    expect(await results(NODES[node], 'located.js')).toEqual(expected);
  });
});

describe.each(Object.keys(NODES))('on Node %s', (node) => {
  let made = 0;
  /** What `run r` prints for these files. */
  async function run(files) {
    const dir = `${node}-${++made}`;
    const all = {
      'package.json': { type: 'module' },
      'reports.yaml': 'reports: { r: ./report.ts }',
      ...files,
    };
    app.write(Object.fromEntries(Object.entries(all).map(([name, text]) => [`${dir}/${name}`, text])));
    const bin = join(app.dir, 'node_modules/.bin/report-locator');
    const { stdout, stderr } = await exec(NODES[node], [bin, 'run', 'r'], { cwd: join(app.dir, dir) });
    rmSync(join(app.dir, dir), { recursive: true });
    return stdout + stderr;
  }
  const gone = (compilerOptions) => ({ 'tsconfig.json': { extends: '@tsconfig/gone', compilerOptions } });

  // biome-ignore format: a table
  test.each([
    ['__dirname and require in an ES module', { 'report.ts': gives('typeof __dirname + " " + typeof require("node:fs")') }, /^string object\n$/],
    ['a missing extends that does not matter', { ...gone(), 'report.ts': `enum E { A = "a" } ${gives('E.A')}` }, /^a\n$/],
    ['paths beside a missing extends', { ...gone({ paths: { '@/*': ['./*'] } }), ...HELPER, 'report.ts': `import { answer } from "@/helper"; ${gives('answer')}` }, /^42\n$/],
    ['a missing extends that decides', { ...gone(), 'report.ts': BASE + YEAR }, /MODULE_FAILED.*depends on "target".*"@tsconfig\/gone", which is not installed/],
    ['the same with the target given', { ...gone({ target: 'es2020' }), 'report.ts': BASE + YEAR }, /^2025\n$/],
    ['a parameter decorator without its option', { 'report.ts': 'export class R { constructor(@inject a: 1) {} }' }, /needs "experimentalDecorators"/],
    ['a syntax error', { 'report.ts': 'export class R {\n  a: = 1;\n}' }, /MODULE_FAILED.*report\.ts:2:6: Type expected/],
    ['the line of a stack trace', { 'report.ts': `enum E { A }\ninterface I {\n}\n// note\n\n${gives('new Error().stack')}` }, /report\.ts:6:/],
  ])('%s', async (_, files, printed) => {
    expect(await run(files)).toMatch(printed);
  });
});

describe.each(Object.keys(NODES))('project layouts on Node %s, with the cache empty and filled', (node) => {
  test.each(Object.keys(LAYOUTS))('%s', async (name) => {
    const [expected, files, flags = []] = LAYOUTS[name];
    const dir = `layout-${node}-${Object.keys(LAYOUTS).indexOf(name)}`;
    app.write(
      Object.fromEntries(
        Object.entries(filesOfLayout(files)).map(([file, text]) => [`${dir}/${file}`, text]),
      ),
    );
    const run = async () => JSON.parse(await must(join(app.dir, dir), NODES[node], ...flags, 'run.mjs'));
    const value = expected instanceof RegExp ? expect.stringMatching(expected) : expected;
    expect([await run(), await run()]).toEqual([value, value]);
  });
});
