import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, expectError, failure, paramsOf, project } from '../support/project.js';

const CACHE = 'node_modules/.cache/report-locator';
const yaml = (v) => `reports:
  a:
    module: ./echo.js
    params: { v: ${v}, zip: 007, far: .inf, pw: "\${PW:-none}" }
    schema: { properties: { v: { maximum: 5 }, zip: { type: integer } } }`;
const expected = (v) => ({ v, zip: 7, far: Number.POSITIVE_INFINITY, pw: 'none' });
const cached = (app) =>
  readdirSync(app.path(CACHE), { withFileTypes: true })
    .filter((one) => one.isFile())
    .map(({ name }) => join(app.path(CACHE), name));

const everything = (app) =>
  readdirSync(app.path(CACHE), { recursive: true })
    .map((name) => join(app.path(CACHE), name))
    .filter((file) => statSync(file).isFile());

test('a second start loads neither yaml nor ajv', async () => {
  const app = project({
    'reports.yaml': yaml(1),
    'main.js': `import { createRequire } from 'node:module'; import { createLocator } from 'report-locator';
      await (await createLocator()).createReport('a');
      const loaded = Object.keys(createRequire(import.meta.url).cache).join();
      console.log(['yaml/dist/index.js', 'ajv/dist/core.js', 'typescript.cjs'].filter((name) => loaded.includes(name)).join());`,
  });
  expect((await app.node(['main.js'])).stdout).toBe('yaml/dist/index.js,ajv/dist/core.js\n');
  expect((await app.node(['main.js'])).stdout).toBe('\n');
});

test('values and error positions are the same from the cache', async () => {
  const app = project({ 'reports.yaml': yaml(9) });
  for (const locator of [await app.open(), await app.open()]) {
    expect(await paramsOf(locator, 'a', { v: 1 })).toEqual(expected(1));
    expectError(
      await failure(() => locator.createReportSync('a')),
      'PARAMS_INVALID',
      '4:18',
      'v must be <= 5',
    );
  }
});

test('an edit that keeps size and time is seen', async () => {
  const app = project({ 'reports.yaml': yaml(1) });
  const { atime, mtime } = statSync(app.path('reports.yaml'));
  await app.open();
  app.write({ 'reports.yaml': yaml(2) });
  utimesSync(app.path('reports.yaml'), atime, mtime);
  expect(await paramsOf(app.open(), 'a')).toEqual(expected(2));
});

test.each([
  ['emptied', () => ''],
  ['cut short', (bytes) => bytes.subarray(0, -9)],
  ['altered in one bit', (bytes) => bytes.map((byte, i) => (i === bytes.length >> 1 ? byte ^ 1 : byte))],
])('a cache that is %s changes no result', async (_, damage) => {
  const app = project({ 'reports.yaml': yaml(1) });
  await paramsOf(app.open(), 'a');
  expect(cached(app)).toHaveLength(2);
  for (const file of cached(app)) writeFileSync(file, damage(readFileSync(file)));
  expect(await paramsOf(app.open(), 'a')).toEqual(expected(1));
});

test('a cache that cannot be written changes no result, for TypeScript neither', async () => {
  const app = project({
    'reports.yaml': `${yaml(1)}\n  b: b.ts`,
    'b.ts': 'export class B { params: number = 1 }',
    'node_modules/.cache': 'a file',
  });
  expect([await paramsOf(app.open(), 'a'), await paramsOf(app.open(), 'b')]).toEqual([expected(1), 1]);
});

test('it holds no value from the environment, also not through a static schema', async () => {
  const app = project({
    'reports.yaml': yaml(1),
    'echo.js':
      'export default class { static schema = { properties: { key: { default: process.env.PW } } }; generate() {} }',
  });
  expect(
    (await app.node(['node_modules/report-locator/dist/bin.js', 'run', 'a'], { env: { PW: 'hunter2' } }))
      .code,
  ).toBe(0);
  expect(cached(app).map((file) => readFileSync(file).includes('hunter2'))).toEqual([false, false]);
});

test('the validator of a static schema is cached, and cannot be read without that schema', async () => {
  const app = project({
    'reports.json': { reports: { a: './a.js' } },
    'a.js': `export default class { static schema = { properties: { key: { const: process.env.PW, default: process.env.PW } } };
      constructor(params) { console.log(params.key); } }`,
    'main.js': `import { createRequire } from 'node:module'; import { createLocator } from 'report-locator';
      await (await createLocator()).createReport('a');
      console.log(String(Object.keys(createRequire(import.meta.url).cache).join().includes('ajv/dist/core.js')));`,
  });
  const run = async (PW) => (await app.node(['main.js'], { env: { PW } })).stdout;
  expect([await run('hunter2'), await run('hunter2'), await run('other')]).toEqual([
    'hunter2\ntrue\n',
    'hunter2\nfalse\n',
    'other\ntrue\n',
  ]);
  const files = everything(app);
  expect([files.length, files.filter((file) => readFileSync(file).includes('hunter2'))]).toEqual([3, []]);
});

test('it stays bounded while schemas change, and leaves the files of another config alone', async () => {
  const config = (v) => ({
    reports: { a: { module: './echo.js', schema: { properties: { v: { default: v } } } } },
  });
  const app = project({ 'reports.json': config(0), 'other.json': config('other') });
  await paramsOf(app.open({ config: 'other.json' }), 'a');
  const others = everything(app);
  const locator = await app.open();
  for (let v = 1; v <= 150; v++) {
    app.write({ 'reports.json': config(v) });
    await locator.reload();
  }
  expect(everything(app).length).toBeLessThan(60);
  expect(everything(app)).toEqual(expect.arrayContaining(others));
});

test('cache: false writes nothing', async () => {
  const app = project({ 'reports.yaml': `${yaml(1)}\n  b: b.ts`, 'b.ts': 'export class B {}' });
  await (await app.open({ cache: false })).preload();
  expect(existsSync(app.path('node_modules/.cache'))).toBe(false);
});

test('another user may read the cache, but learns nothing from it without the config', async () => {
  const app = project({ 'reports.yaml': `${yaml(1)}\n    description: confidential` });
  await app.node(['--import', 'data:text/javascript,process.umask(0o022)', BIN, 'run', 'a']);
  expect(
    cached(app).map((file) => [statSync(file).mode & 0o777, readFileSync(file).includes('confidential')]),
  ).toEqual([
    [0o644, false],
    [0o644, false],
  ]);
});
