// What the tools make of variants, lists of modules, and the further kinds of argument.

import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startLanguageServer } from '../support/language-server.js';
import { project, ROOT } from '../support/project.js';

const FILES = {
  'tsconfig.json': {
    compilerOptions: { module: 'nodenext', strict: true, noEmit: true, types: [], skipLibCheck: true },
  },
  'all.ts': `export class Orders { list() {} }
    export class Mailer { send() {} }
    export class Log { constructor(readonly params: { sinks: Mailer[] }) {} }
    export class Sales {
      static schema = { properties: { year: { type: 'integer' } }, additionalProperties: false };
      constructor(readonly params: { year?: number }) {}
      generate() { return 1; }
    }
    export class Acme {
      static schema = { properties: { year: { type: 'integer' }, rate: { type: 'number' } }, additionalProperties: false };
      constructor(readonly params: { year?: number; rate?: number }) {}
      generate() { return 'acme'; }
    }
    export class Mine { constructor(orders: Orders, user: { id: number }, options: { year: number; mailer?: Mailer }) {} }`,
  'reports.yaml': `variantBy: tenant
services:
  orders: { module: ./all.ts, export: Orders }
  mailer: { module: ./all.ts, export: Mailer }
  log: { module: ./all.ts, export: Log, inject: { sinks: [mailer, mailer] } }
reports:
  sales: { module: [./all.ts, ./gone.ts], export: Sales }
  sales.eu: { extends: sales }
  mine:
    { module: ./all.ts, export: Mine, positional: [orders, user, ...params], params: { year: 1 },
      inject: { orders: orders, user: $context.user, mailer: mailer } }
variants:
  acme:
    sales: { export: Acme, params: { rate: 1 } }
    sales.eu: { params: { rate: 2 } }
`,
};
const CONFIG = FILES['reports.yaml'];

test('check --types covers variants, lists of services and ...params', async () => {
  const app = project(FILES);
  symlinkSync(join(ROOT, 'node_modules/typescript'), app.path('node_modules/typescript'));
  const findMessages = async () =>
    JSON.parse((await app.sharedCli('check', '--types', '--strict', '--json')).stdout).map(
      ({ message }) => message,
    );
  expect(await findMessages()).toEqual([]);
  app.write({
    'reports.yaml':
      `${CONFIG.replace('[mailer, mailer]', '[mailer, orders]').replace('mailer: mailer', 'mailer: orders')}
  other:
    mine: { params: { year: last, years: 1 }, inject: { mailer: mailer, orders: mailer } }`.replace(
        'services:',
        `services:
  lacking: { module: ./all.ts, export: Mine, positional: [orders, user, ...params], inject: { orders: orders }, params: { user: { id: 1 } } }`,
      ),
  });
  expect(await findMessages()).toEqual([
    'Mine requires "year", but the entry neither configures nor injects that.',
    'the param "sinks" needs Mailer[], but the list of services is [Mailer, Orders].',
    expect.stringMatching(/^the param "mailer" needs Mailer.*, but the service "orders" is Orders/),
    'variant "other": the param "year" needs number, but gets the text "last".',
    'variant "other": configures "years", but Mine takes no such param. Did you mean "year"?',
    'variant "other": the param "orders" needs Orders, but the service "mailer" is Mailer.',
  ]);
});

test("in the generated types, a key's report is the union of its classes", async () => {
  const app = project({
    ...FILES,
    'main.ts': `import { createLocator } from 'report-locator';
      import type { Acme, Sales } from './all.js';
      import { createLocator as createBuilt } from './reports.gen.js';
      import type { Reports } from './reports.js';
      const locator = await createLocator<Reports, { tenant: string }>();
      export const either: Sales | Acme = await locator.createReport('sales.eu', { year: 1 });
      export const output: number | string = await (await createBuilt()).generate('sales');
      export const variant: string | undefined = (await locator.describe('sales', { context: { tenant: 'a' } })).variant;
      export const all = Promise.all(locator.keys().map((key) => locator.describe(key)));
      // @ts-expect-error it may be Acme's
      export const wrong: number = await locator.generate('sales');
      // @ts-expect-error the params are those of the standard report
      await locator.createReport('sales', { year: 'last' });`,
  });
  for (const command of ['types', 'build']) expect((await app.sharedCli(command)).code).toBe(0);
  expect(await app.tsc('typescript')).toMatchObject({ code: 0, stdout: '' });
});

test.each([
  ['reports: { a: { module: ./echo.js, positional: [n], inject: { n: $locator } } }', 1],
  ['services: { $context: ./echo.js }\nreports: { a: { module: ./echo.js, inject: { n: $context } } }', 1],
  ['variantBy: t\nreports: { a: ./echo.js }', 2],
  ['reports: { a: { module: [./echo.js] } }', 2],
  ['reports: { a: { module: ./echo.js, inject: { n: $context.n } } }', 2],
  ['services: { a: { module: ./echo.js, inject: { n: [] } } }', 2],
  ['reports: { a: { module: ./echo.js, positional: [...params] } }', 2],
])('%s is built in format %i, since a runtime refuses a later format than its own', async (yaml, format) => {
  const app = project({ 'reports.yaml': yaml });
  await app.sharedCli('build');
  expect(readFileSync(app.path('reports.gen.mjs'), 'utf8')).toContain(`format: ${format},`);
});

test("the editor's schema knows the keys and params of each variant", async () => {
  const app = project(FILES);
  await app.sharedCli('schema');
  const editor = await startLanguageServer();
  onTestFinished(editor.stop);
  const open = (text) =>
    editor.open(`# yaml-language-server: $schema=./reports.schema.json\n${text}`, app.dir);
  expect(
    (await open(`${CONFIG}  new:\n    sales: { export: Acme }\n    sales.eu: { params: { rate: 1 } }`))
      .underlines,
  ).toEqual([]);
  for (const [from, to] of [
    ['sales.eu: { params: { rate', 'sales.ue: { params: { rate'],
    ['rate: 2', 'rate: high'],
    ['sales.eu: { params', 'sales.eu: { meta: {}, params'],
    ['[mailer, mailer]', '[mailer, mialer]'],
    ['$context.user', '$contxt.user'],
  ])
    expect.soft((await open(CONFIG.replace(from, () => to))).underlines, to).toHaveLength(1);
  expect(await (await open(`${CONFIG}  new:\n    ‸`)).complete()).toEqual(
    expect.arrayContaining(['sales', 'mine']),
  );
  expect(await (await open(`${CONFIG}  new:\n    sales:\n      params:\n        ‸`)).complete()).toContain(
    'year',
  );
});

const findWarnings = async (files) =>
  (await (await project(files).open()).check({ strict: true })).map(({ line, message }) => [line, message]);

const USER =
  '{ properties: { user: { properties: { tenant: { enum: [acme, 7] } } } }, additionalProperties: false }';

test.each([
  ['user.tenant', 'acme', []],
  ['user.tenant', '7', []],
  ['user.tenantId', 'acme', [[2, expect.stringContaining('"tenantId", which schemas.context lacks')]]],
  ['user.group', 'any', [[2, expect.stringContaining('lacks. It has: tenant.')]]],
  ['user.tennant', 'acme', [[2, expect.stringContaining('lacks. Did you mean "tenant"?')]]],
  ['tenant', 'acme', [[2, expect.stringContaining('"tenant", which schemas.context lacks')]]],
  [
    'user.tenant',
    'acne',
    [[4, expect.stringMatching(/no call can choose the variant "acne".*Did you mean "acme"/)]],
  ],
])('variantBy: %s with the variant %s is compared with schemas.context', async (by, name, warnings) => {
  const yaml = `schemas: { context: ${USER} }\nvariantBy: ${by}\nreports: { a: ./echo.js }\nvariants: { ${name}: { a: ./echo.js } }`;
  expect(await findWarnings({ 'reports.yaml': yaml })).toEqual(warnings);
});

test.each([
  ['', []],
  ['b: { extends: common, module: ./echo.js, inject: { db: db } }', ['"b"']],
  ['b: { extends: common, module: ./echo.js, input: { service: db, method: generate } }', ['"b"']],
  ['b: { extends: a, inject: { orders: orders } }, c: { extends: b }', ['"b", "c"']],
  ['b: { module: ./echo.js, inject: { rates: db } }', []],
])('a tenant with its own database hears of the reports that miss it: %s', async (more, missed) => {
  const warnings = await findWarnings({
    'reports.yaml': `variantBy: tenant
services:
  db: ./echo.js
  acme-db: { module: ./echo.js, inject: { wraps: db } }
  orders: { module: ./echo.js, inject: { db: db } }
reports: { common: { abstract: true, inject: { db: db } }, a: { extends: common, module: ./echo.js }, ${more} }
variants: { acme: { common: { inject: { db: acme-db } } } }`,
  });
  expect(warnings).toEqual(missed.map((keys) => [7, expect.stringContaining(`"db" still reaches ${keys},`)]));
});

test.each([
  '{ inject: { shared: db, audit: audit }, input: { service: db, method: generate } }',
  '{ inject: { audit: [audit] }, input: { service: acme-db, method: generate } }',
])('the standard database is meant where the variant names it: %s', async (entry) => {
  const yaml = `variantBy: tenant
schemas: { context: { type: object, properties: { id: {} }, required: [tenant] } }
services: { db: ./echo.js, acme-db: ./echo.js, audit: { module: ./echo.js, inject: { db: db } } }
reports:
  common: { abstract: true, inject: { db: db } }
  a: { extends: common, module: ./echo.js, inject: { audit: audit }, input: { service: db, method: generate } }
variants: { acme: { common: { inject: { db: acme-db } }, a: ${entry} } }`;
  const staged = {
    'reports.yaml': 'include: [main.yaml]',
    'main.yaml': 'include: [all.yaml]\ncurrency: EUR\nvariants: { b: {} }',
  };
  expect(await findWarnings({ ...staged, 'all.yaml': yaml })).toEqual([]);
});

test("a currency in one tenant's file gets a warning, and one in a variant gets advice", async () => {
  const config = 'include: [acme.yaml]\nvariantBy: tenant\nlocale: de-DE\nreports: { a: ./echo.js }';
  const acme = 'variants: { acme: { a: ./echo.js } }\ncurrency: EUR';
  expect(await findWarnings({ 'reports.yaml': config, 'acme.yaml': acme })).toEqual([
    [2, expect.stringMatching(/acme\.yaml:2:1: currency holds for all callers/)],
  ]);
  const inVariant = project({ 'reports.yaml': config, 'acme.yaml': 'variants: { acme: { currency: EUR } }' });
  await expect(inVariant.open()).rejects.toThrow("Give the tenant's currency as an option of the call.");
});

test('variantBy that is spelt as an injection is refused', async () => {
  await expect(project({ 'reports.yaml': 'variantBy: $context.tenant' }).open()).rejects.toThrow(
    'without "$context."',
  );
});

test.each([
  ['./heir.js', 1],
  ['{ module: ./heir.js, positional: [rate] }', 0],
  ['./adapter.js', 0],
  ['./echo.js', 0],
])("the variant %s gets %i warning for the standard report's positional", async (entry, count) => {
  const warnings = await findWarnings({
    'reports.yaml': `variantBy: tenant
reports: { a: { module: ./a.js, positional: [rate], params: { rate: 5 } } }
variants: { acme: { a: ${entry} } }`,
    'a.js': 'export default class { constructor(rate) {} }',
    'heir.js': 'import A from "./a.js"; export default class extends A {}',
    'adapter.js':
      'import A from "./a.js"; export default class extends A { constructor({ rate }) { super(rate); } }',
  });
  expect(warnings).toEqual(Array(count).fill([3, expect.stringContaining('"positional: [rate]"')]));
});

test.each([
  [{ 'src/general.ts': 'export default class {}' }, 1],
  [{}, 0],
])(
  'a fallback that is left only in dist/ gets a warning if the other sources are there',
  async (sources, status) => {
    const app = project({
      'tsconfig.json': { compilerOptions: { module: 'nodenext', rootDir: 'src', outDir: 'dist' } },
      'reports.yaml': 'reports: { a: { module: [./src/own.ts, ./src/general.ts] } }',
      'dist/own.js': 'export default class {}',
      'dist/general.js': 'export default class {}',
      ...sources,
    });
    const { code, stdout } = await app.cli('check', '--strict');
    expect([code, stdout.includes('its compiled file dist/own.js is still used')]).toEqual([
      status,
      status === 1,
    ]);
  },
);
