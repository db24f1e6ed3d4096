import { describe, expect, test, vi } from 'vitest';
import { cursor, never, opened, text } from '../support/cursors.js';
import { failure, gate, open } from '../support/project.js';

describe('dispose', () => {
  test('refuses new calls, and lets running calls and downloads finish first', async () => {
    const locator = await opened();
    const db = await locator.getService('db');
    const go = gate();
    const call = locator.display(
      'a',
      {},
      { context: { generate: () => go.promise.then(() => `${db.closed}`) } },
    );
    const source = cursor('iterator', { length: 3000 });
    const reader = (
      await locator.stream('a', {}, { context: { input: () => source.rows }, format: 'csv' })
    ).getReader();
    const disposal = locator.dispose('SIGTERM');
    expect((await failure(locator.generate('a'))).code).toBe('DISPOSED');
    go.release();
    expect(await call).toBe('undefined');
    while (source.read < 3000) {
      expect(db.closed).toBeUndefined();
      await reader.read();
    }
    while (!(await reader.read()).done);
    await disposal;
    expect(db.closed).toBe(true);
  });

  test('does not wait for a stream that nobody reads, and closes its cursor', async () => {
    const locator = await opened();
    const source = cursor('Node stream');
    const unread = await locator.stream('a', {}, { context: { input: () => source.rows }, format: 'csv' });
    const inMemory = await locator.stream('a', {}, { context: { input: () => [{ n: 1 }] }, format: 'csv' });
    await locator.dispose({ timeout: Infinity });
    expect([source.closed, (await failure(text(unread))).code, await text(inMemory)]).toEqual([
      1,
      'DISPOSED',
      'n\n1',
    ]);
  });

  test('ends at the timeout what still runs, and disposes of a late service when it arrives', async () => {
    const [asked, arrival] = [gate(), gate()];
    const modules = { late: () => ({ late: () => asked.release() ?? arrival.promise }) };
    const other = await open('services: { late: late }', {}, { modules });
    const service = failure(other.getService('late'));
    await asked.promise;
    await other.dispose({ timeout: 10 });
    const dispose = vi.fn();
    arrival.release({ dispose });
    expect((await service).code).toBe('DISPOSED');
    await vi.waitFor(() => expect(dispose).toHaveBeenCalledOnce());

    const locator = await opened();
    const [source, started] = [cursor('iterator'), gate()];
    const context = { input: () => source.rows, generate: () => started.release() ?? never() };
    const call = failure(locator.display('a', {}, { context }));
    await started.promise;
    await locator.dispose({ timeout: 10 });
    expect([(await call).code, source.closed]).toEqual(['DISPOSED', 1]);
  });

  test('lets a report that injects $locator go on making calls', async () => {
    const locator = await opened();
    const [started, go] = [gate(), gate()];
    const context = async (reports) => {
      started.release();
      await go.promise;
      const part = await reports.generate('a', {}, { context: { generate: () => 'part' } });
      return [part, 'generate' in reports.createReportSync('a', {}, { context: {} })];
    };
    const call = locator.generate('whole', {}, { context });
    await started.promise;
    const disposal = locator.dispose();
    go.release();
    expect(await call).toEqual(['part', true]);
    await disposal;
    expect((await failure(locator.generate('a'))).code).toBe('DISPOSED');
  });
});
