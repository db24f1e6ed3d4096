import { expect, onTestFinished, test, vi } from 'vitest';
import { failure, gate, project, spyOnWarnings } from '../support/project.js';

const config = (url, more = '') => `services:
  db: { module: pool, params: { name: ${url} } }
  orders: { module: pool, params: { name: orders }, inject: { db: db } }
  cache: { module: pool, params: { name: cache } }
reports:
  sales: { module: report, inject: { orders: orders, cache: cache } }
  ${more}`;

/** `disposed` gathers the names of the services as they are disposed of. */
async function start(options = { disposeReplaced: true }) {
  const disposed = [];
  const pool = ({ name, db }) => ({
    name: db ? `${name} of ${db.name}` : name,
    dispose() {
      disposed.push(this.name);
      if (name === 'stubborn') throw new Error('still busy');
    },
  });
  const report = ({ orders, wait }) => ({
    async *generate() {
      yield { from: orders.name };
      await wait?.();
      yield { from: disposed.includes(orders.name) ? 'a closed pool' : orders.name };
    },
  });
  const app = project({ 'reports.yaml': config('one') });
  const locator = await app.open({ ...options, modules: { pool: () => pool, report: () => report } });
  await locator.preload();
  await locator.createReport('sales');
  const reloadWith = (text) => {
    app.write({ 'reports.yaml': text });
    return locator.reload();
  };
  return { locator, disposed, reloadWith };
}

const letThingsSettle = () => new Promise((resolve) => setTimeout(resolve, 30));

test('a replaced service goes after those that inject it, and an unchanged one stays', async () => {
  const { locator, disposed, reloadWith } = await start();
  await reloadWith(config('two'));
  await vi.waitFor(() => expect(disposed).toEqual(['orders of one', 'one']));
  await locator.dispose();
  expect(disposed.slice(2).sort()).toEqual(['cache', 'orders of two', 'two']);
});

test('a removed service goes', async () => {
  const { disposed, reloadWith } = await start();
  await reloadWith(
    config('one')
      .replace(/ {2}cache:.*\n/, '')
      .replace(', cache: cache', ''),
  );
  await vi.waitFor(() => expect(disposed).toEqual(['cache']));
});

test('without the option, a replaced service stays until dispose', async () => {
  const { locator, disposed, reloadWith } = await start({});
  await reloadWith(config('two'));
  await letThingsSettle();
  expect(disposed).toEqual([]);
  await locator.dispose();
  expect(disposed).toHaveLength(5);
});

test('it waits for a call that began before the reload, and not for a later one', async () => {
  const { locator, disposed, reloadWith } = await start();
  const [early, late] = [gate(), gate()];
  onTestFinished(() => late.release());
  const call = ({ promise }) => locator.display('sales', { wait: () => promise }, { format: 'csv' });
  const earlyCall = call(early);
  await reloadWith(config('two'));
  const lateCall = call(late);
  await letThingsSettle();
  expect(disposed).toEqual([]);
  early.release();
  expect(await earlyCall).toBe('from\norders of one\norders of one');
  await vi.waitFor(() => expect(disposed).toEqual(['orders of one', 'one']));
  late.release();
  expect(await lateCall).toBe('from\norders of two\norders of two');
});

test('it waits for a stream that is still being read', async () => {
  const { locator, disposed, reloadWith } = await start();
  const { promise, release } = gate();
  const body = await locator.stream('sales', { wait: () => promise }, { format: 'csv' });
  await reloadWith(config('two'));
  await letThingsSettle();
  release();
  expect(await new Response(body).text()).toBe('from\norders of one\norders of one');
  await vi.waitFor(() => expect(disposed).toEqual(['orders of one', 'one']));
});

test('a reload that fails leaves the services in force alone', async () => {
  const { locator, disposed, reloadWith } = await start();
  expect((await failure(reloadWith(config('two', 'broken: ./gone.js')))).code).toBe('MODULE_NOT_FOUND');
  await letThingsSettle();
  expect(disposed.filter((name) => !name.endsWith('two'))).toEqual([]);
  expect(await locator.display('sales', {}, { format: 'csv' })).toBe('from\norders of one\norders of one');
});

test('after reloads that overlap, only the services in force are left, and none goes twice', async () => {
  const { locator, disposed, reloadWith } = await start();
  await Promise.all(['two', 'three', 'four'].map((url) => reloadWith(config(url))));
  await vi.waitFor(() => expect(disposed).toContain('one'));
  expect(await locator.display('sales', {}, { format: 'csv' })).toBe('from\norders of four\norders of four');
  const before = disposed.length;
  await locator.dispose();
  expect(disposed.slice(before).sort()).toEqual(['cache', 'four', 'orders of four']);
});

test('a service that fails to dispose gives a warning, and the others still go', async () => {
  const warnings = spyOnWarnings();
  const { disposed, reloadWith } = await start();
  await reloadWith(config('stubborn'));
  await reloadWith(config('three'));
  await vi.waitFor(() =>
    expect(warnings).toEqual([expect.stringContaining('failed to dispose: still busy')]),
  );
  expect(disposed).toEqual(['orders of one', 'one', 'orders of stubborn', 'stubborn']);
});
