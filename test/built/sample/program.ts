// An app that uses every feature of its release. It must compile and pass with every later release.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Api from 'report-locator';
import { createLocator, LocatorError, Report, render } from 'report-locator';
import { createLocator as createChoosingLocator } from './choosing.gen.js';
import { Base, type Context, type Database, type Order, type Sales, Tax } from './lib.js';
import { createLocator as createBuiltLocator } from './reports.gen.js';
import type { Reports, Services } from './reports.js';

const context: Context = { tenant: 'acme' };
const call = { context, now: new Date('2026-03-31T23:00:00Z') } satisfies Api.CreateOptions<Context>;
const wrapped: string[] = [];
const options: Api.BuiltLocatorOptions<Context> = {
  env: { PORT: '8080', NOTE: 'hi' },
  around({ method, key, context }, next) {
    wrapped.push(`${method} ${key} ${context?.tenant}`);
    return next();
  },
};

async function getFailure(work: Promise<unknown>, code: Api.ErrorCode): Promise<LocatorError> {
  const error = await work.catch((thrown: unknown) => thrown);
  assert.ok(error instanceof LocatorError);
  assert.equal(error.code, code);
  return error;
}

type AppLocator = Api.BuiltLocator<Reports, Context, Services>;

async function checkListing(locator: AppLocator) {
  assert.deepEqual(locator.keys().sort(), [
    'Found',
    'parsed',
    'range',
    'sales',
    'summary',
    'tax.CA',
    'tax.NY',
  ]);
  assert.equal(locator.has('template'), false);
  const listed = locator.list().find(({ key }) => key === 'tax.CA');
  assert.deepEqual([listed?.description, listed?.meta], ['Tax in CA', { group: 'tax' }]);
  const { params, fixed, origins }: Api.Description = await locator.describe('tax.NY');
  assert.deepEqual([params.port, fixed, origins.port?.line], ['${PORT:-80}', ['state'], 19]);
  const { properties } = await locator.paramsSchema('sales', { now: call.now });
  assert.deepEqual([properties.top?.default, properties.to?.default], [10, '2026-03-31']);
}

async function checkParams(locator: AppLocator) {
  const configured = { state: 'NY', port: 8080, zip: '01234', far: Infinity, note: '~f ${x} hi' };
  const given = { day: '2025-03-04', price: 19.99, pair: [1, 2] };
  assert.deepEqual(await locator.generate('tax.NY', { ...given, out: { kind: 'csv' } }, call), {
    ...configured,
    ...given,
    out: { kind: 'csv', sep: ',' },
    zone: 'UTC',
  });
  const form = await locator.generate('tax.NY', { ids: '7', price: '' }, { ...call, coerce: 'form' });
  assert.deepEqual(form, { ...configured, ids: [7] });
  assert.equal(await locator.generate('parsed', { name: 'a' }, call), 'A 4');

  const wrong = { day: '2019-01-01', price: 0.001, pair: [], ids: [1, 1], zip: 'x' };
  const { issues } = await getFailure(locator.createReport('tax.NY', wrong, call), 'PARAMS_INVALID');
  assert.deepEqual(new Set(issues?.map(({ path }: Api.Issue) => path)), new Set(Object.keys(wrong)));
  // @ts-expect-error: the param is fixed
  const fixed = await getFailure(locator.createReport('tax.NY', { state: 'CA' }, call), 'PARAMS_INVALID');
  assert.deepEqual([fixed.key, fixed.line], ['tax.NY', 12]);
  // @ts-expect-error: the param is a number
  await getFailure(locator.createReport('sales', { top: 'ten' }, call), 'PARAMS_INVALID');
  await getFailure(locator.createReport('sales'), 'CONTEXT_INVALID');
}

async function checkOutput(locator: AppLocator) {
  const sales: Api.Dataset<Order> = await locator.generate('sales', {}, call);
  assert.deepEqual([sales.title, sales.rows[0]?.id], ['Top 10', 'acme 2026-03-01']);
  const withInput: Api.GenerateOptions<Order[], Context> = {
    ...call,
    input: [],
    signal: new AbortController().signal,
  };
  assert.deepEqual((await locator.generate('sales', {}, withInput)).rows, []);
  assert.equal(await locator.display('summary', {}, { ...call, format: 'own' }), 'own: found in 2026');
  const asCsv: Api.DisplayOptions<void, Context> = {
    ...call,
    format: 'csv',
    bom: false,
    escapeFormulas: true,
  };
  assert.equal(await new Response(await locator.stream('range', { to: 2 }, asCsv)).text(), 'n\n1\n2');

  const csv = await locator.download('sales', {}, call);
  assert.equal(csv.fileName, 'sales-acme-2026-03-01-2026-04-01.csv');
  assert.equal(await new Response(csv.body).text(), 'id;Sum;at\nacme 2026-03-01;1234,5;2026-03-04 13:00:00');
  assert.match(await locator.display('sales', {}, call), /1\.234,5\s€/);
  const workbook = await locator.download(
    'sales',
    {},
    { ...call, format: 'xlsx', locale: 'en-US', timeZone: 'UTC' },
  );
  assert.equal(workbook.fileName, 'sales-acme-2026-02-01-2026-03-31.xlsx');
  assert.match(await new Response(workbook.body).text(), /^PK/);
  assert.ok(wrapped.splice(0).includes('download sales acme'));
}

async function checkLifetime(locator: AppLocator) {
  await locator.preload(['sales']);
  const sales: Sales = locator.createReportSync('sales', { top: 1 }, call);
  assert.ok(sales instanceof Report);
  const db: Database = await locator.getService('db');
  assert.equal(resolve(db.file), resolve('config/a.db'));
  await locator.dispose({ timeout: 1000 });
  assert.equal(db.isClosed, true);
}

// The built module brings its own types.
const built = await createBuiltLocator({ ...options, base: Base });
const port: number = (await built.generate('tax.CA', {}, call)).port;
assert.equal(port, 8080);
assert.deepEqual(built.files, ['config/reports.yaml', 'config/services.json']);
// @ts-expect-error: there is no such key
await getFailure(built.createReport('sale', {}, call), 'UNKNOWN_KEY');

const loadOptions: Api.LocatorOptions<Context> = {
  ...options,
  config: 'config/reports.yaml',
  cache: false,
  watch: false,
};
const loaded: Api.Locator<Reports, Context, Services> = await createLocator<Reports, Context, Services>(
  loadOptions,
);
assert.deepEqual(await loaded.check(), []);
await loaded.reload();

for (const locator of [built, loaded]) {
  await checkListing(locator);
  await checkParams(locator);
  await checkOutput(locator);
  await checkLifetime(locator);
}

for (const locator of [
  (await createChoosingLocator()) as Api.BuiltLocator,
  await createLocator({ config: 'config/choosing.yaml', disposeReplaced: true }),
]) {
  const getTotals = async (tenant: string, currency?: string) =>
    (await locator.display('pack', {}, { context: { tenant }, currency }))
      .match(/Sum.*/g)
      ?.join()
      .replace(/ +/g, ' ');
  assert.equal(await getTotals('acme'), 'Sum €4.00,Sum €1.00');
  assert.equal(await getTotals('other', 'USD'), 'Sum $2.00,Sum $1.00');
  assert.equal((await locator.describe('bill.NY', { context })).variant, 'acme');
  const { columns, rows } = await locator.dataset('bill.CA', {}, { context });
  assert.deepEqual([columns?.[1]?.currency, (await rows.next()).value], ['EUR', { who: 'acme', due: 1 }]);
  await rows.return();
}

// The columns of a grid, whose `type` and `total` mean something else.
const gridColumns = [{ key: 'a', type: ['numeric'], total: 3, width: 80 }];
export const fromGrid: Api.Dataset = { columns: gridColumns, rows: [] };
export const isMoney = fromGrid.columns?.map(
  (one) => typeof one !== 'string' && one.type === 'money' && one.decimals?.toFixed(),
);
export const gridOptions: Api.RenderOptions = { columns: fromGrid.columns };

const small: Api.BuiltLocator = await createRequire(import.meta.url)('./small.gen.cjs').createLocator();
assert.deepEqual(await small.generate('echo'), { a: 1, b: 2 });

const schema: Api.JsonSchema = { properties: { port: { default: 1 } } };
const report: Api.ReportConfig = { module: './echo.cjs', schema, inject: { db: 'db' } };
const service: Api.ServiceConfig = { module: './missing.js' };
const config: Api.Config = { reports: { report }, services: { db: service } };
const inCode = await createLocator({ config, services: { db: 'mock' } });
inCode.register('tax', Tax);
assert.deepEqual(await inCode.generate('report'), { port: 1, db: 'mock' });
const registered = (await inCode.createReport('tax', { zip: '1' })) as Api.ReportOf<typeof Tax>['report'];
assert.equal(registered.params.zip, '1');

const columns: Api.Column[] = ['a', { key: 'b', label: 'B' }];
const format: Api.Format = 'csv';
const renderOptions: Api.RenderOptions = { format, delimiter: '|' };
assert.equal(await render({ columns, rows: [{ a: 1, b: 2 }] }, renderOptions), 'a|B\n1|2');

console.log('passed');
