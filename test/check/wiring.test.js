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
