import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project, ROOT } from '../support/project.js';

const SOURCE = `import { Report } from 'report-locator';
import { z } from 'zod';
export interface Order { total: number }
export interface Customer { name: string }
export enum Region { Eu = 'EU', Us = 'US' }
export class Database {
  constructor(readonly params: { url: string; pool?: number }) { process.exit(9); }
  async orders(_: { year?: number }): Promise<Order[]> { return []; }
  customers(): Customer[] { return []; }
}
export class Mailer { send() {} }
export const clock = { now: () => 0 };
export const connect = async (url: string, retries?: number) => new Database({ url, pool: retries ?? 0 });
export class Sales {
  constructor(readonly p: { limit: number; db: Database; region?: Region; style?: 'a' | 'b'; range?: { from?: number }; ids?: readonly number[]; clock?: { now(): number } }) {}
  generate(orders: Order[]) { return orders; }
}
export class Open extends Report { generate() { return []; } }
export class Parsed {
  static params = z.object({ day: z.string().transform((text) => new Date(text)), top: z.number() });
  constructor(readonly params: { day: Date; top: number; db: Database }) {}
}
export const broken: number = 'an error of the user';`;

const SOUND = `services:
  db: { module: ./src/all.ts, export: Database, params: { url: "\${URL:-x}" } }
  made: { module: ./src/all.ts, export: connect, positional: [url, retries], params: { url: x } }
  mailer: { module: ./src/all.ts, export: Mailer }
  clock: { module: ./src/all.ts, export: clock }
  untyped: ./echo.js
  url: { module: "node:url", export: URL, positional: [input], params: { input: "a:b" } }
reports:
  t: { abstract: true, module: ./src/all.ts, export: Sales }
  good:
    extends: t
    params: { limit: "\${LIMIT:-5}", region: EU, style: "\${STYLE:-a}", range: { from: 1 }, ids: [1], year: 2025 }
    schema: { properties: { limit: { type: integer } } }
    inject: { db: made, clock: clock }
    input: { service: db, method: orders }
  loose: { extends: t, inject: { db: untyped }, input: { service: untyped, method: generate } }
  open: { module: ./src/all.ts, export: Open, params: { any: 1 }, inject: { self: $locator }, input: { service: db, method: orders } }
  parsed: { module: ./src/all.ts, export: Parsed, params: { day: "2025-01-01", top: "\${TOP:-1}" }, inject: { db: db } }
  plain: { module: ./echo.js, params: { any: 1 }, inject: { db: db } }
`;

// biome-ignore format: a table
const MISTAKES = [
  ['a: { extends: t, params: { limt: 10 } }', 'configures "limt", but Sales takes no such param. Did you mean "limit"?'],
  ['b: { extends: t, params: { limit: ten } }', 'the param "limit" needs number, but gets the text "ten".'],
  ['c: { extends: t, inject: { bd: db } }', expect.stringContaining('injects "bd", but Sales takes no such param.')],
  ['d: { extends: t, inject: { db: mailer } }', 'the param "db" needs Database, but the service "mailer" is Mailer.'],
  ['e: { extends: t, input: { service: db, method: customers } }', 'generate needs Order[] as its input, but db.customers returns Customer[].'],
  ['f: { extends: t, params: { limit: "${LIMIT:-5}" } }', expect.stringContaining('needs number, but gets ${LIMIT:-5}, which is text')],
  ['g: { extends: t, params: { range: { form: 1 } } }', expect.stringContaining('but gets {"form":1}')],
  ['h: { extends: t, params: { region: Mars } }', expect.stringContaining('needs Region')],
  ['i: { extends: t, input: { service: made, method: ordres } }', expect.stringContaining('Did you mean "orders"?')],
  ['m${matrix.n}: { extends: t, matrix: { n: [x, y, z] }, params: { limit: "${matrix.n}" } }', expect.stringContaining('needs number')],
];

const MORE_SOURCE = `import { z } from 'zod';
import type { Database, Order, Region } from './all.js';
type Json = string | number | boolean | null | Json[] | readonly Json[] | { [name: string]: Json };
type Pair = [number, Pair?];
export class Repo<T> { #rows: T[] = []; all(): T[] { return this.#rows; } add = (_: T) => {}; }
export class Orders extends Repo<Order> {}
export const openNames = async () => new Repo<string>();
export class Store {
  async query<T>(): Promise<T[]> { return []; }
  byId(id: number): Order[] { return []; }
  latest(limit = 10): Order[] { return []; }
  top(_: { limit: number }): Order[] { return []; }
}
export class Client {
  constructor(options: { host: string }); constructor(port: number, host: string); constructor(port: number); constructor(path: string); constructor();
  constructor(..._: unknown[]) {}
}
export class Folder { constructor(readonly path: string) {} }
export const settings = { name: 'x', debug: true };
export class Stock { constructor(readonly p: { repo?: Repo<Order>; json?: Json; pair?: Pair }) {} generate(_: Order[]) {} }
export class AnyStock<T> { constructor(readonly p: { repo: Repo<T> }) {} generate() {} }
export class Top {
  constructor(readonly p: { limit: number; region?: Region; style?: 'a' | 'b'; range?: { from?: number }; ids?: readonly number[] }) {}
  generate(_?: Order[]) {}
}
export class Static extends Top { static schema = { properties: { limit: { type: 'string' } } }; }
export class Parsed extends Top { static params = z.object({ limit: z.number().optional(), region: z.enum(['EU', 'US']) }); }
export class Misparsed extends Top { static params = z.object({ limit: z.string().default('10') }); }
export class Needy { constructor(readonly p: { db: Database }) {} generate() {} }
export class Tenant { constructor(readonly p: { tenant: { name: string }; day: Date; any: object }) {} generate(_: unknown, context: object) {} }
export const list = (db: Database) => ({ generate() {} });`;

const MORE_SOUND = `services:
  db: { module: ./src/all.ts, export: Database, params: { url: x } }
  repo: { module: &more ./src/more.ts, export: Repo }
  orders: { module: *more, export: Orders }
  names: { module: *more, export: openNames }
  store: { module: *more, export: Store }
  client: { module: *more, export: Client, params: { host: x } }
  settings: { module: *more, export: settings }
reports:
  stock: { module: *more, export: Stock, inject: { repo: repo }, input: { service: store, method: query } }
  rows: { extends: stock, params: { json: { a: [1, { b: [null] }] }, pair: [1, [2]] }, input: { service: repo, method: all } }
  any: { module: *more, export: AnyStock, inject: { repo: orders } }
  top: { module: *more, export: Top }
  wide: { extends: top, schema: { properties: { limit: { type: integer, default: 1 }, region: { enum: [EU] }, style: { type: string, pattern: "^[ab]$" }, ids: { type: array, items: { type: integer } }, other: { type: string } } } }
  fixed: { extends: top, params: { style: a }, fixed: [style], schema: { properties: { style: { enum: [a, b, c] } } } }
  narrowed: { extends: top, schema: { properties: { style: { enum: [a, b, c], allOf: [{ enum: [a] }] } } } }
  parsed: { module: *more, export: Parsed }
  tenant: { module: *more, export: Tenant }
`;

// biome-ignore format: a table
const MORE_MISTAKES = [
  ['a: { extends: stock, inject: { repo: names } }', 'the param "repo" needs Repo<Order> | undefined, but the service "names" is Repo<string>.'],
  ['b: { extends: stock, inject: { repo: store } }', expect.stringContaining('the service "store" is Store.')],
  ['c: { extends: stock, input: { service: names, method: all } }', 'generate needs Order[] as its input, but names.all returns string[].'],
  ['d: { extends: stock, input: { service: store, method: byId } }', 'store.byId takes number, but an input method gets the params as one object.'],
  ['e: { extends: stock, input: { service: store, method: latest } }', expect.stringContaining('store.latest takes number | undefined')],
  ['f: { module: *more, export: Folder, params: { path: x } }', 'Folder takes string, but gets the params as one object. List its arguments in "positional".'],
  ['g: { extends: top, schema: { properties: { limit: { type: string, default: "10" } } } }', 'the param "limit" needs number, but the schema gives it the type string.'],
  ['h: { extends: top, schema: { properties: { limit: { default: "10" } } } }', 'the param "limit" needs number, but its default is "10".'],
  ['i: { extends: top, schema: { properties: { style: { enum: [a, c] } } } }', expect.stringContaining('but the schema allows the text "c".')],
  ['j: { extends: top, schema: { properties: { range: { $ref: "#/$defs/r" } }, $defs: { r: { properties: { from: { type: string } } } } } }', expect.stringContaining('the param "range.from" needs number | undefined')],
  ['k: { extends: top, schema: { properties: { ids: { items: { anyOf: [{ type: integer }, { type: "null" }] } } } } }', 'the param "ids[0]" needs number, but the schema gives it the type null.'],
  ['l: { extends: stock, input: { service: store, method: top }, schema: { properties: { limit: { type: string } } } }', expect.stringContaining('"limit" needs number')],
  ['m: { module: *more, export: Static }', expect.stringContaining('the schema gives it the type string')],
  ['n: { module: *more, export: Misparsed }', 'Misparsed needs { limit: number; }, but its static params give { limit: string; }.'],
  ['o: { module: *more, export: Needy }', 'Needy requires "db", but the entry does not inject it. Did you mean to inject "db"?', 'warning'],
  ['p: { module: *more, export: list, positional: [db] }', expect.stringContaining('list requires "db"'), 'warning'],
  ['q: { module: *more, export: Stock }', 'generate needs Order[] as its input, but the entry has no "input", so each caller must pass one.', 'warning'],
];

const FILTER_SOURCE = `import { Report } from 'report-locator';
import { z } from 'zod';
export class Filter { constructor(readonly p: { customer?: number }) {} generate(_?: unknown) {} }
export class Either { constructor(readonly p: { customer: number } | { customerId: number }) {} generate() {} }
export class Indexed { constructor(readonly p: { customer?: number; [name: string]: unknown }) {} generate() {} }
export class Open extends Report { generate() {} }
export class Bare { generate() {} }
export class Source { rows(_: { customerId?: number }) { return []; } }
export const listed = (customer?: number) => ({ generate() {} });
export class Parsed extends Filter { static params = z.object({ customer: z.number().optional(), customerId: z.number() }); }
export class Loose extends Filter { static params = z.looseObject({ customer: z.number().optional(), day: z.string() }); }
export class Renamed extends Filter { static params = z.object({ customerId: z.number() }).transform((p) => ({ customer: p.customerId })); }`;

const CLOSED = 'schema: { properties: { customerId: { type: integer } }, additionalProperties: false }';
const UNTAKEN = 'the schema has "customerId", but nothing takes that param.';

/** The fields of an entry, and its warning if it has one. */
// biome-ignore format: a table
const FILTERS = [
  [`export: Filter, ${CLOSED}`, `${UNTAKEN} Did you mean "customer"?`],
  [`export: Bare, ${CLOSED}`, UNTAKEN],
  [`export: listed, positional: [customer], ${CLOSED}`, `${UNTAKEN} Did you mean "customer"?`],
  [`export: Bare, ${CLOSED}, fileName: "{params.customerIds}"`, UNTAKEN],
  ['export: Bare, schema: { allOf: [{ properties: { customerId: {} } }], unevaluatedProperties: false }', UNTAKEN],
  ['export: Filter, schema: { properties: { customerId: {} } }', `${UNTAKEN} Did you mean "customer"?`],
  ['export: Parsed', 'static params give "customerId", but nothing takes that.'],
  ['export: Loose', 'static params give "day", but nothing takes that.'],
  ['export: Filter, schema: { properties: { region: {} } }'],
  ['export: Filter, schema: { properties: { customer: {}, customerId: false }, additionalProperties: false }'],
  [`export: Filter, ${CLOSED}, input: { service: source, method: rows }`],
  [`export: Filter, ${CLOSED}, input: { service: untyped, method: generate }`],
  [`export: Filter, ${CLOSED}, fileName: "\${PREFIX:-a}-{params.customerId}"`],
  ['export: Bare, schema: { properties: { range: {} }, additionalProperties: false }, fileName: "{params.range.from}"'],
  [`export: Either, ${CLOSED}`],
  [`export: Indexed, ${CLOSED}`],
  [`export: Open, ${CLOSED}`],
  ['export: Parsed, input: { service: source, method: rows }'],
  ['export: Parsed, fileName: "{params.customerId}"'],
  [`export: Renamed, ${CLOSED}`],
];

/** Two packages, of which `app` imports a class of `db` by the package's name, and the config by its source. */
function withWorkspace(compiler, references) {
  const compilerOptions = {
    module: 'nodenext',
    strict: true,
    composite: true,
    rootDir: 'src',
    outDir: 'dist',
    types: [],
  };
  const app = withCompiler(compiler, {
    'db/package.json': { name: 'db', type: 'module', exports: './dist/index.js' },
    'db/tsconfig.json': { compilerOptions },
    'db/src/index.ts': `export class Row { private id = 1; }
      export class Db { private pool = 1; rows() { return [new Row()]; } } export class Mailer { send() {} }`,
    'web/tsconfig.json': { compilerOptions, references },
    'web/src/sales.ts': `import type { Db, Row } from 'db';
      export class Sales { constructor(readonly params: { db: Db }) {} generate(_?: Row[]) {} }`,
    'reports.yaml': `services:
  db: { module: ./db/src/index.ts, export: Db }
  mailer: { module: ./db/src/index.ts, export: Mailer }
reports:
  right: { module: ./web/src/sales.ts, inject: { db: db }${references ? ', input: { service: db, method: rows }' : ''} }
  wrong: { module: ./web/src/sales.ts, inject: { db: mailer } }`,
  });
  symlinkSync(app.path('db'), app.path('node_modules/db'));
  return app;
}

function withCompiler(compiler, files) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    strict: true,
    composite: true,
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
  };
  const app = project(
    { 'src/all.ts': SOURCE, 'tsconfig.json': { compilerOptions, include: ['src'] }, ...files },
    { link: ['zod', '@types/node'] },
  );
  if (compiler) symlinkSync(join(ROOT, 'node_modules', compiler), app.path('node_modules/typescript'));
  return app;
}

describe.each(['typescript', 'typescript-5'])('check --types with %s', (compiler) => {
  test('gives one message for each mistake and none for the rest, and leaves no file', async () => {
    const services =
      '  lacking: { module: ./src/all.ts, export: Database, params: { pool: 1 } }\n  short: { module: ./src/all.ts, export: connect, positional: [url] }\n';
    const yaml =
      SOUND.replace('services:\n', `services:\n${services}`) +
      MISTAKES.map(([line]) => `  ${line}\n`).join('');
    const app = withCompiler(compiler, { 'reports.yaml': yaml });
    const before = readdirSync(app.dir);
    const { code, stdout } = await app.cli('check', '--types', '--strict', '--json');
    const first = yaml.split('\n').length - MISTAKES.length;
    expect(JSON.parse(stdout).map((problem) => [problem.code, problem.line, problem.message])).toEqual([
      ['TYPE_MISMATCH', 2, 'Database requires "url", but the entry neither configures nor injects that.'],
      ['TYPE_MISMATCH', 3, 'connect requires "url", but the entry neither configures nor injects that.'],
      ...MISTAKES.map(([, message], index) => ['TYPE_MISMATCH', first + index, message]),
    ]);
    expect([code, readdirSync(app.dir)]).toEqual([1, before]);
  });

  test('reads generics, overloads, recursive types and schemas, and warns of what a caller could supply', async () => {
    const yaml = MORE_SOUND + MORE_MISTAKES.map(([line]) => `  ${line}\n`).join('');
    const app = withCompiler(compiler, { 'reports.yaml': yaml, 'src/more.ts': MORE_SOURCE });
    const { stdout } = await app.cli('check', '--types', '--strict', '--json');
    const found = JSON.parse(stdout).filter(({ code }) => code === 'TYPE_MISMATCH');
    const first = MORE_SOUND.split('\n').length;
    expect(found.map(({ line, message, severity }) => [line, message, severity])).toEqual(
      MORE_MISTAKES.map(([, message, severity], index) => [first + index, message, severity]),
    );
  });

  test('warns of a param that a schema offers and nothing takes', async () => {
    const yaml = `reports:
${FILTERS.map(([fields], index) => `  r${index}: { module: ./src/filter.ts, ${fields} }`).join('\n')}
  plain: { module: ./echo.js, ${CLOSED} }
services: { source: { module: ./src/filter.ts, export: Source }, untyped: ./echo.js }`;
    const app = withCompiler(compiler, { 'reports.yaml': yaml, 'src/filter.ts': FILTER_SOURCE });
    const { code, stdout } = await app.cli('check', '--types', '--strict', '--json');
    expect(JSON.parse(stdout).map(({ line, message, severity }) => [line, message, severity])).toEqual(
      FILTERS.flatMap(([, message], index) => (message ? [[index + 2, message, 'warning']] : [])),
    );
    expect(code).toBe(1);
  });

  test.each([
    ['with references', [{ path: '../db' }]],
    ['without references', undefined],
  ])('knows a class of a workspace by its source and by its package name, %s', async (_, references) => {
    const app = withWorkspace(compiler, references);
    expect((await app.node(['node_modules/typescript/bin/tsc', '-p', 'db'])).stdout).toBe('');
    const { stdout } = await app.cli('check', '--types', '--strict', '--json');
    expect(JSON.parse(stdout).map(({ keys }) => keys)).toEqual([['wrong']]);
  });

  test('passes over the types of a referenced project that is not built', async () => {
    const { stderr } = await withWorkspace(compiler, [{ path: '../db' }]).cli('check', '--types');
    expect(stderr).toBe('No problems in 2 reports.\n');
  });

  test('does not pass if tsc stops at a syntax error', async () => {
    const { code, stdout } = await withCompiler(compiler, {
      'reports.yaml': SOUND,
      'src/other.ts': 'let = = 1',
    }).cli('check', '--types');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/tsc stopped before it checked any types.*other\.ts/s),
    ]);
  });
});

test('check --types says so if TypeScript is not installed', async () => {
  const { code, stdout } = await withCompiler(undefined, { 'reports.yaml': SOUND }).cli('check', '--types');
  expect([code, stdout]).toEqual([1, expect.stringContaining('needs TypeScript 5 or later')]);
});
