import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  classFiles,
  expectError,
  failure,
  loadedOnly,
  open,
  project,
  spyOnWarnings,
} from '../support/project.js';

const FILES = {
  ...classFiles('sales', 'tax', 'acme', 'db'),
  'pack.js': `export default ({ reports }, context) => ({ generate: () => reports.generate('sales.eu', {}, { context }) });`,
};

const CONFIG = `variantBy: user.tenant
services:
  db: { module: ./db.js, params: { url: shared } }
  acme-db: { module: ./db.js, params: { url: acme } }
reports:
  stored: { abstract: true, inject: { db: db } }
  stock: { extends: stored, module: ./sales.js }
  sales: { module: ./sales.js, params: { year: 2026, region: US }, meta: { group: Sales }, description: All sales }
  sales.eu: { extends: sales, params: { region: EU } }
  pack: { module: ./pack.js, inject: { reports: $locator } }
  tax.\${matrix.state}: { matrix: { state: [AL, CA, NY] }, module: ./tax.js, params: { state: "\${matrix.state}" } }
variants:
  acme:
    stored: { inject: { db: acme-db } }
    sales: { module: ./acme.js, params: { year: 2025, region: APAC }, schema: { properties: { year: { type: integer } } } }
    tax.CA: ./acme.js
  7:
    tax.\${matrix.state}: { params: { rate: "of \${matrix.state}" } }
  matrix:
    tax.\${matrix.state}Y: { matrix: { state: [N] }, params: { letter: "\${matrix.state}" } }
  empty:
`;

const as = (tenant) => ({ context: { user: { tenant } } });

async function opened(config = CONFIG) {
  const locator = await open(config, FILES);
  return [locator, async (key, tenant) => (await locator.generate(key, {}, as(tenant)))[0]];
}

test('a variant reaches the keys that extend its key, whose own fields still win', async () => {
  const [, get] = await opened();
  expect([await get('sales', 'acme'), await get('sales.eu', 'acme'), await get('sales.eu', 'other')]).toEqual(
    [
      { name: 'acme', year: 2025, region: 'APAC' },
      { name: 'acme', year: 2025, region: 'EU' },
      { name: 'sales', year: 2026, region: 'EU' },
    ],
  );
  expect([await get('tax.CA', 'acme'), await get('tax.NY', 'acme'), await get('pack', 'acme')]).toEqual([
    { name: 'acme', state: 'CA' },
    { name: 'tax', state: 'NY' },
    { name: 'acme', year: 2025, region: 'EU' },
  ]);
});

test('a variant of a template gives one tenant its own database, and all share the services', async () => {
  const [locator, get] = await opened();
  expect((await get('stock', 'acme')).db).toBe(await locator.getService('acme-db'));
  expect((await get('stock', 'empty')).db).toBe(await locator.getService('db'));
});

test("the key of a matrix changes all its keys, and a variant's own matrix holds only for its own strings", async () => {
  const [, get] = await opened();
  expect([await get('tax.AL', 7), await get('tax.NY', 'matrix'), await get('tax.CA', 'matrix')]).toEqual([
    { name: 'tax', state: 'AL', rate: 'of AL' },
    { name: 'tax', state: 'NY', letter: 'N' },
    { name: 'tax', state: 'CA' },
  ]);
});

test('text, a number or a bigint chooses, and what is missing gives the standard report', async () => {
  const [locator, get] = await opened();
  for (const tenant of ['7', 7, 7n]) expect((await get('tax.AL', tenant)).rate).toBe('of AL');
  const contexts = [
    undefined,
    null,
    {},
    { user: null },
    ...[null, '', 'ACME', 'constructor', '__proto__'].map((tenant) => ({ user: { tenant } })),
  ];
  for (const context of contexts)
    expect((await locator.createReport('sales', {}, { context })).name).toBe('sales');
  class User {
    get tenant() {
      return 'acme';
    }
  }
  expect((await locator.createReport('sales', {}, { context: { user: new User() } })).name).toBe('acme');
});

test('any other value is CONTEXT_INVALID, cold or warm, and is not shown', async () => {
  const [locator] = await opened();
  const wrong = [{ id: 'secret' }, ['secret'], true].map((tenant) => ({ user: { tenant } }));
  const withoutFields = [
    Promise.resolve({}),
    new Map(),
    [{ user: {} }],
    new Headers(),
    new URLSearchParams(),
    async () => {},
  ];
  for (const context of [...wrong, { user: 'secret' }, ...withoutFields]) {
    for (const method of ['createReport', 'generate', 'createReportSync']) {
      const error = await failure(() => locator[method]('sales', {}, { context }));
      expectError(error, 'CONTEXT_INVALID', '1:12', 'invalid context: context');
      expect(error.message).not.toContain('secret');
    }
    await locator.preload();
  }
});

describe('a tenant that gets the standard report by a slip hears of it', () => {
  test('when a report does not pass its context on to $locator', async () => {
    const forgetful = `export default ({ reports, options }) => ({ generate: () => reports.generate('sales', {}, options) });`;
    const locator = await open(CONFIG, { ...FILES, 'pack.js': forgetful });
    const warnings = spyOnWarnings();
    await locator.generate('pack');
    await locator.generate('pack', {}, as('without a variant'));
    await locator.createReport('pack', {}, as('acme'));
    await locator.generate('pack', { options: { context: {} } }, as('acme'));
    expect(warnings).toEqual([]);
    for (const _ of [1, 2])
      expect(await locator.generate('pack', {}, as('acme'))).toMatchObject([{ name: 'sales' }]);
    expect(warnings).toEqual([
      expect.stringMatching(/:10:\d+: report "pack": asks \$locator for "sales" without/),
    ]);
  });

  test('when the field is an option of the call, and not in its context', async () => {
    const [locator] = await opened();
    const warnings = spyOnWarnings();
    await locator.createReport('sales', {}, as('acme').context);
    expect(warnings).toEqual([expect.stringContaining('To choose a variant, write { context: { user } }.')]);
  });

  test('when around fills in the tenant, after the variant was chosen', async () => {
    function around({ context }, next) {
      context.user ??= { tenant: 'acme' };
      return next();
    }
    const locator = await open(CONFIG, FILES, { around });
    const warnings = spyOnWarnings();
    await locator.generate('sales', {}, as('acme'));
    expect(warnings).toEqual([]);
    await locator.generate('sales', {}, { context: {} });
    expect(warnings).toEqual([
      expect.stringContaining('"sales" was changed after it had chosen the variant'),
    ]);
  });
});

test('keys, list and the name of a file are the same for all, while describe and paramsSchema follow the context', async () => {
  const [locator] = await opened();
  expect(locator.keys()).toEqual(['stock', 'sales', 'sales.eu', 'pack', 'tax.AL', 'tax.CA', 'tax.NY']);
  const { fileName, body } = await locator.download('sales', {}, as('acme'));
  expect([fileName, await new Response(body).text()]).toEqual([
    'sales.csv',
    'name,year,region\nacme,2025,APAC',
  ]);
  expect(await locator.describe('sales', as('acme'))).toMatchObject({
    key: 'sales',
    variant: 'acme',
    module: './acme.js',
    description: 'All sales',
    meta: { group: 'Sales' },
    origins: { year: { line: 15 } },
  });
  for (const call of [['sales'], ['sales', as('other')], ['tax.AL', as('acme')]])
    expect(await locator.describe(...call)).not.toHaveProperty('variant');
  expect([
    (await locator.paramsSchema('sales', as('acme'))).properties,
    (await locator.paramsSchema('sales')).properties,
  ]).toEqual([{ year: { type: 'integer', default: 2025 } }, {}]);
});

test('preload covers the variants, and a standard report that is ready does not stand in for one', async () => {
  const [locator] = await opened();
  await locator.createReport('sales');
  expectError(
    await failure(() => locator.createReportSync('sales', {}, as('acme'))),
    'NOT_PRELOADED',
    expect.anything(),
    '(variant "acme")',
  );
  await locator.preload(['sales']);
  expect(locator.createReportSync('sales', {}, as('acme')).name).toBe('acme');
});

test('calls that share one object of options each get their own tenant', async () => {
  const [locator] = await opened();
  const options = {};
  const calls = ['acme', 'other'].map((tenant) =>
    locator.createReport('sales', {}, Object.assign(options, as(tenant))),
  );
  expect((await Promise.all(calls)).map(({ name, context }) => [name, context.user.tenant])).toEqual([
    ['acme', 'acme'],
    ['sales', 'other'],
  ]);
  expect((await locator.createReport('tax.CA', {}, Object.freeze(as('acme')))).name).toBe('acme');
});

test('with include, variants merge by value and then by key, and the later variantBy wins', async () => {
  const locator = await open(
    'include: [base.yaml, tenants/acme.yaml]\nvariantBy: tenant\nvariants: { acme: { a: { params: { top: 3 } } } }',
    {
      ...classFiles('sales', 'tenants/acme'),
      'base.yaml':
        'variantBy: other\nreports: { a: ./sales.js, b: ./sales.js }\nvariants: { acme: { a: { params: { low: 1, top: 1 } } } }',
      'tenants/acme.yaml': 'variants: { acme: { a: { params: { top: 2 } }, b: ./acme.js } }',
    },
  );
  const get = (key) => locator.generate(key, {}, { context: { tenant: 'acme' } });
  expect([await get('a'), await get('b')]).toEqual([
    [{ name: 'sales', low: 1, top: 3 }],
    [{ name: 'tenants/acme' }],
  ]);
});

// biome-ignore format: a table
test.each([
  ['variantBy: t\nvariants: { acme: { slaes: ./acme.js } }', '3:21', 'report "slaes" (variant "acme"): no report has this key, and a variant cannot add one. Did you mean "sales"?'],
  ['variantBy: t\nvariants: { acme: { "${matrix.k}": { matrix: { k: [sales, x] } } } }', '3:21', 'report "x" (variant "acme")'],
  ['variants: { acme: { sales: ./acme.js } }', '2:1', 'variants needs variantBy'],
  ['variantBy:\nvariants: {}', '2:11', 'variantBy must be text'],
  ...['extends: sales', 'abstract: true', 'description: x', 'meta: {}'].map((field) => [`variantBy: t\nvariants: { acme: { sales: { ${field} } } }`, '3:30', 'is not known']),
])('%s is refused', async (yaml, position, part) => {
  expectError(await failure(open(`reports: { sales: ./sales.js }\n${yaml}`, FILES)), 'CONFIG_INVALID', position, part);
});

describe('a loaded locator', () => {
  loadedOnly('fails only the calls of a broken variant, and check names it', async () => {
    const app = project({ ...FILES, 'reports.yaml': `${CONFIG}  broken:\n    sales: ./acem.js` });
    const locator = await app.open();
    const error = await failure(locator.createReport('sales.eu', {}, as('broken')));
    expectError(error, 'MODULE_NOT_FOUND', '23:12', 'report "sales.eu" (variant "broken"): cannot find');
    expect((await locator.createReport('sales.eu', {}, as('acme'))).name).toBe('acme');
    expect((await failure(locator.preload())).code).toBe('MODULE_NOT_FOUND');
    expect(JSON.parse((await app.sharedCli('check', '--json')).stdout)).toMatchObject([
      {
        line: 23,
        keys: ['sales', 'sales.eu'],
        message: expect.stringMatching(/^variant "broken": cannot find/),
      },
    ]);
  });

  loadedOnly('reports the mistake of a standard report once, however many variants inherit it', async () => {
    const locator = await open(
      'variantBy: t\nreports: { a: ./gone.js }\nvariants: { x: { a: { params: { n: 1 } } }, y: { a: {} } }',
    );
    expect((await locator.check()).map(({ message }) => message)).toEqual([
      expect.stringContaining('report "a": cannot find'),
    ]);
  });

  loadedOnly('counts the changed keys towards the limit', async () => {
    const list = (length) => Array.from({ length }, (_, n) => n);
    const config = (tenants) => ({
      variantBy: 't',
      reports: {
        base: { abstract: true },
        'r${matrix.n}': { extends: 'base', module: './echo.js', matrix: { n: list(999) } },
      },
      variants: Object.fromEntries(list(tenants).map((n) => [n, { base: { params: { n } } }])),
    });
    const app = project();
    expect((await app.open({ config: config(99) })).keys()).toHaveLength(999);
    expect((await failure(app.open({ config: config(100) }))).code).toBe('LIMIT_EXCEEDED');
  });

  loadedOnly(
    'register replaces a report for all callers, but what it extends keeps its variant',
    async () => {
      const [locator, get] = await opened();
      await locator.preload();
      locator.register('tax.CA', './sales.js');
      locator.register('sales', { extends: 'sales', params: { top: 1 } });
      locator.register('sales', { extends: 'sales', params: { low: 1 } });
      locator.register('new', { extends: 'sales' });
      locator.register('template', { extends: 'stored', abstract: true });
      locator.register('most', { extends: 'template', module: './sales.js' });
      locator.register('more', { extends: 'stored', module: './sales.js' });
      expect(locator.createReportSync('sales.eu', {}, as('acme')).name).toBe('acme');
      for (let round = 0; round < 2; round++) {
        expect([
          await get('tax.CA', 'acme'),
          await get('new', 'acme'),
          await get('new'),
          (await get('more', 'acme')).db.params,
          (await get('most', 'acme')).db.params,
        ]).toEqual([
          { name: 'sales' },
          { name: 'acme', year: 2025, region: 'APAC', low: 1 },
          { name: 'sales', year: 2026, region: 'US', low: 1 },
          { url: 'acme' },
          { url: 'acme' },
        ]);
        await locator.reload();
      }
    },
  );

  loadedOnly('a reload checks a changed variant, and keeps ready what each tenant had ready', async () => {
    const config = (variants) => ({
      'reports.yaml': `variantBy: user.tenant\nreports: { a: ./sales.js, b: ./sales.js }\nvariants: ${variants}`,
    });
    const app = project({ ...FILES, ...config('{ acme: { a: ./acme.js } }') });
    const locator = await app.open();
    const names = () => ['a', 'b'].map((key) => locator.createReportSync(key, {}, as('acme')).name);
    for (const key of ['a', 'b']) await locator.createReport(key, {}, as('acme'));
    app.write(config('{ acme: { a: ./acme.js }, new: { a: ./gone.js } }'));
    expect([(await failure(locator.reload())).code, names()]).toEqual([
      'MODULE_NOT_FOUND',
      ['acme', 'sales'],
    ]);
    app.write(config('{ acme: { b: ./tax.js } }'));
    await locator.reload();
    expect(names()).toEqual(['sales', 'tax']);
  });

  loadedOnly("a variant's schema file belongs to the config that was loaded", async () => {
    const app = project({
      'reports.yaml':
        'variantBy: user.tenant\nreports: { a: ./echo.js }\nvariants: { acme: { a: { schema: a.yaml } } }',
      'a.yaml': 'properties: { n: { default: 1 } }',
    });
    const locator = await app.open();
    app.write({ 'a.yaml': 'properties: { n: { default: 2 } }' });
    expect((await locator.createReport('a', {}, as('acme'))).params).toEqual({ n: 1 });
  });

  loadedOnly(
    'many tenants at once get only their own reports, through streams, $locator and reloads',
    async () => {
      const tenants = Array.from({ length: 40 }, (_, n) => n);
      const config = (version) => ({
        'reports.json': {
          variantBy: 'user.tenant',
          reports: {
            sales: { module: './sales.js', params: { owner: 'all', version } },
            'sales.eu': { extends: 'sales' },
            pack: { module: './pack.js', inject: { reports: '$locator' } },
          },
          variants: Object.fromEntries(
            tenants
              .filter((n) => n % 4)
              .map((n) => [n, { sales: { ...(n % 2 && { module: './acme.js' }), params: { owner: n } } }]),
          ),
        },
      });
      const app = project({ ...FILES, ...config(0) });
      const locator = await app.open();
      const reloads = (async () => {
        for (let version = 1; version <= 10; version++) {
          app.write(config(version));
          await locator.reload();
        }
      })();
      const served = tenants.map(async (tenant) => {
        const seen = new Set();
        for (let round = 0; round < 30; round++) {
          const key = ['sales', 'sales.eu', 'pack'][round % 3];
          const body = await locator.stream(
            key,
            {},
            { ...as(tenant), format: 'csv', columns: ['name', 'owner'] },
          );
          seen.add(await new Response(body).text());
        }
        return [...seen];
      });
      expect(await Promise.all(served)).toEqual(
        tenants.map((n) => [`name,owner\n${n % 2 ? 'acme' : 'sales'},${n % 4 ? n : 'all'}`]),
      );
      await reloads;
    },
  );

  loadedOnly("run writes each tenant's own version under the plain key", async () => {
    const app = project({ ...FILES, 'reports.yaml': CONFIG });
    await app.cli(
      'run',
      'tax.*',
      '-o',
      '{context.user.tenant}/{key}.csv',
      '--context',
      JSON.stringify(as('acme').context),
    );
    expect(['CA', 'NY'].map((state) => readFileSync(app.path(`acme/tax.${state}.csv`), 'utf8'))).toEqual([
      'name,state\nacme,CA\n',
      'name,state\ntax,NY\n',
    ]);
  });
});

test('a recursive schema of params has another $id for each variant that changes it', async () => {
  const tree = '{ properties: { next: { $ref: "#" } } }';
  const locator = await open(`variantBy: user.tenant
reports: { a: { module: ./echo.js, schema: ${tree} } }
variants: { acme: { a: { params: { n: 1 } } } }`);
  const schemas = await Promise.all(['acme', 'other'].map((tenant) => locator.paramsSchema('a', as(tenant))));
  expect(schemas.map(({ $id }) => $id)).toEqual([
    'urn:report-locator:params:a:acme',
    'urn:report-locator:params:a',
  ]);
});
