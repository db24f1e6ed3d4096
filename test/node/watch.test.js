import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { ECHO, paramsOf, project } from '../support/project.js';

const version = (v) => `reports: { a: { module: ./echo.js, params: { v: ${v} } } }`;
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

describe('watch', () => {
  const serves = (locator, v) => eventually(async () => expect(await paramsOf(locator, 'a')).toEqual({ v }));

  /** Waits until another watcher has seen two saves, by when every watcher has had the chance to act. */
  async function watchersHavePolled() {
    const other = project({ 'reports.yaml': version(1) });
    const witness = await other.open({ watch: true });
    for (const v of [2, 3]) {
      other.write({ 'reports.yaml': version(v) });
      await serves(witness, v);
    }
  }

  test.each([
    ['in place', (app, text) => app.write({ 'reports.yaml': text })],
    [
      'write and rename',
      (app, text) => {
        app.write({ draft: text });
        renameSync(app.path('draft'), app.path('reports.yaml'));
      },
    ],
    [
      'delete, then create',
      async (app, text) => {
        rmSync(app.path('reports.yaml'));
        await watchersHavePolled();
        app.write({ 'reports.yaml': text });
      },
    ],
  ])('%s, twice', async (_, save) => {
    const app = project({ 'reports.yaml': version(1) });
    const locator = await app.open({ watch: true, onReload() {} });
    for (const v of [2, 3]) {
      await save(app, version(v));
      await serves(locator, v);
    }
  });

  test('a swapped symlink, as in a Kubernetes ConfigMap', async () => {
    const app = project({ '..1/reports.yaml': version(1), '..2/reports.yaml': version(2) });
    symlinkSync('..1', app.path('..data'));
    symlinkSync('..data/reports.yaml', app.path('reports.yaml'));
    const locator = await app.open({ watch: true });
    symlinkSync('..2', app.path('..next'));
    renameSync(app.path('..next'), app.path('..data'));
    rmSync(app.path('..1'), { recursive: true });
    await serves(locator, 2);
  });

  test('included and schema files, also one that is missing at first', async () => {
    const schema = (v) => ({ properties: { v: { default: v } } });
    const app = project({
      'reports.yaml': 'include: [more.yaml]',
      'more.yaml': 'reports: { a: { module: echo, schema: { $ref: s.json } } }',
      's.json': schema(1),
    });
    const heard = [];
    const locator = await app.open({ watch: true, onReload: (error) => heard.push(error?.code) });
    app.write({ 's.json': schema(2) });
    await serves(locator, 2);
    app.write({ 'more.yaml': 'include: [new/late.yaml]' });
    await eventually(() => expect(heard).toHaveLength(2));
    app.write({ 'new/late.yaml': version(3), 'new/echo.js': ECHO });
    await serves(locator, 3);
    await locator.dispose();
    app.write({ 'more.yaml': version(4) });
    await watchersHavePolled();
    expect(heard).toEqual([undefined, 'CONFIG_NOT_FOUND', undefined]);
  });

  test('a failure is told once, also when it hides a change in another file', async () => {
    const app = project({ 'reports.yaml': 'include: [more.yaml]', 'more.yaml': version(1) });
    const heard = [];
    const locator = await app.open({ watch: true, onReload: (error) => heard.push(error?.code) });
    app.write({ 'reports.yaml': 'include: [', 'more.yaml': version(2) });
    await eventually(() => expect(heard).not.toEqual([]));
    await watchersHavePolled();
    app.write({ 'reports.yaml': 'include: [more.yaml]' });
    await serves(locator, 2);
    expect(heard).toEqual(['CONFIG_SYNTAX', undefined]);
  });

  test('no call fails while the file is rewritten, broken and mended', async () => {
    const app = project({ 'reports.yaml': version(1), 'other.js': ECHO.replace('Echo', 'Other') });
    const heard = [];
    const locator = await app.open({ watch: true, onReload: (error) => heard.push(error?.code) });
    await locator.preload();
    const seen = new Set();
    let running = true;
    const caller = (async () => {
      for (; running; await nextTurn()) {
        for (const report of [await locator.createReport('a'), locator.createReportSync('a')]) {
          seen.add(`${report.constructor.name} ${report.params.v}`);
        }
      }
    })();
    const saves = [
      version(2),
      'reports: {',
      '',
      null,
      'reports: { a: ./gone.js }',
      version(3).replace('echo', 'other'),
    ];
    for (const [i, text] of saves.entries()) {
      if (text === null) rmSync(app.path('reports.yaml'));
      else app.write({ 'reports.yaml': text });
      await eventually(() => expect(heard).toHaveLength(i + 1));
    }
    await eventually(() => expect(seen.size).toBe(3));
    running = false;
    await caller;
    expect([...seen]).toEqual(['Echo 1', 'Echo 2', 'Other 3']);
    expect(heard).toEqual([
      undefined,
      'CONFIG_SYNTAX',
      'CONFIG_INVALID',
      'CONFIG_NOT_FOUND',
      'MODULE_NOT_FOUND',
      undefined,
    ]);
  });

  test('a failure is a process warning by default, and watching keeps no process alive', async () => {
    const app = project({
      'reports.yaml': version(1),
      'main.js': `import { writeFileSync } from 'node:fs'; import { createLocator } from 'report-locator';
        await createLocator({ watch: true });
        const alive = setTimeout(() => {}, 30000);
        process.on('warning', () => clearTimeout(alive));
        writeFileSync('reports.yaml', 'reprots:');`,
    });
    const { code, stderr } = await app.node(['main.js'], { timeout: 40_000 });
    expect([code, stderr]).toEqual([0, expect.stringMatching(/last good config.*reports\.yaml:1:1/)]);
  });
});
