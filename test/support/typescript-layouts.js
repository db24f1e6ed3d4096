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
};

export const filesOfLayout = (files) => ({
  'package.json': { type: 'module' },
  'reports.yaml': 'reports: { r: { module: ./src/report.ts, export: R } }',
  'run.mjs': `import { createLocator } from 'report-locator';
    console.log(JSON.stringify(await (await createLocator()).generate('r').catch((error) => error.message)));`,
  ...files,
});
