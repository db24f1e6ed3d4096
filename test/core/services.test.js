import Database from 'libsql';
import { describe, expect, test } from 'vitest';
import {
  BUILT,
  expectError,
  failure,
  gate,
  loadedOnly,
  open,
  paramsOf,
  project,
  spyOnWarnings,
} from '../support/project.js';

/** A locator whose services all come from `make`, which the config knows as the module `make`. */
const withServices = (yaml, make, options) =>
  open(yaml, {}, { modules: { make: () => ({ make }) }, ...options });

describe('making services', () => {
  test('a thousand concurrent first calls make a service once', async () => {
    let made = 0;
    const yaml =
      'services: { db: make }\nreports:\n  r${matrix.n}: { matrix: { n: [0, 1] }, module: ./echo.js, inject: { db: db } }';
    const locator = await withServices(yaml, async () => ({ n: ++made }));
    const all = await Promise.all(
      Array.from({ length: 1000 }, async (_, i) =>
        i % 3 ? (await paramsOf(locator, `r${i % 2}`)).db : locator.getService('db'),
      ),
    );
    expect([made, new Set(all).size]).toEqual([1, 1]);
  });

  test('a failed service is tried again', async () => {
    let calls = 0;
    const locator = await withServices('services: { db: make }', async () =>
      calls++ ? { ok: true } : Promise.reject(new Error('down')),
    );
    expect(await failure(locator.getService('db'))).toMatchObject({ code: 'CREATE_FAILED', key: 'db' });
    expect(await locator.getService('db')).toEqual({ ok: true });
  });

  loadedOnly('a cycle shows its chain from either end at once; a shared dependency is none', async () => {
    const locator = await withServices(
      `services:
  a: { module: make, inject: { x: b } }
  b: { module: make, inject: { x: a } }
  top: { module: make, inject: { l: left, r: right } }
  left: { module: make, inject: { x: leaf } }
  right: { extends: left }
  leaf: make`,
      async (params) => params,
    );
    const [a, b] = await Promise.all(['a', 'b'].map((key) => failure(locator.getService(key))));
    expectError(a, 'CYCLE', '3:35', 'a → b → a');
    expectError(b, 'CYCLE', '2:35', 'b → a → b');
    const [top, left] = await Promise.all([locator.getService('top'), locator.getService('left')]);
    expect(top.r.x).toBe(left.x);
  });

  test('services are added after validation, and a caller cannot override them', async () => {
    const db = { own: true };
    const locator = await open(
      `services: { db: ./gone.js }
reports:
  strict: { module: ./echo.js, inject: { db: db }, schema: { additionalProperties: false } }
  loose: { module: ./echo.js, inject: { db: db } }`,
      {},
      { services: { db } },
    );
    await locator.preload();
    expect(locator.createReportSync('strict').params.db).toBe(db);
    expect((await paramsOf(locator, 'loose', { db: 'mine' })).db).toBe(db);
    if (!BUILT) expect(await locator.check()).toEqual([]);
  });

  test.each([
    ['s.js', 'export default { ready: true, query() {} }'],
    ['s.cjs', 'module.exports = { ready: true, query() {} }'],
    ['s.cjs', 'module.exports = { Pool: class { ready = true } }'],
    ['s.json', '{ "ready": true }'],
  ])('%s: %s', async (file, code) => {
    const locator = await open(`services: { s: ./${file} }`, { [file]: code });
    expect((await locator.getService('s')).ready).toBe(true);
  });

  loadedOnly('a ready object refuses params, and an unknown service is UNKNOWN_KEY', async () => {
    const locator = await open('services: { pool: { module: s.js, params: { x: 1 } } }', {
      's.js': 'export default {}',
    });
    expectError(await failure(locator.getService('pool')), 'EXPORT_INVALID', '1:29', 'takes no params');
    expectError(await failure(locator.getService('pol')), 'UNKNOWN_KEY', undefined, 'Did you mean "pool"?');
  });
});

describe('input', () => {
  const yaml = `services: { data: make }
reports:
  a: { module: ./echo.js, input: { service: data, method: rows }, inject: { other: other }, schema: { properties: { n: { default: 1 } } } }`;
  const services = { other: {} };

  test('is called on its service, with the validated params', async () => {
    const make = () => ({
      name: 'data',
      async rows(params) {
        return [{ from: this.name, ...params }];
      },
    });
    const locator = await withServices(yaml, make, { services });
    expect(await locator.generate('a', { m: 2 })).toEqual([{ from: 'data', n: 1, m: 2 }]);
    expect(await locator.display('a', {}, { format: 'csv' })).toBe('from,n\ndata,1');
  });

  test('is not even made when one is passed', async () => {
    const locator = await withServices(yaml, () => Promise.reject(new Error('no database here')), {
      services,
    });
    expect(await locator.generate('a', {}, { input: [1] })).toEqual([1]);
    expect((await failure(locator.preload())).code).toBe('CREATE_FAILED');
  });

  loadedOnly('a missing method, and a report without generate', async () => {
    const locator = await withServices(yaml, () => ({ Rows() {} }), { services });
    expectError(await failure(locator.generate('a')), 'EXPORT_INVALID', '3:59', 'Did you mean "Rows"?');
    locator.register('b', class Plain {});
    expectError(await failure(locator.generate('b')), 'EXPORT_INVALID', undefined, 'generate method');
  });
});

describe('dispose', () => {
  test('newest first, one at a time, all of them, once, and never the app’s own', async () => {
    const log = [];
    const boom = new Error('boom');
    const methods = { a: Symbol.asyncDispose, b: Symbol.dispose, c: 'dispose', d: 'close' };
    const make = ({ name, own }) =>
      own ?? {
        async [methods[name]]() {
          log.push(`${name} starts`);
          await new Promise((resolve) => setImmediate(resolve));
          log.push(`${name} ends`);
          if (name === 'c') throw boom;
        },
      };
    const locator = await withServices(
      `services:
  a: { module: make, params: { name: a } }
  b: { module: make, params: { name: b }, inject: { x: a } }
  c: { module: make, params: { name: c }, inject: { x: b } }
  d: { module: make, params: { name: d }, inject: { x: c, y: alias }, dispose: close }
  alias: { module: make, inject: { own: own } }
  unused: make`,
      make,
      { services: { own: { dispose: () => log.push('own') } } },
    );
    await locator.getService('d');
    await expect(locator.dispose()).rejects.toBe(boom);
    await expect(locator[Symbol.asyncDispose]()).rejects.toBe(boom);
    expect(log).toEqual(['d', 'c', 'b', 'a'].flatMap((name) => [`${name} starts`, `${name} ends`]));
  });

  test('several failures are all kept', async () => {
    const locator = await withServices('services: { a: make, b: make }', () => ({
      dispose: () => Promise.reject('x'),
    }));
    await Promise.all([locator.getService('a'), locator.getService('b')]);
    await expect(locator.dispose()).rejects.toMatchObject({ errors: ['x', 'x'] });
  });

  test('waits for services still being made', async () => {
    const slow = gate();
    const closed = [];
    const make = ({ name }) => slow.promise.then(() => ({ dispose: () => closed.push(name) }));
    const yaml =
      'services: { a: { module: make, params: { name: a }, inject: { x: b } }, b: { module: make, params: { name: b } } }';
    const locator = await withServices(yaml, make);
    const making = locator.getService('a');
    const disposing = locator.dispose();
    setImmediate(slow.release);
    await disposing;
    expect(closed).toEqual(['a', 'b']);
    await making;
  });

  test('await using', async () => {
    const app = project(
      {
        'reports.yaml': 'services: { s: ./s.js }',
        's.js': 'export default class { dispose() { console.log("closed"); } }',
        'main.ts': `import { createLocator } from 'report-locator';
        { await using locator = await createLocator(); await locator.getService('s'); } console.log('after');`,
      },
      { link: ['tsx'] },
    );
    expect((await app.node(['--import', 'tsx', 'main.ts'])).stdout).toBe('closed\nafter\n');
  });
});

test('a real SQLite database, wired from config alone, serves a report and is closed afterwards', async () => {
  const app = project(
    {
      'reports.yaml': `services:
  db:
    module: libsql
    positional: [file, options]
    params: { file: "\${configDir}/sales.db", options: { timeout: 1234 } }
    dispose: close
reports:
  sales: { module: ./sales.js, inject: { db: db }, params: { year: 2025 } }`,
      'sales.js': `import { Report } from 'report-locator';
      export class Sales extends Report {
        generate() {
          const sql = 'select region, sum(amount) total from sales where year = ? group by 1';
          return this.params.db.prepare(sql).all(this.params.year);
        }
      }`,
    },
    { link: ['libsql'] },
  );
  const setUp = new Database(app.path('sales.db'));
  setUp.exec(`create table sales (region, year, amount);
      insert into sales values ('EU', 2025, 3), ('EU', 2025, 4), ('US', 2025, 5), ('US', 2024, 100)`);
  setUp.close();

  const locator = await app.open();
  expect(await locator.display('sales', {}, { format: 'csv' })).toBe('region,total\nEU,7\nUS,5');
  const db = await locator.getService('db');
  expect([db.open, db.prepare('pragma busy_timeout').get().timeout]).toEqual([true, 1234]);
  await locator.dispose();
  expect(db.open).toBe(false);
});

test('$locator makes a report of others, and outlives what returns it', async () => {
  const locator = await open(
    `services: { alias: { module: parts.js, export: same, inject: { reports: $locator } } }
reports: { part: ./echo.js, whole: { module: parts.js, export: whole, inject: { reports: $locator } } }`,
    {
      'parts.js': `export const same = ({ reports }) => reports;
        export const whole = ({ reports }) => ({ generate: () => Promise.all([1, 2].map((n) => reports.generate('part', { n }))) });`,
    },
  );
  expect(await locator.generate('whole')).toEqual([{ n: 1 }, { n: 2 }]);
  expect(await locator.getService('alias')).toBe(locator);
  await locator.dispose();
});

test.each([
  ['mailler', 'mailer'],
  ['databse', 'database'],
  ['mailer', undefined],
  ['clock', undefined],
])('the services option has %s, which suggests %s', async (key, meant) => {
  const warnings = spyOnWarnings();
  const yaml =
    'services: { mailer: ./echo.js }\nreports: { a: { module: ./echo.js, inject: { db: database } } }';
  await open(yaml, {}, { services: { database: {}, [key]: {} } });
  expect(warnings.map((message) => /Did you mean "(.*)"/.exec(message)[1])).toEqual(meant ? [meant] : []);
});
