// Small projects that aim at the weak spots of a loader. They hold no expected values: tsc and Node supply those.

const gives = (expression) => `export class R { async generate() { return ${expression}; } }`;
const NO_TYPE = { 'package.json': {} };
const COMMONJS = { module: 'commonjs', esModuleInterop: true };
const METADATA = { experimentalDecorators: true, emitDecoratorMetadata: true };
const HELPER = { 'h.ts': 'export const h = 1;' };
const USES_HELPER = `import { h } from './h.js'; void h;`;

/** Two TypeORM entities that import each other. As ES modules, they need TypeORM's `Relation` for that. */
const entities = (withRelation) => ({
  'user.ts': `import { Entity, PrimaryGeneratedColumn, Column, OneToMany } from 'typeorm'; import { Order } from './order.js';
    @Entity() export class User { @PrimaryGeneratedColumn() id!: number; @Column() name!: string; @OneToMany(() => Order, (o) => o.user) orders!: Order[]; }`,
  'order.ts': `import { Entity, PrimaryGeneratedColumn, Column, ManyToOne, type Relation } from 'typeorm'; import { User } from './user.js';
    @Entity() export class Order { @PrimaryGeneratedColumn() id!: number; @Column() total!: number;
      @ManyToOne(() => User, (u) => u.orders) user!: ${withRelation ? 'Relation<User>' : 'User'}; }`,
  'report.ts': `import 'reflect-metadata'; import { DataSource } from 'typeorm'; import { User } from './user.js'; import { Order } from './order.js';
    export class R { async generate() {
      const db = await new DataSource({ type: 'sqljs', entities: [User, Order], synchronize: true }).initialize();
      const user = await db.manager.save(User, { name: 'a' }); await db.manager.save(Order, { total: 5, user });
      return db.manager.find(User, { relations: { orders: true } }); } }`,
});

/** Says whether a module runs that `use` needs only for a constant or for metadata, and whether it runs before the next. */
const importedOnlyFor = (use) => ({
  'log.ts': 'export const log: string[] = [];',
  'e.ts': `import { log } from './log.js'; log.push('e');
    export enum E { A = 1 } export const enum C { A = 1 } export const V = 1; export type T = string;`,
  'next.ts': `import { log } from './log.js'; log.push('next');`,
  'report.ts': `import { C, E, T, V } from './e.js'; import './next.js'; import { log } from './log.js';
    const d = (..._: unknown[]) => {}; ${use} ${gives('log')}`,
});

const ENUM_COLUMN = {
  'status.ts': `export enum Status { Open = 'open' } export type Money = number;`,
  'report.ts': `import 'reflect-metadata'; import { Status, type Money } from './status.js'; const column = (..._: any[]) => {};
    class E { @column s!: Status; @column m!: Money; @column n!: string | null; }
    ${gives(`['s', 'm', 'n'].map((key) => Reflect.getMetadata('design:type', E.prototype, key).name)`)}`,
};

/** name → [the files, of which report.ts exports the class R; compiler options] */
// biome-ignore format: a table
export const PROBES = {
  'namespace key order': [{ 'cols.ts': `export const total = 1; export const date = 2; export const amount = 3;`, 'report.ts': `import * as cols from './cols.js'; ${gives('Object.keys(cols)')}` }],
  'namespace key order, in CommonJS': [{ ...NO_TYPE, 'cols.ts': `export const total = 1; export const date = 2; export function amount() {}`, 'report.ts': `import * as cols from './cols.js'; ${gives('Object.keys(cols)')}` }, COMMONJS],
  'undefined export in namespace': [{ 'c.ts': `export const region = process.env.NOPE; export let late: number;`, 'report.ts': `import * as c from './c.js'; ${gives('Object.keys(c)')}` }],
  'namespace is read-only': [{ ...HELPER, 'report.ts': `import * as c from './h.js'; ${gives('Reflect.set(c, "h", 2)')}` }],
  'missing named import from TS': [{ ...HELPER, 'report.ts': `import { rate } from './h.js'; ${gives('String(100 * rate)')}` }],
  'missing named import from ESM package': [{ ...HELPER, 'report.ts': `${USES_HELPER} import { renamedAway } from 'zod'; ${gives('String(renamedAway)')}` }],
  'missing default import': [{ ...HELPER, 'report.ts': `import x from './h.js'; ${gives('String(x)')}` }],
  'cycle reads const early': [{ 'a.ts': `import { vat } from './b.js'; export const base = 100; export const x = () => vat;`, 'b.ts': `import { base } from './a.js'; export const vat = base * 0.2;`, 'report.ts': `import { x } from './a.js'; ${gives('String(x())')}` }],
  'cycle, benign': [{ 'a.ts': `import { B } from './b.js'; export class A { b() { return new B(); } }`, 'b.ts': `import { A } from './a.js'; export class B { a() { return new A(); } }`, 'report.ts': `import { A } from './a.js'; ${gives('new A().b().a() instanceof A')}` }],
  'cycle through barrel': [{ 'index.ts': `export * from './base.js'; export * from './kid.js';`, 'base.ts': 'export class Base {}', 'kid.ts': `import { Base } from './index.js'; export class Kid extends Base {}`, 'report.ts': `import { Kid, Base } from './index.js'; ${gives('new Kid() instanceof Base')}` }],
  'cycle through barrel with package re-export': [{ 'index.ts': `export { schema } from './kid.js'; export { z } from 'zod';`, 'kid.ts': `import { z } from './index.js'; export const schema = () => z.string();`, 'report.ts': `import { schema } from './index.js'; ${gives('schema().parse("a")')}` }],
  'cycle calls hoisted function that uses a builtin': [{ 'a.ts': `import { v } from './b.js'; import { basename } from 'node:path'; export function name(p: string) { return basename(p); } export const x = () => v;`, 'b.ts': `import { name } from './a.js'; export const v = name('/a/b');`, 'report.ts': `import { x } from './a.js'; ${gives('x()')}` }],
  'live binding, TS': [{ 'c.ts': `export let n = 0; export const inc = () => { n++; n += 2; n ||= 9; };`, 'i.ts': `export * from './c.js';`, 'report.ts': `import { n, inc } from './i.js'; ${gives('(inc(), n)')}` }],
  'live binding of JS through export *': [{ 'db.js': `export let pool; export const connect = () => { pool = 'open'; };`, 'i.ts': `export * from './db.js';`, 'report.ts': `import { pool, connect } from './i.js'; ${gives('(connect(), String(pool))')}` }, { allowJs: true }],
  'live binding of package through export {}': [{ 'node_modules/db/package.json': { type: 'module', main: 'i.js' }, 'node_modules/db/i.js': `export let locale = 'en'; export const use = (l) => { locale = l; };`, 'i.ts': `export { locale, use } from 'db';`, 'report.ts': `import { locale, use } from './i.js'; ${gives('(use("de"), locale)')}` }],
  'live binding, import then export': [{ 'c.ts': `export let n = 0; export const inc = () => { n++; };`, 'i.ts': `import { n, inc } from './c.js'; export { n, inc };`, 'report.ts': `import { n, inc } from './i.js'; ${gives('(inc(), n)')}` }],
  'import then export, in a cycle': [{ 'a.ts': `import { c } from './i.js'; export const a = 'A'; export const get = () => c;`, 'c.ts': `export const c = 'C';`, 'i.ts': `import { a } from './a.js'; import { c } from './c.js'; export { a, c };`, 'report.ts': `import { get } from './a.js'; import { a } from './i.js'; ${gives('[get(), String(a)]')}` }],
  'export * conflict': [{ 'a.ts': `export const f = 'a';`, 'b.ts': `export const f = 'b';`, 'i.ts': `export * from './a.js'; export * from './b.js';`, 'report.ts': `import * as i from './i.js'; ${gives('String((i as any).f)')}` }],
  'export * conflict, in CommonJS': [{ ...NO_TYPE, 'a.ts': `export const f = 'a';`, 'b.ts': `export const f = 'b';`, 'i.ts': `export * from './a.js'; export * from './b.js';`, 'report.ts': `import * as i from './i.js'; ${gives('String((i as any).f)')}` }, COMMONJS],
  'export * shadowed by own': [{ 'a.ts': `export const f = 'a', g = 'a'; export class K {} export enum E { A = 'a' }`, 'b.ts': `export const g = 'b';`, 'i.ts': `export * from './a.js'; export const f = 'own'; export { g } from './b.js'; export enum E { A = 'own' }`, 'report.ts': `import { f, g, E } from './i.js'; ${gives('[f, g, E.A]')}` }],
  'export * shadowed by export * as / destructuring': [{ 'a.ts': `export const util = 'star', p = 'star'; export let n = 0; export const inc = () => n++;`, 'u.ts': 'export const u = 1;', 'i.ts': `export * as util from './u.js'; export const { p } = { p: 'own' }; export * from './a.js';`, 'report.ts': `import { util, p, inc } from './i.js'; ${gives('(inc(), [util, p])')}` }],
  'export * as, string names': [{ ...HELPER, 'i.ts': `export * as ns from './h.js'; const v = 2; export { v as "a-b" };`, 'report.ts': `import { ns, "a-b" as v } from './i.js'; ${gives('[ns.h, v]')}` }],
  'this in an imported function': [{ 'f.ts': `export function who(this: any) { return typeof this; }`, 'report.ts': `import { who } from './f.js'; ${gives('who()')}` }],
  'names of default exports': [{ 'a.ts': 'export default class {}', 'b.ts': 'export default () => {}', 'report.ts': `import A from './a.js'; import b from './b.js'; ${gives('[A.name, b.name]')}` }],
  'typeof module and exports': [{ ...HELPER, 'report.ts': `${USES_HELPER} ${gives('[typeof module, typeof exports]')}` }],
  'createRequire and own __dirname': [{ ...HELPER, 'report.ts': `${USES_HELPER} import { createRequire } from 'node:module'; import { dirname } from 'node:path'; const require = createRequire(import.meta.url); const __dirname = dirname(import.meta.url); const module = 1, exports = 2, System = 3; ${gives('[typeof require("node:fs"), __dirname.startsWith("file:"), module + exports + System]')}` }],
  'import.meta': [{ ...HELPER, 'report.ts': `${USES_HELPER} ${gives('[typeof import.meta.url, typeof import.meta.dirname, typeof (import.meta as any).env]')}` }],
  'siblings that await overlap': [{ 'log.ts': 'export const log: string[] = [];', 'a.ts': `import { log } from './log.js'; log.push('a1'); await new Promise((r) => setTimeout(r, 30)); log.push('a2');`, 'b.ts': `import { log } from './log.js'; log.push('b');`, 'report.ts': `import './a.js'; import './b.js'; import { log } from './log.js'; ${gives('log')}` }],
  'an await that waits for a sibling': [{ 'bus.ts': 'export let go: any; export const ready = new Promise((r) => { go = r; });', 'a.ts': `import { ready } from './bus.js'; export const v = await ready;`, 'b.ts': `import { go } from './bus.js'; go(1);`, 'report.ts': `import { v } from './a.js'; import './b.js'; ${gives('v')}` }],
  'await in a computed key, and await using': [{ ...HELPER, 'report.ts': `${USES_HELPER} const log: string[] = []; { await using x = { async [Symbol.asyncDispose]() { log.push('closed'); } }; } const o = { [await 'k']: 1 }; ${gives('[log, o]')}` }],
  'top-level using': [{ 'u.ts': `export const log: string[] = []; using x = { [Symbol.dispose]() { log.push('closed'); } }; export const after = 1; export class K {} export function f() { return after; }`, 'report.ts': `import { log, after, K, f } from './u.js'; ${gives('[log, after, K.name, f()]')}` }],
  'a module that threw runs once': [{ 'log.ts': 'export const log: string[] = [];', 'bad.ts': `import { log } from './log.js'; log.push('ran'); throw new Error('x');`, 'report.ts': `import { log } from './log.js'; ${gives('(await import("./bad.js").catch(() => 0), await import("./bad.js").catch(() => 0), log)')}` }],
  'import() with a query': [{ ...HELPER, 'report.ts': `${USES_HELPER} const q = './h.js?v=1'; ${gives('(await import(q)).h')}` }],
  'import() of a JS file URL with a query': [{ ...HELPER, 'p.js': 'export const id = Math.random();', 'report.ts': `${USES_HELPER} const u = new URL('./p.js', import.meta.url).href; ${gives('(await import(u + "?1")).id === (await import(u + "?2")).id')}` }, { allowJs: true }],
  'import() of JSON': [{ ...HELPER, 'd.json': { n: 1 }, 'report.ts': `${USES_HELPER} ${gives('Object.keys(await import("./d.json", { with: { type: "json" } }))')}` }, { resolveJsonModule: true }],
  'JSON with a "default" key': [{ ...HELPER, 'd.json': { default: 'en', de: 2 }, 'report.ts': `${USES_HELPER} import d from './d.json' with { type: 'json' }; ${gives('d')}` }, { resolveJsonModule: true }],
  'JSON in CommonJS': [{ ...NO_TYPE, 'd.json': { n: 1 }, 'report.ts': `import d from './d.json'; import { n } from './d.json'; ${gives('[d, n]')}` }, { ...COMMONJS, resolveJsonModule: true }],
  'import * as of CommonJS package': [{ ...HELPER, 'node_modules/p/index.js': 'module.exports = function () {}; module.exports.a = 1;', 'report.ts': `${USES_HELPER} import * as p from 'p'; ${gives('[typeof p, "default" in p]')}` }],
  'import * as of an instance with #private, in CommonJS': [{ ...NO_TYPE, 'node_modules/p/index.js': 'module.exports = new (class { #n = 1; get() { return this.#n; } })();', 'report.ts': `import * as p from 'p'; ${gives('p.get()')}` }, { module: 'commonjs' }],
  'import * as of a class is that class, in CommonJS': [{ ...NO_TYPE, 'node_modules/p/index.js': 'module.exports = class P {};', 'report.ts': `import * as P from 'p'; ${gives('P === require("p")')}` }, { module: 'commonjs' }],
  'frozen CommonJS with default': [{ ...HELPER, 'node_modules/p/index.js': 'module.exports = Object.freeze({ default: 1, a: 2 });', 'report.ts': `${USES_HELPER} import p from 'p'; ${gives('p.a')}` }],
  'dotenv between imports, in CommonJS': [{ ...NO_TYPE, 'cfg.ts': `export const url = process.env.DB_URL ?? 'localhost';`, 'report.ts': `process.env.DB_URL = 'prod'; import { url } from './cfg'; ${gives('url')}` }, COMMONJS],
  'export beside module.exports.x, in CommonJS': [{ ...NO_TYPE, 'm.ts': `export const a = 1; module.exports.b = 2;`, 'report.ts': `import * as m from './m'; ${gives('[m.a, (m as any).b]')}` }, COMMONJS],
  'exports.x read in CommonJS': [{ ...NO_TYPE, 'm.ts': `export function f() { return 1; } export const call = (n: string) => exports[n]();`, 'report.ts': `import { call } from './m'; ${gives('call("f")')}` }, COMMONJS],
  '.cts with export = and require.cache': [{ 'm.cts': `class M { static cached = () => __filename in require.cache; static paths = module.paths?.length > 0; } export = M;`, 'report.ts': `import M from './m.cjs'; ${gives('[M.name, M.cached(), M.paths]')}` }],
  'named import of .cts': [{ 'm.cts': `export const a: number = 1; export enum E { X }`, 'report.ts': `import { a, E } from './m.cjs'; ${gives('[a, E.X]')}` }],
  're-export of a type without "type"': [{ 't.ts': 'export interface Row { a: 1 } export const v = 1;', 'i.ts': `export { Row, v } from './t.js';`, 'report.ts': `import { v } from './i.js'; ${gives('v')}` }],
  'import of a type, then export': [{ 't.ts': 'export type Row = 1; export const v = 1;', 'i.ts': `import { Row, v } from './t.js'; export { Row, v };`, 'report.ts': `import { v } from './i.js'; ${gives('v')}` }],
  're-export of a package type': [{ 'i.ts': `export { Equals, z } from 'p';`, 'node_modules/p/package.json': { type: 'module', main: 'i.js' }, 'node_modules/p/i.js': 'export const z = 1;', 'node_modules/p/i.d.ts': 'export declare const z: 1; export interface Equals {}', 'report.ts': `import { z } from './i.js'; ${gives('z')}` }],
  'Nest-style injection, interface param': [{ 's.ts': 'export class Svc {} export interface Opts { a: 1 }', 'report.ts': `import 'reflect-metadata'; import { Svc, Opts } from './s.js'; const Injectable = () => (_: any) => {}; @Injectable() class C { constructor(s: Svc, o: Opts) {} } ${gives('Reflect.getMetadata("design:paramtypes", C).map((t: any) => t.name)')}` }, METADATA],
  'metadata of a type from a types-only package': [{ 'node_modules/@types/only/index.d.ts': 'export interface Ctx { a: 1 }', 'report.ts': `import 'reflect-metadata'; import { Ctx } from 'only'; const d = (..._: any[]) => {}; class C { @d m(c: Ctx) {} } ${gives('Reflect.getMetadata("design:paramtypes", C.prototype, "m").map((t: any) => t.name)')}`, ...NO_TYPE }, { ...COMMONJS, ...METADATA }],
  'metadata of imported enum and alias': [{ ...NO_TYPE, ...ENUM_COLUMN }, { ...COMMONJS, ...METADATA }],
  'TypeORM entities, ESM with Relation<>': [entities(true), METADATA],
  'TypeORM entities, in CommonJS with a cycle': [{ ...NO_TYPE, ...entities(false) }, { ...COMMONJS, ...METADATA }],
  'TypeORM finds entities by glob, in CommonJS': [{ ...NO_TYPE, ...entities(false), 'report.ts': entities(false)['report.ts'].replace('[User, Order]', '[__dirname + "/{user,order}.{ts,js}"]') }, { ...COMMONJS, ...METADATA }],
  'class decorator that replaces the class': [{ 'k.ts': `const wrap = (c: any): any => class extends c { w = 1; }; @wrap export class K { static self() { return new K(); } } @wrap export default class D {}`, 'report.ts': `import D, { K } from './k.js'; ${gives('[new K(), K.self(), new D()]')}` }, { experimentalDecorators: true }],
  'standard class decorator, exported': [{ 'k.ts': `const wrap = (c: any, _: any): any => class extends c { w = 1; }; @wrap export class K { static self() { return new K(); } } @wrap export default class D {}`, 'report.ts': `import D, { K } from './k.js'; ${gives('[new K(), K.self(), new D()]')}` }],
  'namespace merging and export import': [{ 'n.ts': `export function f() {} export namespace f { export const a = 1; } export enum E { A } export enum E { B = 5 } export class K {} export namespace K { export let n = 1; export const inc = () => n++; } export import alias = K.inc;`, 'report.ts': `import { f, E, K, alias } from './n.js'; ${gives('(alias(), [f.a, E.A, E.B, K.n])')}` }],
  'an import only for a member of an enum': [importedOnlyFor('enum A { X = E.A }')],
  'an import only for a member of an enum, with isolatedModules': [importedOnlyFor('enum A { X = E.A }'), { isolatedModules: true }],
  'an import only for a member of a const enum, with isolatedModules': [importedOnlyFor('enum A { X = C.A }'), { isolatedModules: true }],
  'an import only for a sum in an enum': [importedOnlyFor('enum A { X = E.A + 1 }')],
  'an import only for a constant in an enum': [importedOnlyFor('enum A { X = V }')],
  'an import only for the metadata of an enum': [importedOnlyFor('class K { @d a!: E; }'), METADATA],
  'an import only for the metadata of a parameter': [importedOnlyFor('@d class K { constructor(a: E) {} }'), METADATA],
  'an import only for types that leave no trace in metadata': [importedOnlyFor('class K { @d a!: T; @d b!: C; @d c!: E[]; e!: E; }'), METADATA],
  'enum in a top-level block': [{ ...HELPER, 'report.ts': `${USES_HELPER} enum E { A = 'outer' } let seen; { enum E { A = 'inner' } seen = E.A; } ${gives('[seen, Object.values(E)]')}` }],
  'closures in a top-level loop': [{ ...HELPER, 'report.ts': `${USES_HELPER} const fs: any[] = []; for (let i = 0; i < 2; i++) { const j = i; fs.push(() => i + j); } for (const [k, v] of new Map([[5, 6]])) fs.push(() => k + v); ${gives('fs.map((f) => f())')}` }],
  'JSX with preact': [{ 'v.tsx': `export const V = ({ n, ...p }: any) => <><b {...p} key="k">{n}</b></>;`, 'report.ts': `import { render } from 'preact-render-to-string'; import { V } from './v.js'; ${gives('render(V({ n: 1, id: "x" }))')}` }, { jsx: 'react-jsx', jsxImportSource: 'preact' }],
  'JSX fragment with classic factory imported': [{ 'v.tsx': `import { h, Fragment } from 'preact'; export const V = () => <><b>1</b></>;`, 'report.ts': `import { render } from 'preact-render-to-string'; import { V } from './v.js'; ${gives('render(V())')}` }, { jsx: 'react', jsxFactory: 'h', jsxFragmentFactory: 'Fragment' }],
  'JS helper imports the same TS as the report': [{ 'k.ts': 'export class K {}', 'j.js': `import { K } from './k.js'; export const make = () => new K();`, 'report.ts': `import { K } from './k.js'; import { make } from './j.js'; ${gives('make() instanceof K')}` }, { allowJs: true }],
  'function source sent to a worker': [{ ...HELPER, 'report.ts': `${USES_HELPER} export let n = 0; export const f = (x: number) => { let y = x; y++; return y; }; ${gives('new Function("return " + f)()(1)')}` }],
  'stack line and column': [{ 't.ts': `interface I {\n}\n\nexport function boom(): never {\n  throw new Error('x');\n}`, 'report.ts': `import { boom } from './t.js'; export class R { generate() { try { boom(); } catch (e: any) { return /at (\\S+) .*?(t\\.ts:\\d+:\\d+)/.exec(e.stack)?.slice(1); } } }` }, { sourceMap: true }],
};
