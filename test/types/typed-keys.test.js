import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project, ROOT } from '../support/project.js';

const numbers = Array.from({ length: 900 }, (_, i) => i);

const FILES = {
  'reports.yaml': `baseDir: src
discover: [found/*.ts]
services: { db: ./plain.js }
reports:
  sales: { module: ./sales.ts, export: Sales, params: { year: 2025 }, inject: { db: db } }
  bare: { module: ./sales, export: Sales }
  made: { module: ./sales.ts, export: Sales.create }
  nested: { module: ./sales.ts, export: all.Shape, params: { size: 1 } }
  default: ./default.mts
  compiled: ./compiled.cts
  assigned: ./assigned.cts
  plain: ./plain.js
  declared: ./declared.js
  untyped: { module: untyped, export: deep.Thing }
  chosen: \${WHICH:-./default.mts}
  url: { module: "node:url", export: URL, positional: [input] }
  m.\${matrix.n}: { module: ./default.mts, params: { n: "\${matrix.n}" }, matrix: { n: [${numbers}] } }`,
  'src/sales.ts': `import { Report } from 'report-locator';
    export interface Params { year: number; region: 'EU' | 'US'; top: number; note?: string; db: { query(): void } }
    export class Sales extends Report<Params, number[], { total: number }> {
      static schema = { properties: { top: { default: 3 } } };
      static async create(params: { id: string }) { return { id: params.id }; }
      async generate(input: number[]) { return { total: input.length }; }
    }
    export class Shape { constructor(readonly params: { size: number } & ({ kind: 'a'; a: 1 } | { kind: 'b'; b: 1 })) {} }
    export const all = { Shape };`,
  'src/default.mts': 'export default class Default { constructor(readonly params: { n: number }) {} }',
  'src/compiled.cts': 'export default class Compiled { compiled = true }',
  'src/assigned.cts': 'class Assigned { assigned = true }\nexport = Assigned;',
  'src/found/found.ts': `import { Report } from 'report-locator';
    export class Found extends Report<{ x?: string }, void, string> { generate() { return ''; } }`,
  'src/plain.js': 'export default class {}',
  'src/declared.js': 'export class Declared {}',
  'src/declared.d.ts': 'export declare class Declared { constructor(params: { d: Date }); d: Date }',
  'node_modules/untyped/index.js': 'exports.deep = { Thing: class {} }',
  'src/main.ts': `import { createLocator, LocatorError, type Locator } from 'report-locator';
    import type { Reports } from '../reports.js';
    import type Default from './default.mjs';
    import type { Found } from './found/found.js';
    import type { Sales } from './sales.js';

    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
    declare function is<Expected>(): <Actual>(value: Actual, ...proof: Same<Expected, Actual> extends true ? [] : [never]) => void;
    // @ts-expect-error the helper can fail
    is<string>()(1 as any);

    await using locator = await createLocator<Reports>();
    is<Sales>()(await locator.createReport('sales', { region: 'EU' }));
    is<Sales>()(locator.createReportSync('sales', { region: 'EU', year: undefined, top: 1, note: '' }));
    is<Sales>()(await locator.createReport('sales', { year: '2025' }, { coerce: true }));
    is<{ id: string }>()(await locator.createReport('made', { id: 'a' }));
    is<Default>()(await locator.createReport('m.899'));
    is<Default>()(await locator.createReport('default', { n: 1 }));
    is<Found>()(await locator.createReport('Found'));
    is<boolean>()((await locator.createReport('compiled')).compiled);
    is<boolean>()((await locator.createReport('assigned')).assigned);
    is<Date>()((await locator.createReport('declared', { d: new Date() })).d);
    is<string>()((await locator.createReport('url', { input: 'a:b' })).href);
    for (const key of ['plain', 'untyped', 'chosen'] as const) is<unknown>()(await locator.createReport(key, { anything: 1 }));
    is<{ total: number }>()(await locator.generate('sales', { region: 'US' }, { input: [1] }));
    is<string>()(await locator.display('Found', undefined, { format: 'csv' }));
    await locator.createReport('nested', { kind: 'b', b: 1 });

    declare const text: string;
    if (locator.has(text)) await locator.display(text, Object.fromEntries(new URLSearchParams()), { coerce: true });
    // @ts-expect-error not narrowed
    await locator.createReport(text);
    // @ts-expect-error a wrong key
    await locator.createReport('sale', { region: 'EU' });
    // @ts-expect-error a wrong key
    await locator.preload(['m.900']);
    // @ts-expect-error region is required
    await locator.createReport('sales');
    // @ts-expect-error region is required
    await locator.createReport('sales', { year: 1 });
    // @ts-expect-error this key configures no year and no db
    await locator.createReport('bare', { region: 'EU' });
    // @ts-expect-error a wrong value
    await locator.createReport('sales', { region: 'Mars' });
    // @ts-expect-error text without coerce
    await locator.createReport('m.1', { n: '1' });
    // @ts-expect-error an unknown param
    await locator.createReport('sales', { region: 'EU', yaer: 1 });
    // @ts-expect-error injected
    await locator.createReport('sales', { region: 'EU', db: { query() {} } });
    // @ts-expect-error the other member of the union
    await locator.createReport('nested', { kind: 'a', b: 1 });
    // @ts-expect-error a wrong input
    await locator.generate('sales', { region: 'US' }, { input: ['1'] });

    const loose: Locator = await createLocator({ config: { reports: { a: { module: 'x', params: { n: 1 } } } } });
    is<unknown>()(await loose.createReport(text, { any: 'thing' }));
    if (!loose.has(text)) is<string>()(text);
    loose.register('a', class { constructor(readonly params: { n: number }) {} });
    declare const caught: unknown;
    if (caught instanceof LocatorError) is<number | undefined>()(caught.line);`,
};

test.each([
  ['typescript', 'nodenext'],
  ['typescript', 'bundler'],
  ['typescript-5', 'nodenext'],
  ['typescript-5', 'bundler'],
])('what must and must not compile: %s, %s', async (compiler, moduleResolution) => {
  const module = moduleResolution === 'bundler' ? 'preserve' : 'nodenext';
  const compilerOptions = {
    module,
    moduleResolution,
    target: 'es2022',
    strict: true,
    exactOptionalPropertyTypes: true,
    noEmit: true,
    types: ['node'],
  };
  const app = project(
    { ...FILES, 'tsconfig.json': { compilerOptions, files: ['src/main.ts'] } },
    { link: ['@types/node'] },
  );
  expect(await app.sharedCli('types')).toMatchObject({ code: 0 });
  expect(await app.tsc(compiler)).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});

test("the declarations need neither Node's types nor skipLibCheck", async () => {
  const app = project({
    'tsconfig.json': { compilerOptions: { module: 'nodenext', strict: true, noEmit: true, types: [] } },
    'main.cts':
      'import { createLocator } from "report-locator"; createLocator().then((locator) => locator.keys());',
  });
  expect(await app.node([join(ROOT, 'node_modules/typescript/bin/tsc')])).toMatchObject({
    code: 0,
    stdout: '',
  });
});

test('the output does not depend on order or place, and --check sees a stale file', async () => {
  const one = project({
    'reports.yaml': 'reports: { a: m.ts, b: { module: m.ts, params: { x: 1, y: 2 } } }',
    'm.ts': 'export class M {}',
  });
  const two = project({
    'reports.yaml': 'reports: { b: { module: m, params: { y: 1, x: 2 } }, a: m }',
    'm.ts': 'export class M {}',
  });
  const types = (app, ...flags) => app.cli('types', '-o', 'src/keys.ts', ...flags);
  expect(await types(one, '--check')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is missing'),
  });
  await Promise.all([types(one), types(two)]);
  const [first, second] = [one, two].map((app) => readFileSync(app.path('src/keys.ts'), 'utf8'));
  expect([first, first]).toEqual([second, expect.stringContaining('from "../m.js"')]);
  expect((await types(one, '--check')).code).toBe(0);
  one.write({ 'reports.yaml': 'reports: { a: m.ts }' });
  expect(await types(one, '--check')).toMatchObject({ code: 1, stderr: expect.stringContaining('is stale') });
});

test('types overwrites no file of the user, and writes nothing for a broken config', async () => {
  const app = project({ 'reports.yaml': 'reports: { a: echo }', 'mine.ts': 'mine' });
  expect((await app.cli('types', '-o', 'mine.ts')).code).toBe(1);
  expect(readFileSync(app.path('mine.ts'), 'utf8')).toBe('mine');
  app.write({ 'reports.yaml': 'reports: { a: gone }' });
  expect(await app.cli('types')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('MODULE_NOT_FOUND'),
  });
});

const SERVING = {
  'reports.yaml': `reports:
  tax: { module: ./reports.ts, export: Tax, params: { state: NY }, fixed: [state], meta: { group: tax } }
  zod: { module: ./reports.ts, export: Zod }
  pdf: { module: ./reports.ts, export: Pdf }`,
  'reports.ts': `import { type Dataset, type RenderOptions, Report, render } from 'report-locator';
    import { z } from 'zod';
    export interface Context { tenant: string }
    type Row = { n: number };
    export class Tax extends Report<{ state: string; year?: number }, void, Dataset<Row, AsyncIterable<Row>>> {
      generate(_: void, context: Context) { return { rows: (async function* () { yield { n: context.tenant.length }; })() }; }
    }
    export class Zod {
      static params = z.object({ year: z.string().transform(Number), top: z.number().default(3) });
      constructor(readonly params: z.output<typeof Zod.params>) {}
    }
    export class Pdf extends Report<{}, void, Row[]> {
      generate() { return []; }
      override display(rows: Row[], { format }: RenderOptions = {}) { return format === 'pdf' ? new Uint8Array() : rows; }
    }
    export class Streamed extends Report {
      generate() { return new Blob([]); }
      override async *display() { yield 'text'; }
    }
    // As written for a display that gave only text.
    export class Wrapped extends Report<{}, void, Row[]> {
      generate() { return []; }
      override async display(rows: Row[], options?: RenderOptions): Promise<string> { return (await super.display(rows, options)).trim(); }
    }
    export const textOf = async (report: Report): Promise<string> => report.display(await report.generate(undefined));
    export const countOf = (data: Dataset<Row>): number => data.rows.length;
    export const text: Promise<string> = render([], { format: 'csv', bom: true, delimiter: ';', escapeFormulas: false });`,
  'main.ts': `import { createLocator as load } from 'report-locator';
    import { createLocator, type Reports } from './reports.gen.js';
    import type { Context, Tax } from './reports.js';

    const untold = await createLocator();
    const tax: Tax = await untold.createReport('tax', { year: 1 });
    // @ts-expect-error a wrong key
    await untold.createReport('taxes');
    // @ts-expect-error not on a built locator
    untold.reload();
    // @ts-expect-error not an option of a built locator
    await createLocator({ watch: true });

    for (const locator of [await createLocator<Reports, Context>(), await load<Reports, Context>()]) {
      new Response(await locator.stream('tax', new URLSearchParams(), { coerce: true, context: { tenant: 'a' } }));
      const year: number = (await locator.createReport('zod', { year: '2025' })).params.year;
      const keys: ('tax' | 'zod' | 'pdf')[] = locator.list().map(({ key }) => key);
      // @ts-expect-error fixed
      await locator.createReport('tax', { state: 'CA' });
      // @ts-expect-error a wrong context
      await locator.generate('tax', {}, { context: { tenant: 1 } });
      // @ts-expect-error the output of the schema, not its input
      await locator.createReport('zod', { year: 2025 });
      // @ts-expect-error year is required
      await locator.createReport('zod');
    }`,
};

test.each(['typescript', 'typescript-5'])(
  'bytes, streams, context, fixed params, Standard Schemas and a built catalogue: %s',
  async (compiler) => {
    const compilerOptions = {
      module: 'nodenext',
      target: 'es2022',
      lib: ['es2022'],
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      types: ['node'],
    };
    const app = project(
      { ...SERVING, 'tsconfig.json': { compilerOptions } },
      { link: ['@types/node', 'zod'] },
    );
    expect(await app.sharedCli('build')).toMatchObject({ code: 0 });
    expect(await app.tsc(compiler)).toMatchObject({
      code: 0,
      stdout: '',
    });
  },
);

test.each([
  { module: 'node16', target: 'es2022' },
  { module: 'commonjs', target: 'es2021' },
])('a CommonJS project with %j', async (options) => {
  const app = project({
    'package.json': {},
    'tsconfig.json': { compilerOptions: { ...options, strict: true, noEmit: true, types: [] } },
    'main.ts': `import { createLocator, LocatorError } from 'report-locator';
      import type { BuiltLocator } from 'report-locator/runtime';
      createLocator().then((locator: BuiltLocator) => locator.keys(), (error) => error instanceof LocatorError && error.cause);`,
  });
  expect(await app.tsc('typescript-5')).toMatchObject({
    code: 0,
    stdout: '',
  });
});

describe.each(['typescript', 'typescript-5'])('%s', (compiler) => {
  async function compile(main) {
    const app = project({
      'tsconfig.json': {
        compilerOptions: {
          module: 'nodenext',
          strict: true,
          declaration: true,
          outDir: 'dist',
          rootDir: 'src',
          types: [],
        },
        include: ['src'],
      },
      'reports.yaml': `services: { db: { module: ./src/all.ts, export: Db }, clock: { module: ./src/all.ts, export: clock }, plain: ./echo.js }
reports: { a: { module: ./src/all.ts, export: A } }`,
      'src/all.ts': `export class Db { query() { return 1; } close() {} } export const clock = { now: 1 };
        export class A { constructor(readonly params: { year?: number }) {} generate() { return 1; } }`,
      'src/main.ts': `import { type BuiltLocator, createLocator } from 'report-locator';
        import { createLocator as createBuilt } from './reports.gen.js';
        import type { Reports, Services } from './reports.js';
        const locator = await createLocator<Reports, unknown, Services>({ services: { db: { query: () => 2 } } });
        const built = await createBuilt();
        ${main}`,
    });
    await app.sharedCli('types', '-o', 'src/reports.ts');
    await app.sharedCli('build', '-o', 'src/reports.gen.ts');
    const { stdout } = await app.tsc(compiler);
    expect(readFileSync(app.path('dist/reports.d.ts'), 'utf8')).toContain('export interface Services');
    return stdout;
  }

  test('services have types, and programs without them still compile', async () => {
    const main = `for (const one of [locator, built]) {
        const n: number = (await one.getService('db')).query() + (await one.getService('clock')).now;
        // @ts-expect-error no such method
        (await one.getService('db')).send();
        (await one.getService<{ send(): void }>('db')).send();
        (await one.getService<any>('db')).send();
        const inferred: { x: 1 } = await one.getService('plain');
        const older: BuiltLocator<Reports> = one;
        await one.createReport<'a'>('a', { year: '1' }, { coerce: true });
        await one.createReport('a', { year: '1' }, { coerce: 'form' });
        await one.createReport('a', { year: 1 }, { coerce: n > 0 });
        const forward = <K extends keyof Reports>(key: K, query: object) => one.display(key, query, { coerce: true });
      }
      await locator.check({ strict: true });`;
    expect(await compile(main)).toBe('');
  });

  test('a misspelt param is named in one line', async () => {
    const calls = [
      "createReport('a', { yaer: 1 })",
      "display('a', { yaer: 1 }, { format: 'csv' })",
      "generate('a', { yaer: 1 }, { context: 1 })",
    ];
    const lines = (await compile(calls.map((call) => `await locator.${call};`).join('\n')))
      .trim()
      .split('\n');
    expect(lines).toEqual(calls.map(() => expect.stringMatching(/'yaer' does not exist in type '\{ year\?/)));
  });
});
