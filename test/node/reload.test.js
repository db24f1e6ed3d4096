import { describe, expect, test, vi } from 'vitest';
import { failure, gate, paramsOf, project } from '../support/project.js';

const version = (v) => `reports: { a: { module: ./echo.js, params: { v: ${v} } } }`;

describe('reload', () => {
  test.each([
    ['a syntax error', 'reports: {', 'CONFIG_SYNTAX'],
    ['an empty file', '', 'CONFIG_INVALID'],
    ['a missing module', 'reports: { a: ./gone.js }', 'MODULE_NOT_FOUND'],
    [
      'a new entry that is broken',
      'reports: { a: ./echo.js, b: { module: ./echo.js, export: B } }',
      'EXPORT_NOT_FOUND',
    ],
    [
      'an invalid value',
      'reports: { a: { module: echo, params: { v: 0 }, schema: { properties: { v: false } } } }',
      'PARAMS_INVALID',
    ],
  ])('%s is refused, and the last good config stays', async (_, text, code) => {
    const app = project({ 'reports.yaml': version(1) });
    const locator = await app.open();
    app.write({ 'reports.yaml': text });
    expect((await failure(locator.reload())).code).toBe(code);
    expect([locator.keys(), await paramsOf(locator, 'a')]).toEqual([['a'], { v: 1 }]);
  });

  test('an entry that was broken before does not stand in the way, and its error has its new line', async () => {
    const app = project({ 'reports.yaml': 'reports:\n  old: ./gone.js' });
    const locator = await app.open();
    app.write({ 'reports.yaml': 'reports:\n  a: ./echo.js\n  old: ./gone.js' });
    await locator.reload();
    expect([await paramsOf(locator, 'a'), (await failure(locator.createReport('old'))).line]).toEqual([
      {},
      3,
    ]);
  });

  test('a key first used after its schema files broke gets those of its own config', async () => {
    const app = project({
      'reports.yaml': 'reports: { a: { module: echo, schema: s.json } }',
      's.json': { $ref: 't.json' },
      't.json': { properties: { v: { default: 1 } } },
    });
    const locator = await app.open();
    app.write({ 't.json': '{' });
    expect((await failure(locator.reload())).code).toBe('SCHEMA_INVALID');
    expect(await paramsOf(locator, 'a')).toEqual({ v: 1 });
  });

  test('what is unchanged stays prepared; what is preloaded or registered stays so', async () => {
    const yaml = (v, more = '') =>
      `reports:\n${more}  a: { module: echo, params: { v: ${v} } }\n  b: { module: echo, schema: { type: object } }`;
    const app = project({ 'reports.yaml': yaml(1, '  gone: echo\n') });
    const ajv = vi.fn();
    const importModule = vi.fn(async () => ({ default: (params) => ({ params }) }));
    const locator = await app.open({ ajv, importModule });
    locator.register('own', { extends: 'a' });
    await locator.preload();
    app.write({ 'reports.yaml': yaml(2, '  added: echo\n') });
    await locator.reload();
    expect(locator.keys().map((key) => [key, locator.createReportSync(key).params.v])).toEqual([
      ['added', undefined],
      ['a', 2],
      ['b', undefined],
      ['own', 2],
    ]);
    expect([ajv.mock.calls.length, importModule.mock.calls.length]).toEqual([1, 1]);
  });

  test('a changed service is made anew, with whatever injects it; the old ones live until dispose', async () => {
    const yaml = (v) => `services:
      db: { module: s, params: { name: db${v} } }
      repo: { module: s, params: { name: repo }, inject: { db: db } }
      log: { module: s, params: { name: log } }\nreports: { a: { module: echo, inject: { repo: repo, log: log } } }`;
    const closed = [];
    const modules = { s: () => (params) => ({ ...params, dispose: () => closed.push(params.name) }) };
    const app = project({ 'reports.yaml': yaml(1) });
    const locator = await app.open({ modules });
    const before = await paramsOf(locator, 'a');
    app.write({ 'reports.yaml': yaml(2) });
    await locator.reload();
    const after = locator.createReportSync('a').params;
    expect([before.repo.db.name, after.repo.db.name, after.log === before.log, closed]).toEqual([
      'db1',
      'db2',
      true,
      [],
    ]);
    await locator.dispose();
    expect(closed.sort()).toEqual(['db1', 'db2', 'log', 'repo', 'repo']);
  });

  test('a call under way finishes on the old config', async () => {
    const slow = gate();
    const yaml = (v, module) => `services: { s: { module: echo, params: { v: ${v} } } }
reports: { a: { module: ${module}, params: { v: ${v} }, input: { service: s, method: generate }, inject: { s: s } } }`;
    const app = project({ 'reports.yaml': yaml(1, 'slow') });
    const locator = await app.open({ modules: { slow: () => slow.promise } });
    const call = locator.generate('a');
    app.write({ 'reports.yaml': yaml(2, 'echo') });
    await locator.reload();
    slow.release(({ v, s }) => ({ generate: (input) => [v, s.params.v, input.v] }));
    expect([await call, await locator.generate('a')]).toEqual([[1, 1, 1], { v: 2 }]);
  });

  test('of overlapping reloads the newest file wins', async () => {
    const slow = gate();
    const app = project({ 'reports.yaml': version(1) });
    const locator = await app.open({ modules: { slow: () => slow.promise } });
    app.write({ 'reports.yaml': 'reports: { a: slow }' });
    const earlier = locator.reload();
    app.write({ 'reports.yaml': version(3) });
    await locator.reload();
    slow.release(class {});
    await earlier;
    expect(await paramsOf(locator, 'a')).toEqual({ v: 3 });
  });

  // To count coverage, V8 keeps every function that was ever compiled.
  test.skipIf(process.env.NODE_V8_COVERAGE)('1,000 reloads leave no growth in memory', async () => {
    const app = project({
      'main.js': `import { writeFileSync } from 'node:fs'; import { createLocator } from 'report-locator';
        const save = (v) => writeFileSync('reports.json', JSON.stringify({ services: { s: 'echo' }, reports: { a: {
          module: 'echo', inject: { s: 's' }, params: { v, ballast: String(v).repeat(5000) }, schema: { properties: { v: { const: v } } } } } }));
        save(0);
        const locator = await createLocator({ watch: true });
        await locator.preload();
        const heap = [];
        for (let v = 1; v <= 1300; v++) {
          save(v); await locator.reload();
          if (locator.createReportSync('a').params.v !== v) throw new Error('stale');
          if (v === 300 || v === 1300) { gc(); gc(); heap.push(process.memoryUsage().heapUsed); }
        }
        console.log(String(heap[1] - heap[0]));`,
    });
    // Without V8's own caches of compiled code, which take some thousand reloads to level off.
    const { code, stdout } = await app.node([
      '--expose-gc',
      '--no-compilation-cache',
      '--no-opt',
      '--no-sparkplug',
      'main.js',
    ]);
    expect(code).toBe(0);
    // Keeping each config would be 15 MB for the ballast alone.
    expect(Number.parseInt(stdout, 10)).toBeLessThan(500_000);
  });
});

describe('register', () => {
  test('an entry that is replaced while its key is being prepared does not come back', async () => {
    const [importing, slow] = [gate(), gate()];
    const importSlowly = () => {
      importing.release();
      return slow.promise;
    };
    const app = project({ 'reports.yaml': 'reports: { a: slow }' });
    const locator = await app.open({ modules: { slow: importSlowly } });
    const callUnderWay = locator.generate('a');
    await importing.promise;
    locator.register('a', () => ({ generate: () => 'new' }));
    slow.release(() => ({ generate: () => 'old' }));
    expect([await callUnderWay, await locator.generate('a')]).toEqual(['old', 'new']);
  });
});
