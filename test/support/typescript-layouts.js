// Project layouts in which the wrong file could run. `npm test` runs them on this Node, and the package tests on each.

const gives = (expression) => `export class R { async generate() { return ${expression}; } }`;
const says = (text) => `export const which: string = '${text}';`;
const BASE = 'class Base { constructor() { Object.assign(this, { year: 2025 }); } }';
const YEAR = `${BASE} export class R extends Base { year!: number; generate() { return this.year ?? 'unset'; } }`;
const options = (compilerOptions, rest) => ({
  compilerOptions: { module: 'preserve', target: 'es2022', ...compilerOptions },
  ...rest,
});
const solution = (...names) => ({
  files: [],
  references: names.map((name) => ({ path: `./tsconfig.${name}.json` })),
});
const ALIAS = { paths: { '@/*': ['./src/*'] } };
const importing = (specifier) => `import { which } from '${specifier}'; ${gives('which')}`;
const DUAL = {
  'node_modules/dual/package.json': {
    type: 'module',
    exports: { development: './dev.js', default: './prod.js' },
  },
  'node_modules/dual/dev.js': 'export const which = "development";',
  'node_modules/dual/prod.js': 'export const which = "package";',
};

/** A CommonJS package whose names Node cannot see, as with lodash. */
const HIDDEN = {
  'node_modules/hidden/index.js': 'Object.assign(exports, { sum: (a, b) => a + b, which: "hidden" });',
};
/** A project that was deployed without its dev dependencies. */
const WITHOUT_TYPES = {
  ...HIDDEN,
  'node_modules/@acme/db/index.js': 'exports.pool = "pool";',
  'package.json': {
    type: 'module',
    devDependencies: { '@types/hidden': '1', '@types/acme__db': '1', '@types/node': '20' },
  },
  'src/h.ts':
    'import { Pool as Db } from "@acme/db"; export { Db }; export { Row, which } from "hidden"; export { IncomingHttpHeaders, METHODS } from "node:http"; export { Stats, Mode } from "fs";',
  'src/report.ts': `import { which, METHODS, Row } from './h'; let row: Row; ${gives('[which, METHODS.includes("GET")]')}`,
};
const COMMONJS = { 'package.json': {}, 'tsconfig.json': options({ module: 'commonjs' }) };
const JS_REPORT = { 'reports.yaml': 'reports: { r: { module: ./src/report.js, export: R } }' };
const installed = (version) => ({ 'node_modules/typescript/package.json': { version } });
const TWO_WAYS = {
  'node_modules/ways/package.json': { exports: { import: './a.mjs', require: './b.cjs' } },
  'node_modules/ways/a.mjs': 'export const which = "import";',
  'node_modules/ways/b.cjs': 'exports.which = "require";',
};
const NO_MODULE = {
  ...TWO_WAYS,
  'package.json': {},
  'tsconfig.json': {},
  'src/report.ts': importing('ways'),
};
const CALLABLE = {
  ...COMMONJS,
  'node_modules/moment/index.js': 'module.exports = () => "now";',
  'src/report.ts': `import * as all from 'moment'; import moment from 'moment'; ${gives('[(all as any)(), moment()]')}`,
};
const metadataOf = (head, ...types) => ({
  'tsconfig.json': options({ experimentalDecorators: true, emitDecoratorMetadata: true }),
  'src/report.ts': `${head} const seen: string[] = []; const column = (..._: unknown[]) => {};
    (Reflect as any).metadata = (_: string, type: Function) => () => void seen.push(type.name);
    class Row { ${types.map((type, i) => `@column c${i}!: ${type};`).join(' ')} } ${gives('seen')}`,
});

export const filesOfLayout = (files) => ({
  'package.json': { type: 'module' },
  'reports.yaml': 'reports: { r: { module: ./src/report.ts, export: R } }',
  'run.mjs': `import { createLocator } from 'report-locator';
    console.log(JSON.stringify(await (await createLocator()).generate('r').catch((error) => error.message)));`,
  ...files,
});

/** A run.mjs that prints what `body` returns. `run(key, options)` gives a report's result, or the message of its error. */
const program = (body) => ({
  'run.mjs': `import fs from 'node:fs'; import { createLocator } from 'report-locator';
    const run = async (key = 'r', options) => (await createLocator(options)).generate(key).catch((error) => error.message);
    const fails = (promise) => promise.then(() => false, () => true);
    console.log(JSON.stringify(await (async () => { ${body} })()));`,
});
const TWO_REPORTS = { 'reports.yaml': 'reports: { r: ./src/report.ts, js: ./src/plain.js }' };
const SHARED = {
  'src/state.ts': 'export enum E { A } export const state = {};',
  'src/report.ts': `import { state } from './state.js'; ${gives('state')}`,
};
/** Runs the report in a second process of the same Node, under the permission model. */
const WITH_PERMISSIONS = {
  ...program(`const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
    const { execFileSync } = await import('node:child_process');
    return JSON.parse(execFileSync(process.execPath, [flag, '--allow-fs-read=*', '--no-warnings', 'inner.mjs']));`),
  'inner.mjs': program('return run();')['run.mjs'],
};

const THROW_ONCE = `if (!(globalThis as any).hasThrown) { (globalThis as any).hasThrown = true; throw new Error('not yet'); }`;
/** a.ts throws the first time that it runs, at which point b.ts, which imports it too, has already run. */
const failingCycle = (files) => ({
  'src/a.ts': `import { read } from './b'; ${THROW_ONCE} export const rate = 2; export { read };`,
  'src/b.ts': `import { rate } from './a'; export const read = () => rate;`,
  'src/report.ts': `import { read } from './a'; ${gives('read()')}`,
  ...program(`return [(await run()).endsWith('not yet'), await run()];`),
  ...files,
});
/** A package whose enum is only in its declarations. */
const constEnumIn = (type, code) => ({
  'node_modules/levels/package.json': { type },
  'node_modules/levels/index.js': code,
  'node_modules/levels/index.d.ts': `export declare const enum Level { Low, High, 'Far off' = 'far' }
    export declare const which: string; export declare enum Gone { A = 1 }`,
  'src/report.ts': `import { Level as L, which } from 'levels'; ${gives(`[L.Low, L.High, L['Far off'], which]`)}`,
});
const ES_LEVELS = constEnumIn('module', 'export const which = "package";');
const COMMONJS_LEVELS = constEnumIn('commonjs', 'exports.which = "package";');

/** name → [what src/report.ts gives, the files, flags for Node] */
// biome-ignore format: a table
export const LAYOUTS = {
  'an alias that a workspace package defines too': ['app lib', { 'tsconfig.json': options(ALIAS, { include: ['src'] }), 'src/config.ts': says('app'), 'src/report.ts': `import { which } from '@/config'; import * as lib from '../lib/src/index'; ${gives('which + " " + lib.which')}`, 'lib/tsconfig.json': options(ALIAS), 'lib/src/config.ts': says('lib'), 'lib/src/index.ts': 'export * from "@/config";' }],
  'references told apart by exclude': [2025, { 'tsconfig.json': solution('a', 'b'), 'tsconfig.a.json': options({}, { include: ['src'], exclude: ['src/report.ts'] }), 'tsconfig.b.json': options({ target: 'es2020' }, { include: ['src'] }), 'src/report.ts': YEAR }],
  'references told apart by a glob': [2025, { 'tsconfig.json': solution('a', 'b'), 'tsconfig.a.json': options({}, { include: ['src/**/*.test.ts'] }), 'tsconfig.b.json': options({ target: 'es2020' }, { include: ['src'] }), 'src/report.ts': YEAR }],
  'references that both include it, and differ': [/tsconfig.a.json and .*tsconfig.b.json both include/, { 'tsconfig.json': solution('a', 'b'), 'tsconfig.a.json': options({}), 'tsconfig.b.json': options({ target: 'es2020' }), 'src/report.ts': YEAR }],
  'extends a package by its tsconfig field': [2025, { 'tsconfig.json': { extends: 'shared' }, 'node_modules/shared/package.json': { tsconfig: './base.json' }, 'node_modules/shared/base.json': options({ target: 'es2020' }), 'src/report.ts': YEAR }],
  'a stale helper.js': ['source source', { 'src/helper.js': 'export const which = "stale";', 'src/helper.ts': says('source'), 'src/report.ts': `import { which } from './helper'; import * as js from './helper.js'; ${gives('which + " " + js.which')}` }],
  'a stale helper.js, named as such': ['source', { 'src/helper.js': 'export const which = "stale";', 'src/helper.ts': says('source'), 'src/report.ts': importing('./helper.js') }],
  '--conditions': ['development', { ...DUAL, 'src/report.ts': `enum E { A } ${importing('dual')}` }, ['--conditions=development']],
  'a static field that is declared again': ['kept', { 'tsconfig.json': options({ target: 'es2020' }), 'src/report.ts': `class Base { static rule = 'kept'; } export class R extends Base { static rule: string; generate() { return R.rule ?? 'lost'; } }` }],
  'a package that only types use': ['not run', { 'node_modules/loud/package.json': { type: 'module', main: 'a.js' }, 'node_modules/loud/a.js': 'globalThis.loud = "run"; export class A {}', 'src/report.ts': `import { A } from 'loud'; let a: A; ${gives('(globalThis as any).loud ?? "not run"')}` }],
  'an alias with the name of a package': ['alias', { ...DUAL, 'tsconfig.json': options({ paths: { dual: ['./src/own.ts'] } }), 'src/own.ts': says('alias'), 'src/report.ts': importing('dual') }],
  "Vite's template": ['app', { 'tsconfig.json': solution('node', 'app'), 'tsconfig.node.json': options({}, { include: ['vite.config.ts'] }), 'tsconfig.app.json': options(ALIAS, { include: ['src'] }), 'src/config.ts': says('app'), 'src/report.ts': importing('@/config') }],
  'paths to a .d.ts': ['package', { ...DUAL, 'tsconfig.json': options({ paths: { dual: ['./types/dual.d.ts'] } }), 'types/dual.d.ts': 'export declare const which: string;', 'src/report.ts': `enum E { A } ${importing('dual')}` }],
  'an alias of a .tsx file': ['view', { 'tsconfig.json': options(ALIAS), 'src/view.tsx': says('view'), 'src/report.ts': importing('@/view.js') }],
  'a #import of a file that tsc has yet to write': ['own', { 'package.json': { type: 'module', imports: { '#own': './dist/own.js' } }, 'tsconfig.json': options({ outDir: 'dist', rootDir: 'src' }), 'src/own.ts': says('own'), 'src/report.ts': importing('#own') }],
  'a default import of CommonJS, with no module option': ['text', { 'package.json': {}, 'tsconfig.json': { compilerOptions: { esModuleInterop: true } }, 'node_modules/old/index.js': 'exports.__esModule = true; exports.default = "text";', 'src/report.ts': `import old from 'old'; ${gives('old')}` }],
  'import.meta.resolve': ['prod.js mail.html', { ...DUAL, 'src/report.ts': `enum E { A } ${gives('["dual", "./mail.html"].map((name) => import.meta.resolve(name).split("/").pop()).join(" ")')}` }],
  'the line within a method chain': [/report\.ts:6:8/, { 'src/report.ts': 'enum E { A }\nexport class R { generate() {\n  try { return [1]\n      .map((n) => n)\n      // note\n      .reduceRight(undefined as never);\n  } catch (error: any) { return error.stack; } } }' }],
  'a cycle that calls a hoisted function': ['hoisted', { 'src/other.ts': 'import { early } from "./report"; export const which = early();', 'src/report.ts': `export function early() { return 'hoisted'; } ${importing('./other')}` }],
  'a top-level for await': [3, { 'src/report.ts': `enum E { A } let sum = 0; for await (const n of [1, 2]) sum += n; ${gives('sum')}` }],
  'top-level destructuring of an iterable, and with a rest': [[1, [2], { b: 4 }], { 'src/report.ts': `enum E { A } const [first, ...others] = new Set([1, 2]); export const { a, ...rest } = { a: 3, b: 4 }; ${gives('[first, others, rest]')}` }],
  'a function and a class in a top-level block': [['block', 'inner', 'outer'], { 'src/report.ts': `enum E { A } class Kind { is = 'outer'; } const seen: string[] = []; { const where = 'block'; seen.push(read()); function read() { return where; } class Kind { is = 'inner'; } seen.push(new Kind().is); } ${gives('[...seen, new Kind().is]')}` }],
  'exports that a loop or destructuring assigns': [[1, 3, 9], { 'src/values.ts': 'enum E { A } let a = 0; export { a }; [a] = [1]; export let b = 0; for (b of [2, 3]); export let c = 0; for (var [x, y] of [[4, 5]]) c = x + y;', 'src/report.ts': `import { a, b, c } from './values'; ${gives('[a, b, c]')}` }],
  'require.resolve of a TypeScript file': [true, { 'src/deep.ts': says('deep'), 'src/report.ts': gives('require.resolve("./deep").endsWith("deep.ts")') }],
  'a require of TypeScript that has imports': ['deep /', { 'src/deep.ts': says('deep'), 'src/middle.ts': 'import path from "node:path"; import { which } from "./deep"; export const text = which + " " + path.posix.sep;', 'src/report.ts': gives('require("./middle").text') }],
  'a require of TypeScript that awaits': [/late\.ts awaits at its top level/, { 'src/late.ts': 'export const value = await 1;', 'src/report.ts': gives('require("./late").value') }],
  'an import() with a computed name': ['deep', { 'src/parts/deep.ts': says('deep'), 'src/report.ts': `const name = 'deep'; ${gives('import(`./parts/${name}.js`).then(({ which }) => which)')}` }],
  'CommonJS that requires TypeScript': ['deep', { 'src/outer.cjs': 'exports.which = require("./inner.cjs").which;', 'src/inner.cjs': 'exports.which = require("./deep").which;', 'src/deep.ts': says('deep'), 'src/report.ts': `enum E { A } ${importing('./outer.cjs')}` }],
  'JavaScript that imports TypeScript': ['deep', { 'src/middle.js': 'export { which } from "./deep";', 'src/deep.ts': says('deep'), 'src/report.ts': importing('./middle.js') }],
  'an import of a name that does not exist': [/does not provide an export named 'rate'/, { 'src/h.ts': says('h'), 'src/report.ts': `import { rate } from './h.js'; ${gives('100 * rate')}` }],
  'the same from CommonJS': [/report\.ts:1: 'hidden' does not provide an export named 'rate'/, { ...HIDDEN, 'src/report.ts': `import { rate } from 'hidden'; ${gives('100 * rate')}` }],
  'the same from JSON': [/does not provide an export named 'rate'/, { 'src/d.json': { n: 1 }, 'src/report.ts': `import { rate } from './d.json'; ${gives('100 * rate')}` }],
  'names of CommonJS that Node cannot see': [[3, 7, 'hidden', 11, 'hidden', true], { ...HIDDEN, 'src/all.ts': 'import * as all from "hidden"; const { which } = all; export const got = [all.sum(3, 4), which];', 'src/again.ts': 'export { which } from "hidden";', 'src/late.ts': 'export const late = async () => (await import("hidden")).sum(5, 6);', 'src/report.ts': `import whole, { sum } from 'hidden'; import { got } from './all'; import { late } from './late'; import { which } from './again'; ${gives('[sum(1, 2), ...got, await late(), which, whole === require("hidden")]')}` }],
  'a computed name in a namespace of such CommonJS': [[3, true, 'hidden'], { ...HIDDEN, 'src/report.ts': `import * as _ from 'hidden'; enum E { A } const name = 'sum'; ${gives('[_[name](1, 2), Object.keys(_).includes(name), { ...(await import("hidden")) }.which]')}` }],
  'such a name behind a require, in a module that is imported later': [['hidden', 'hidden', true], { ...HIDDEN, 'src/inner.ts': 'export { which } from "hidden"; export const state = {};', 'src/h.ts': 'export * from "./inner";', 'src/report.ts': gives('[require("./h").which, (await import("./h")).which, require("./h").state === (await import("./inner")).state]') }],
  'such a name in JavaScript, in a CommonJS project': ['hidden', { ...COMMONJS, ...HIDDEN, 'src/middle.js': 'export { which } from "hidden";', 'src/report.ts': importing('./middle.js') }],
  'JSON behind a require, with and without its attribute': [[1, 1, true], { 'src/d.json': { n: 1 }, 'src/a.ts': 'import d from "./d.json" with { type: "json" }; export const { n } = d;', 'src/b.ts': 'export { n } from "./d.json"; export const state = {};', 'src/report.ts': gives('[require("./a").n, require("./b").n, require("./b").state === (await import("./b")).state]') }],
  'such a namespace behind a require': ['hidden', { ...HIDDEN, 'src/all.ts': 'import * as _ from "hidden"; export const which = _.which;', 'src/report.ts': gives('require("./all").which') }],
  'an import() of such CommonJS, from CommonJS': ['hidden', { ...HIDDEN, 'package.json': {}, 'tsconfig.json': options({ module: 'nodenext' }), 'src/report.ts': gives('(await import("hidden")).which') }],
  'a computed import() of such CommonJS, and of JSON': [['hidden', 1], { ...HIDDEN, 'src/en.json': { n: 1 }, 'src/report.ts': `enum E { A } const [name, json] = ['hidden', './en.json']; ${gives('[(await import(name)).which, (await import(json)).n]')}` }],
  'export * of such CommonJS': ['hidden', { ...HIDDEN, 'src/all.ts': 'export * from "hidden";', 'src/report.ts': `import * as all from './all'; ${gives('all.which')}` }],
  'export * of CommonJS in which Node sees some names': ['seen', { 'node_modules/client/index.js': 'exports.which = "seen"; Object.assign(exports, { more: 1 });', 'src/all.ts': 'export * from "client";', 'src/report.ts': importing('./all') }],
  'export * of a barrel that compiles to CommonJS': ['deep', { 'src/deep.cts': says('deep'), 'src/index.cts': 'export * from "./deep.cjs";', 'src/all.ts': 'export * from "./index.cjs";', 'src/report.ts': importing('./all') }],
  'its own __dirname and require, in a CommonJS project': [['own', 'b', 'hidden'], { ...COMMONJS, ...HIDDEN, 'src/b.ts': 'declare const __dirname: string; export default module.id && "b";', 'src/own.ts': 'import { createRequire } from "node:module"; const require = createRequire(__filename); export const { which } = require("hidden");', 'src/report.ts': `import b from './b'; import { which } from './own'; const __dirname = 'own'; ${gives('[__dirname, b, which]')}` }],
  'a class that is not closed': [/report\.ts:1:15: '}' expected/, { 'src/report.ts': 'export class {' }],
  'a class without a name': [/report\.ts:2:1: A class needs a name/, { ...COMMONJS, 'src/report.ts': '\nexport class {}' }],
  'text that looks like an import': ['\nimport a from "./report" assert { type: "json" }', { 'src/text.ts': 'export const text = `\nimport a from "./report" assert { type: "json" }`;', 'src/report.ts': gives('require("./text").text') }],
  'names that Node cannot see, in JavaScript that a report imports': ['hidden', { ...HIDDEN, 'src/middle.js': 'export { which } from "hidden";', 'src/report.ts': importing('./middle.js') }],
  'a name from a barrel in CommonJS': ['deep', { 'src/deep.cts': says('deep'), 'src/index.cts': 'export * from "./deep.cjs";', 'src/report.ts': importing('./index.cjs') }],
  'JSON by name, as a namespace and without its attribute': [[1, 2, 1, 1, 1], { 'src/d.json': { n: 1, 'a-b': 2 }, 'src/other.ts': 'import old from "./d.json" assert { type: "json" }; export const again = old.n;', 'src/report.ts': `import data, { n } from './d.json'; import * as all from './d.json'; import { again } from './other'; ${gives('[n, all["a-b"], data.n, again, (await import("./d.json")).n]')}` }],
  'a path in a package without its extension': ['sub', { 'node_modules/old/sub.js': 'exports.which = "sub";', 'src/report.ts': importing('old/sub') }],
  'a package that only a bundler can link': ['inner', { 'node_modules/loose/package.json': { type: 'module', main: 'a.js' }, 'node_modules/loose/a.js': 'export * from "./inner";', 'node_modules/loose/inner.js': 'export const which = "inner";', 'src/report.ts': importing('loose') }],
  'a package for import alone, from CommonJS': ['import', { ...COMMONJS, ...TWO_WAYS, 'node_modules/ways/package.json': { exports: { import: './a.mjs' } }, 'src/report.ts': importing('ways') }],
  'a JavaScript report that imports TypeScript': ['deep', { ...JS_REPORT, 'src/report.js': importing('./middle.js'), 'src/middle.js': 'export * from "./deep.ts";', 'src/deep.ts': `enum E { A } ${says('deep')}` }],
  'a JavaScript report that imports JSON without its attribute': [1, { ...JS_REPORT, 'src/report.js': `import data from './d.json'; ${gives('data.n')}`, 'src/d.json': { n: 1 } }],
  'JavaScript with JSX': ['b', { 'tsconfig.json': options({ jsx: 'react', jsxFactory: 'h' }), 'src/view.js': 'const h = (tag) => tag; export const which = <b />;', 'src/report.ts': importing('./view.js') }],
  'JavaScript with imports, in a CommonJS project': ['deep', { ...COMMONJS, 'package.json': { type: 'commonjs' }, 'src/middle.js': 'export { which } from "./deep";', 'src/deep.ts': says('deep'), 'src/report.ts': importing('./middle') }],
  'import.meta in a CommonJS project': ['report.ts', { ...COMMONJS, 'src/report.ts': gives('import.meta.url.split("/").pop()') }],
  'a default import beside it': [['b', 'b'], { ...COMMONJS, 'src/b.ts': 'export default "b";', 'src/inner.ts': 'export { default as inner } from "./b"; void import.meta.url;', 'src/report.ts': `import b from './b'; await 0; ${gives('[b, require("./inner").inner]')}` }],
  'variables with the names of CommonJS': [[2, 'object'], { 'src/report.ts': `const exports = { a: 1 }; exports.a = 2; const same = (require: unknown) => require; ${gives('[exports.a, typeof same(require("node:fs"))]')}` }],
  'module.exports in a project of ES modules': ['old', { 'src/old.ts': 'const which: string = "old"; module.exports = { which };', 'src/report.ts': importing('./old') }],
  'what bundlers give an ES module': [['string', false, 'string'], { 'src/report.ts': `declare const __filename: string; ${gives('[typeof (import.meta as any).env.PATH, require.main === module, typeof { __filename }.__filename]')}` }],
  'import.meta.resolve of a folder, and of CommonJS': [['mail', 'index.js'], { ...HIDDEN, 'src/mail/index.ts': '', 'src/report.ts': `import { sum } from 'hidden'; void sum; ${gives('["./mail", "hidden"].map((name) => import.meta.resolve(name).split("/").pop())')}` }],
  'one copy of a module that is required and then imported': [[true, true], { 'src/state.ts': 'export const state = {};', 'src/middle.ts': 'export { state } from "./state";', 'src/early.ts': 'export const early = {};', 'src/report.ts': `import { early } from './early'; ${gives('[require("./middle").state === (await import("./state")).state, require("./early").early === early]')}` }],
  'one copy of CommonJS that is imported and then required': [1, { 'src/count.cts': 'const all = globalThis as any; all.runs = (all.runs ?? 0) + 1; export {};', 'src/report.ts': `import './count.cjs'; ${gives('(require("./count.cjs"), (globalThis as any).runs)')}` }],
  'a require of TypeScript in a cycle': ['hoisted', { 'src/a.ts': 'export { which } from "./b"; export function early() { return "hoisted"; }', 'src/b.ts': 'import { early } from "./a"; export const which = () => early();', 'src/report.ts': gives('require("./a").which()') }],
  'two builds of one project': ['deep', { 'package.json': {}, 'tsconfig.json': solution('a', 'b'), 'tsconfig.a.json': options({}), 'tsconfig.b.json': options({ module: 'commonjs' }), 'src/deep.ts': says('deep'), 'src/report.ts': importing('./deep') }],
  'an import that starts with #/': ['two', { 'package.json': { type: 'module', imports: { '#/*': './src/*' } }, 'src/two.ts': says('two'), 'src/report.ts': importing('#/two.js') }],
  'the same in CommonJS': ['two', { ...COMMONJS, 'package.json': { imports: { '#/*': './src/*' } }, 'src/two.ts': says('two'), 'src/report.ts': importing('#/two.js') }],
  'no module option, in TypeScript 5': ['require', { ...NO_MODULE, ...installed('5.9.3') }],
  'no module option, in TypeScript 7': ['import', { ...NO_MODULE, ...installed('7.0.2') }],
  'a default import of CommonJS there': ['text', { ...NO_MODULE, ...installed('7.0.2'), 'node_modules/old/index.js': 'exports.__esModule = true; exports.default = "text";', 'src/report.ts': `import old from 'old'; ${gives('old')}` }],
  'TypeScript 7 that is declared but not installed': ['import', { ...NO_MODULE, 'package.json': { devDependencies: { typescript: '^7.0.2' } } }],
  'no strict option, in TypeScript 5': [['String'], { ...metadataOf('', 'string | null'), ...installed('5.9.3') }],
  'no strict option, in TypeScript 6': [['Object'], { ...metadataOf('', 'string | null'), ...installed('6.0.2') }],
  'no esModuleInterop option, in TypeScript 5': [['now', 'now'], { ...CALLABLE, ...installed('5.9.3') }],
  'the same where its version is not known': [['now', 'now'], { ...CALLABLE, ...installed('') }],
  'the metadata of types from a barrel': [['String', 'Array', 'Number', 'Date'], { ...metadataOf('import { Status, Ids, Money } from "./index";', 'Status', 'Ids', 'Money', 'Date'), 'src/index.ts': 'export * from "./types";', 'src/types.ts': 'import { Cents } from "./cents"; export enum Status { Open = "open" } export type Ids = string[]; export type Money = Cents;', 'src/cents.ts': 'export type Cents = number;' }],
  'a type that a package adds to its own module': ['hidden', { ...HIDDEN, 'node_modules/@types/hidden/index.d.ts': '/// <reference path="./more.d.ts" />\nexport const which: string;', 'node_modules/@types/hidden/more.d.ts': 'export {}; declare module "./index" { interface Row {} }', 'src/h.ts': 'export { Row, which } from "hidden";', 'src/report.ts': importing('./h') }],
  'a type of a built-in module that is exported again': ['h', { 'node_modules/@types/node/index.d.ts': 'declare module "node:http" { export interface Headers {} }', 'src/h.ts': `export { Headers } from 'node:http'; ${says('h')}`, 'src/report.ts': importing('./h') }],
  'types that are exported again, where @types is not installed': [['hidden', true], WITHOUT_TYPES],
  'the same behind a require': ['hidden', { ...WITHOUT_TYPES, 'src/report.ts': gives('require("./h").which') }],
  'the same under the permission model': [['hidden', true], { ...WITH_PERMISSIONS, ...WITHOUT_TYPES }],
  'the metadata of such types': [['Object', 'Object', 'Server'], { ...WITHOUT_TYPES, ...metadataOf('import { Result } from "hidden"; import { IncomingHttpHeaders, Server } from "node:http";', 'Result', 'IncomingHttpHeaders', 'Server') }],
  'a value that does not exist, in such a project': [/does not provide an export named 'rate'/, { ...WITHOUT_TYPES, 'src/report.ts': `import { rate } from 'hidden'; export { rate }; ${gives('100 * rate')}` }],
  'a name that does not exist, exported again from a package that never had types': [/does not provide an export named 'rate'/, { ...HIDDEN, 'src/h.ts': 'export { rate } from "hidden";', 'src/report.ts': `import { rate } from './h'; ${gives('100 * rate')}` }],
  'the permission model': [[3, 'import', 'object', 'src', 'deep'], { ...WITH_PERMISSIONS, ...HIDDEN, ...TWO_WAYS, 'node_modules/old/index.js': 'exports.__esModule = true; exports.default = "text";', 'src/deep.ts': says('deep'), 'src/report.ts': `import { sum } from 'hidden'; import { which } from 'ways'; import old from 'old'; import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); const __dirname = import.meta.dirname; ${gives('[sum(1, 2), which, typeof old, require("node:path").basename(__dirname), (await import("./deep.js")).which]')}` }],
  'the same with a name that does not exist': [/does not provide an export named 'rate'/, { ...WITH_PERMISSIONS, 'src/h.ts': says('h'), 'src/report.ts': `import { rate } from './h.js'; ${gives('100 * rate')}` }],
  'the same with a JavaScript report': ['deep', { ...WITH_PERMISSIONS, ...JS_REPORT, 'src/report.js': importing('./middle.js'), 'src/middle.js': 'export * from "./deep.ts";', 'src/deep.ts': `enum E { A } ${says('deep')}` }],
  "the app's own imports stay as strict as they were": [[true, true, true, true, 'function'], { ...SHARED, ...HIDDEN, 'app/a.js': 'import "./b";', 'app/b.js': '', 'app/json.js': 'import "../package.json";', 'app/named.js': 'import { sum } from "hidden";', 'app/loose.cjs': 'require("./typed");', 'app/typed.ts': '', 'app/plain.cjs': 'exports.resolve = require.cache && require.resolve;', ...program(`await run(); const failures = ['a.js', 'json.js', 'named.js', 'loose.cjs'].map((name) => fails(import('./app/' + name))); return [...(await Promise.all(failures)), typeof (await import('./app/plain.cjs')).resolve];`) }],
  'a JavaScript report shares one, whichever comes first': [true, { ...SHARED, ...TWO_REPORTS, 'src/plain.js': `import { state } from './state.ts'; ${gives('state')}`, ...program(`const [first, second] = [await run('js'), await run()]; return typeof first === 'object' && first === second;`) }],
  'an importModule that cannot load TypeScript': [{}, { ...SHARED, ...program(`return run('r', { importModule: (url) => import(url) });`) }],
  'a locator in a worker thread': [{}, { ...SHARED, 'inner.mjs': program(`(await import('node:worker_threads')).parentPort.postMessage(await run());`)['run.mjs'], ...program(`const { Worker } = await import('node:worker_threads'); return new Promise((done) => new Worker('./inner.mjs', { stdout: true }).on('message', done));`) }],
  'each locator keeps to its own cache': [[2, 2, 0], { ...Object.fromEntries(['a', 'b', 'c'].flatMap((dir) => Object.entries(filesOfLayout(SHARED)).map(([name, text]) => [`${dir}/${name}`, text]))), ...program(`await Promise.all([run('r', { cwd: 'a' }), run('r', { cwd: 'b' }), run('r', { cwd: 'c', cache: false })]); return ['a', 'b', 'c'].map((dir) => fs.readdirSync(dir, { recursive: true }).filter((name) => /report-locator.modules./.test(name)).length);`) }],
  'a broken import is tried again once it is mended': [[true, true, true, 'mended'], { 'src/report.ts': importing('./middle'), 'src/middle.ts': 'export * from "./h";', ...program(`const seen = []; for (const text of ['export const which: = 1;', 'import "./gone"; export let which;', 'throw new Error("x"); export let which;', 'export const which = "mended";']) { fs.writeFileSync('src/h.ts', text); const result = await run(); seen.push(result.includes('failed to load') || result); } return seen;`) }],
  'CommonJS that throws while it loads fails its report, and the process lives': [Array(5).fill('no driver'), { 'reports.yaml': `reports: { ${[0, 1, 2, 3, 4].map((i) => `r${i}: ./src/r${i}.ts`)} }`, ...Object.fromEntries(['import "db0";', 'import db from "db1"; db();', 'import { pool } from "db2"; pool();', 'import "./db3.cjs";', 'await import("db4");'].flatMap((head, i) => [[`src/r${i}.ts`, `${head} enum E { A } ${gives('1')}`], [i === 3 ? 'src/db3.cts' : `node_modules/db${i}/index.js`, 'throw new Error("no driver");']])), ...program(`const seen = []; for (const i of [0, 1, 2, 3, 4]) seen.push((await run('r' + i)).split('failed to load: ')[1]); await new Promise(setImmediate); return seen;`) }],
  'a name that does not exist behind export *, in a cycle': [/b\.ts:1: '\.\/a' does not provide an export named 'rate'/, { 'src/a.ts': 'export * from "./b"; export * from "./h";', 'src/h.ts': says('h'), 'src/b.ts': 'import { rate } from "./a"; export const total = () => 100 * rate;', 'src/report.ts': `import { total } from './a'; ${gives('total()')}` }],
  'exports that come late in a cycle are not taken for missing': [['A', '/', 'hidden', 'value'], { ...HIDDEN, 'src/a.ts': 'import { all } from "./b"; import * as path from "node:path"; export { path, all }; export * from "hidden"; export type Both = 1; export { Both } from "./both"; class A {} export default A;', 'src/both.ts': 'export const Both = "value";', 'src/b.ts': 'import A, { path, which, Both } from "./a"; export const all = () => [A.name, path.posix.sep, which, Both];', 'src/report.ts': `import { all } from './a'; ${gives('all()')}` }],
  'a variable or a property with the name of an imported type': [[1, 1], { 'tsconfig.json': options({ verbatimModuleSyntax: true }), 'src/h.ts': `export interface Row {} ${says('h')}`, 'src/report.ts': `import { Row } from './h'; class Own implements Row { Row = 1; } const hide = (Row: number) => ({ Row }); ${gives('[new Own().Row, hide(1).Row]')}` }],
  'a variable that is set later, through two barrels': [['ts', 'esm', 'cjs', 'cjs'], { 'src/own.ts': 'export let a; export const setA = () => { a = "ts"; };', 'src/db.js': 'export let b; export const setB = () => { b = "esm"; };', 'src/db.cjs': 'exports.setC = () => { exports.c = "cjs"; };', 'src/inner.ts': 'import { a, setA } from "./own"; export { a, setA }; export { b, setB } from "./db.js"; export * from "./db.cjs"; export { c as d } from "./db.cjs";', 'src/outer.ts': 'export * from "./inner";', 'src/report.ts': `import { a, b, c, d, setA, setB, setC } from './outer'; ${gives('(setA(), setB(), setC(), [a, b, c, d])')}` }],
  'barrels that export each other': ['h', { 'src/a.ts': 'export { which } from "./index"; export * from "./index";', 'src/h.ts': says('h'), 'src/index.ts': 'export * from "./a"; export * from "./h";', 'src/report.ts': importing('./index') }],
  'statements between imports, in CommonJS': [['a', 1, 'b', 2, 'awaits', 3], { ...COMMONJS, 'src/log.ts': 'export const log: unknown[] = [];', 'src/a.ts': 'import { log } from "./log"; log.push("a"); export interface A {}', 'src/b.ts': 'import { log } from "./log"; log.push("b"); export {};', 'src/c.ts': 'import { log } from "./log"; log.push(await "awaits");', 'src/report.ts': `import { log } from './log'; import './a'; log.push(1); import { A } from './unused'; export * from './b'; log.push(2); import './c'; log.push(3); ${gives('log')}` }],
  'a statement above an import, behind a require': ['prod', { ...COMMONJS, 'src/url.ts': 'export const which = process.env.LAYOUT_URL;', 'src/h.ts': 'process.env.LAYOUT_URL = "prod"; export { which } from "./url";', 'src/report.ts': gives('require("./h").which') }],
  'two reports at once, whose late imports form a cycle': [['a,b', 'a,b'], { ...COMMONJS, 'reports.yaml': 'reports: { a: ./src/a.ts, b: ./src/b.ts }', 'src/log.ts': 'export const log: string[] = [];', ...Object.fromEntries(['ab', 'ba'].map(([own, other]) => [`src/${own}.ts`, `import { log } from './log'; log.push('${own}'); import './${other}'; ${gives('log.sort().join()')}`])), ...program(`return Promise.all([run('a'), run('b')]);`) }],
  'the metadata of aliases, and of a value with the name of a type': [['Object', 'Object', 'String', 'String', 'Function', 'Boolean', 'Money'], { ...metadataOf('import { Json, Day, Role, Kind, Check, Flag, Money } from "./types";', 'Json', 'Day', 'Role', 'Kind', 'Check', 'Flag', 'Money'), 'src/make.ts': 'export const make = () => class Money {};', 'src/types.ts': 'import { make } from "./make"; export type Json = Record<string, unknown>; export type Day = Date; const ROLES = ["a", "b"] as const; export type Role = (typeof ROLES)[number]; export const Kind = { A: "a" } as const; export type Kind = (typeof Kind)[keyof typeof Kind]; export type Check = () => void; export type Flag = boolean; export interface Money {} export const Money = make();' }],
  'the metadata of an alias that is all that is imported': [['Object'], { ...metadataOf('import { Json } from "./types";', 'Json'), 'src/types.ts': 'export type Json = Record<string, unknown>;' }],
  'an enum whose values come from another file': [[2, ['x', 'y']], { 'src/base.ts': 'export enum Count { One = 1 } export enum Text { X = "x" } export const Y = "y";', 'src/report.ts': `import { Count, Text, Y } from './base'; enum A { One = Count.One, Two } enum B { X = Text.X, Z = Y } ${gives('[A.Two, Object.values(B)]')}` }],
  'a cycle in which a file throws once': [[true, 2], failingCycle()],
  'a cycle in which a file throws once, after an await': [[true, 2], failingCycle({ 'src/a.ts': `import { read } from './b'; await null; ${THROW_ONCE} export const rate = 2; export { read };` })],
  'a cycle in which a file throws once, behind a require': [[true, 2], failingCycle({ 'src/report.ts': gives('require("./a").read()') })],
  'a cycle that a require closes, in which a file throws once': [[true, 2], failingCycle({ ...COMMONJS, 'src/a.ts': `export const { read } = require('./b'); ${THROW_ONCE} export const rate = 2;`, 'src/b.ts': `const a = require('./a'); export const read = () => a.rate;` })],
  'a cycle of three in which a file throws once': [[true, 2], failingCycle({ 'src/b.ts': `export { read } from './c';`, 'src/c.ts': `import { rate } from './a'; export const read = () => rate;` })],
  'a second importer of a file that throws once': [[true, 2], failingCycle({ 'src/a.ts': `${THROW_ONCE} export const rate = 2;`, 'src/report.ts': `import './a'; import { read } from './b'; ${gives('read()')}` })],
  'a file that a failed one imports, and one that catches the failure, run once': [['state', 'report'], { 'src/state.ts': `export const runs: string[] = ((globalThis as any).runs ??= []); runs.push('state');`, 'src/a.ts': `import './state'; throw new Error('never');`, 'src/b.ts': `import { runs } from './state'; runs.push('report'); export const load = () => import('./a').catch(() => runs);`, 'src/report.ts': gives('(await (await import("./b")).load(), (await import("./b")).load())') }],
  'a declare const enum of a package': [[0, 1, 'far', 'package'], ES_LEVELS],
  'a declare const enum of a CommonJS package': [[0, 1, 'far', 'package'], COMMONJS_LEVELS],
  'a declare const enum, in CommonJS': [[0, 1, 'far', 'package'], { ...COMMONJS, ...COMMONJS_LEVELS }],
  'a declare const enum behind a barrel, and one of the project': [[1, 5], { ...ES_LEVELS, 'src/h.ts': `export { Level } from 'levels'; export declare const enum Own { A = 5 }`, 'src/report.ts': `import { Level, Own } from './h'; const both = [Level.High, Own.A]; ${gives('both')}` }],
  'a declared enum that is not const, and does not exist': [/does not provide an export named 'Gone'/, { ...ES_LEVELS, 'src/report.ts': `import { Gone } from 'levels'; ${gives('Gone.A')}` }],
  'a barrel that names an export which is gone': [/index\.ts:2: '\.\/h' does not provide an export named 'rate'/, { 'src/h.ts': says('h'), 'src/index.ts': '\nexport { rate as vat } from "./h";', 'src/report.ts': `import { vat } from './index'; ${gives('100 * vat')}` }],
  'a property that CommonJS sets later, unseen by Node': ['open', { 'src/db.cjs': 'const db = (module.exports = { init() { db.pool = "open"; } });', 'src/report.ts': `import { init, pool } from './db.cjs'; ${gives('(init(), pool)')}` }],
  'a getter of CommonJS is not called before the code reads it': ['set', { 'src/db.cjs': 'let url; module.exports = { get url() { return (url ??= process.env.LAYOUT_URL ?? "unset"); } };', 'src/report.ts': `import { url } from './db.cjs'; process.env.LAYOUT_URL = 'set'; ${gives('url')}` }],
  'the keys of a barrel come in the order of their values': [['f', 'a', 'b', 'total'], { 'src/a.ts': 'export const a = 1;', 'src/b.ts': 'export const b = 1; export function f() {}', 'src/index.ts': 'export * from "./a"; export * from "./b"; export const total = 1;', 'src/report.ts': `import * as all from './index'; ${gives('Object.keys(all)')}` }],
  'CommonJS that uses an import above its line': [4, { ...COMMONJS, 'src/h.ts': 'export const rate = 2;', 'src/report.ts': `const twice = rate * 2; import { rate } from './h'; ${gives('twice')}` }],
  'the same in a function that it calls': [/reading 'rate'/, { ...COMMONJS, 'src/h.ts': 'export const rate = 2;', 'src/report.ts': `const twice = (() => rate * 2)(); import { rate } from './h'; ${gives('twice')}` }],
  'two builds of a file with a late import': ['deep', { 'package.json': {}, 'tsconfig.json': solution('a', 'b'), 'tsconfig.a.json': options({ module: 'esnext' }), 'tsconfig.b.json': options({ module: 'commonjs' }), 'src/deep.ts': says('deep'), 'src/report.ts': `const VERSION = 1; ${importing('./deep')}` }],
  'a default import beside import = of the same package': [['hidden', 'hidden'], { ...COMMONJS, ...HIDDEN, 'src/report.ts': `import a from 'hidden'; import b = require('hidden'); ${gives('[a.which, b.which]')}` }],
  'an imported name in the debugger': ['h', { 'src/h.ts': says('h'), 'src/report.ts': `import { which } from './h'; export class R { generate() { debugger; return which; } }`, ...program(`const session = new (await import('node:inspector')).Session(); let seen; session.connect(); session.post('Debugger.enable'); session.on('Debugger.paused', ({ params: { callFrames: [{ callFrameId }] } }) => session.post('Debugger.evaluateOnCallFrame', { callFrameId, expression: 'which' }, (_, { result }) => { seen = result.value; })); await run(); return seen;`) }],
};
