import { describe, expect, test, vi } from 'vitest';
import { cursor, opened } from '../support/cursors.js';
import { expectError, failure, gate } from '../support/project.js';

describe('signal', () => {
  test.each(['generate', 'display', 'stream'])(
    'that has aborted stops %s before it starts',
    async (method) => {
      const input = vi.fn();
      const options = { context: { input }, signal: AbortSignal.abort('gone') };
      await expect((await opened())[method]('a', {}, options)).rejects.toBe('gone');
      expect(input).not.toHaveBeenCalled();
    },
  );

  test('stops an html export from a source that never waits', async () => {
    const source = cursor('iterator');
    const options = { context: { input: () => source.rows }, format: 'html' };
    const locator = await opened();
    await locator.preload();
    options.signal = AbortSignal.timeout(20);
    await expect(locator.stream('a', {}, options)).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(source.closed).toBe(1);
  });

  test('closes an input that arrives only later, and errors a stream between two reads', async () => {
    const locator = await opened();
    const [late, idle, asked, arrival] = [cursor('iterator'), cursor('iterator'), gate(), gate()];
    const controller = new AbortController();
    const { signal } = controller;
    const input = () => asked.release() ?? arrival.promise;
    const call = locator.display('a', {}, { context: { input }, signal });
    const stream = await locator.stream(
      'a',
      {},
      { context: { input: () => idle.rows }, format: 'csv', signal },
    );
    await asked.promise;
    controller.abort('gone');
    await expect(call).rejects.toBe('gone');
    await expect(stream.getReader().closed).rejects.toBe('gone');
    arrival.release(late.rows);
    await vi.waitFor(() => expect([late.closed, idle.closed]).toEqual([1, 1]));
  });

  test("is among the options of the report's own display, and is not a controller", async () => {
    const locator = await opened();
    const controller = new AbortController();
    const context = { display: (_, { signal }) => String(signal === controller.signal) };
    expect(await locator.display('a', {}, { context, signal: controller.signal })).toBe('true');
    expectError(
      await failure(locator.display('a', {}, { signal: controller })),
      'PARAMS_INVALID',
      undefined,
      '.signal',
    );
  });
});

test.each(['csv', 'json'])('%s from a source that never waits lets timers run', async (format) => {
  let hasTimerRun = false;
  function* rows() {
    setTimeout(() => {
      hasTimerRun = true;
    }, 20);
    while (!hasTimerRun) yield { n: 1 };
  }
  const stream = await (await opened()).stream('a', {}, { context: { input: rows }, format });
  await stream.pipeTo(new WritableStream());
  expect(hasTimerRun).toBe(true);
});
