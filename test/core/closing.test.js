import { createReadStream } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { render } from 'report-locator';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cursor, fail, KINDS, never, opened, text, withHeading } from '../support/cursors.js';
import { expectError, failure, gate } from '../support/project.js';

describe.each(Object.keys(KINDS))('an input that is a %s', (kind) => {
  test('is closed once when the call fails, or has no use for the rest of it', async () => {
    const locator = await opened();
    const takeOne = async (rows) => {
      for await (const row of rows.rows ?? rows) return [row];
    };
    for (const [method, report, options, outcome] of [
      ['generate', { generate: fail }, {}, 'mine'],
      ['display', { display: fail }, {}, 'mine'],
      ['stream', { generate: () => ({ total: 1 }) }, { format: 'csv' }, 'csv needs rows'],
      ['stream', {}, { format: 'cvs' }, 'Did you mean "csv"'],
      ['display', { generate: () => 'unread' }, {}, 'unread'],
      ['display', { generate: takeOne }, { format: 'csv' }, 'n\n0'],
      ['display', { generate: (rows) => takeOne(rows).then(fail) }, {}, 'mine'],
    ]) {
      for (const shape of [(rows) => rows, (rows) => ({ title: 'T', rows })]) {
        const source = cursor(kind);
        const context = { input: () => shape(source.rows), ...report };
        const result = await locator[method]('a', {}, { context, ...options }).catch(
          ({ message }) => message,
        );
        expect([result, source.closed]).toEqual([expect.stringContaining(outcome), 1]);
      }
    }
  });

  test('is closed when the download is cancelled after a heading', async () => {
    const source = cursor(kind);
    const context = { input: () => source.rows, generate: withHeading };
    const reader = (await (await opened()).stream('a', {}, { context })).getReader();
    await reader.read();
    await reader.cancel();
    expect([source.read, source.closed]).toEqual([0, 1]);
  });

  test('is closed after generate, unless the output may still read it', async () => {
    const locator = await opened();
    class Row {
      n = 1;
    }
    class Lazy {
      #rows;
      constructor(rows) {
        this.#rows = rows;
      }
      read() {
        return this.#rows;
      }
    }
    for (const [generate, closed] of [
      [() => 'text', 1],
      [
        () => ({
          title: 'T',
          rows: [new Row(), { day: new Date(), bytes: new Uint8Array(1), tags: new Set() }],
        }),
        1,
      ],
      [
        async (rows) => {
          const reader = rows.getReader?.() ?? rows[Symbol.asyncIterator]();
          return [(await (reader.read?.() ?? reader.next())).value];
        },
        1,
      ],
      [(rows) => ({ sheets: [{ rows: withHeading(rows) }] }), 0],
      [(rows) => ({ load: () => rows }), 0],
      [(rows) => Object.defineProperty({}, 'later', { get: () => rows }), 0],
      [() => ({ total: never() }), 0],
      [() => ({ first: new Row(), total: new URL('money:1') }), 1],
      [() => Array.from({ length: 20_000 }).reduce((previous) => ({ previous }), {}), 1],
      [(rows) => [new Lazy(rows)], 0],
      [(rows) => [...Array.from({ length: 20_000 }, () => ({})), { rows: withHeading(rows) }], 0],
    ]) {
      const source = cursor(kind);
      await locator.generate('a', {}, { context: { input: () => source.rows, generate } });
      expect([String(generate), source.closed]).toEqual([String(generate), closed]);
    }
  });

  test('stays open after generate for a pipe or a loop that goes on in the background', async () => {
    const locator = await opened();
    const slowSink = (seen) =>
      new Writable({
        objectMode: true,
        highWaterMark: 1,
        write: (row, _, done) => setImmediate(done, null, seen.push(row)),
      });
    for (const consume of [
      (rows, seen) => pipeline(rows, slowSink(seen)),
      (rows, seen) => finished((rows.pipe ? rows : Readable.from(rows)).pipe(slowSink(seen))),
      (rows, seen) => finished(Readable.from(withHeading(rows)).drop(1).pipe(slowSink(seen))),
      async (rows, seen) => {
        for await (const row of rows) seen.push(await nextTurn(row));
      },
    ]) {
      for (const returns of [() => 'started', () => nextTurn('started')]) {
        const [source, seen] = [cursor(kind, { length: 50 }), []];
        let consumed;
        const generate = (rows) => {
          consumed = consume(rows, seen);
          return returns();
        };
        await locator.generate('a', {}, { context: { input: () => source.rows, generate } });
        await consumed;
        expect([String(consume), seen.length, source.closed]).toEqual([String(consume), 50, 1]);
      }
    }
  });

  test('stays open if the caller passed it, or has it from generate', async () => {
    const locator = await opened();
    const source = cursor(kind, { length: 2 });
    await expect(
      locator.display('a', {}, { input: source.rows, context: { display: fail } }),
    ).rejects.toThrow('mine');
    const output = await locator.generate(
      'a',
      {},
      { context: { input: () => source.rows, generate: withHeading } },
    );
    expect(source.closed).toBe(0);
    expect(await text(Readable.from(output))).toBe('heading\n0\n1\n');
  });

  test('is read no further once the signal aborts, and does not look complete to the report', async () => {
    const controller = new AbortController();
    const source = cursor(kind, { onRow: (n) => n === 5 && controller.abort('gone') });
    const reachedEnd = vi.fn();
    const generate = async (rows) => {
      for await (const _ of rows);
      reachedEnd();
    };
    const options = { context: { input: () => source.rows, generate }, signal: controller.signal };
    await expect((await opened()).generate('a', {}, options)).rejects.toBe('gone');
    await nextTurn();
    expect([source.read, source.closed, reachedEnd.mock.calls]).toEqual([5, 1, []]);
  });
});

describe('closing does not fail a good call', () => {
  test.each(['tee', 'pipeThrough', 'values'])(
    'whose web stream has been peeked at, and is then locked by %s',
    async (how) => {
      const input = () => ReadableStream.from([{ n: 1 }, { n: 2 }]);
      async function generate(stream) {
        const reader = stream.getReader();
        await reader.read();
        reader.releaseLock();
        return how === 'tee' ? stream.tee()[0] : stream[how](new TransformStream());
      }
      expect(await (await opened()).display('a', {}, { context: { input, generate }, format: 'csv' })).toBe(
        'n\n2',
      );
    },
  );

  test.each([fail, () => ({ next: fail, return: async () => fail() })])(
    'whose async iterable was read by its own toArray, and refuses to be read again',
    async (getIterator) => {
      const input = () => ({ toArray: async () => [{ n: 1 }], [Symbol.asyncIterator]: getIterator });
      const context = { input, generate: (rows) => rows.toArray() };
      expect(await (await opened()).display('a', {}, { context, format: 'csv' })).toBe('n\n1');
    },
  );
});

test.each([
  ['ignores return() during a read is closed again after it', () => ({ done: true }), [true, false]],
  ['waits in return() for the read is closed once', (read) => read, [true]],
])('a cursor that %s', async (_, answer, expected) => {
  const [controller, batch, closings] = [new AbortController(), gate(), []];
  let isReading = false;
  const iterator = {
    next() {
      isReading = true;
      queueMicrotask(() => controller.abort('gone'));
      return batch.promise;
    },
    return: () => closings.push(isReading) && answer(batch.promise),
  };
  const context = { input: () => ({ [Symbol.asyncIterator]: () => iterator }) };
  await expect((await opened()).display('a', {}, { context, signal: controller.signal })).rejects.toBe(
    'gone',
  );
  isReading = false;
  batch.release({ value: { n: 1 }, done: false });
  await nextTurn();
  expect(closings).toEqual(expected);
});

test.each([
  ['generate', () => 'unread'],
  ['generate', (rows) => Readable.from(rows).toArray()],
  ['display', (rows) => rows],
])(
  'a generator or a stream that %s has used up is an error in a second call: %s',
  async (method, generate) => {
    const locator = await opened();
    for (const rows of [withHeading([]), Readable.from(['a']), ReadableStream.from(['a'])]) {
      const context = { input: () => rows, generate };
      await locator[method]('a', {}, { context });
      expectError(
        await failure(locator[method]('a', {}, { context })),
        'OUTPUT_INVALID',
        undefined,
        'read only once',
      );
    }
  },
);

test('an async iterable that the service gives to every call is closed by none of them', async () => {
  const locator = await opened();
  const slow = gate();
  const shared = {
    async *[Symbol.asyncIterator]() {
      yield { n: 1 };
      await slow.promise;
      yield { n: 2 };
    },
  };
  const quick = gate();
  const first = locator.display('a', {}, { context: { input: () => shared, generate: () => quick.promise } });
  const second = await locator.stream('a', {}, { context: { input: () => shared }, format: 'csv' });
  quick.release('done');
  await first;
  slow.release();
  expect(await text(second)).toBe('n\n1\n2');
});

test.each([
  ['waits before it reads', never],
  ['never reads', () => 'done'],
])('the error of an input stream fails a report that %s', async (_, generate) => {
  const context = { input: () => createReadStream('missing.csv'), generate };
  await expect((await opened()).display('a', {}, { context })).rejects.toMatchObject({ code: 'ENOENT' });
});

test('wherever a call fails, is aborted or is cancelled, all that it owns is closed once, and nothing escapes', async () => {
  const escaped = [];
  for (const event of ['unhandledRejection', 'uncaughtException']) {
    const listener = (error) => escaped.push(error);
    process.on(event, listener);
    onTestFinished(() => void process.off(event, listener));
  }
  const locator = await opened();
  const kind = fc.constantFrom(...Object.keys(KINDS));
  const scenario = fc.record({
    method: fc.constantFrom('generate', 'display', 'stream'),
    format: fc.constantFrom('csv', 'json', 'html', 'table', 'unknown'),
    inputKind: kind,
    outputKind: kind,
    report: fc.constantFrom('returns input', 'ignores input', 'maps input', 'reads input', 'returns another'),
    hasDisplay: fc.boolean(),
    fault: fc.constantFrom('throw', 'abort', 'abort and hang', 'cancel'),
    faultAt: fc.nat(12),
    waits: fc.boolean(),
  });

  async function check({ method, format, inputKind, outputKind, report, hasDisplay, fault, faultAt, waits }) {
    const controller = new AbortController();
    const sources = [];
    let steps = 0;
    async function step() {
      if (waits) await nextTurn();
      if (steps++ !== faultAt || fault === 'cancel') return;
      if (fault === 'throw') fail();
      controller.abort(new Error('gone'));
      if (fault === 'abort and hang') await never();
    }
    const openCursor = (chosen) => sources[sources.push(cursor(chosen, { length: 4, onRow: step })) - 1].rows;
    async function* map(rows) {
      for await (const row of rows) yield step().then(() => row);
    }
    const reports = {
      'returns input': (rows) => rows,
      'ignores input': () => [{ n: 1 }],
      'maps input': map,
      'reads input': (rows) => Readable.from(map(rows)).toArray(),
      'returns another': () => ({ rows: openCursor(outputKind) }),
    };
    const context = {
      input: () => step().then(() => openCursor(inputKind)),
      generate: (rows) => step().then(() => reports[report](rows)),
      display: hasDisplay ? (output) => step().then(() => output) : undefined,
    };

    try {
      const result = await locator[method]('a', {}, { context, format, signal: controller.signal });
      // What `generate` returns is the caller's.
      if (method === 'generate') return;
      const reader = method === 'stream' && result.getReader();
      if (reader && fault === 'cancel') {
        const reads = Array.from({ length: faultAt % 3 }, () => reader.read());
        await Promise.all([reader.cancel(), ...reads]);
      } else while (reader && !(await reader.read()).done);
    } catch (error) {
      expect(error.message).toMatch(/^(?:mine|gone|the format must be)/);
    }
    await vi.waitFor(() => expect(sources.every(({ closed }) => closed > 0)).toBe(true), { interval: 1 });
    await nextTurn();
    expect([sources.map(({ closed }) => closed), escaped]).toEqual([sources.map(() => 1), []]);
  }
  await fc.assert(fc.asyncProperty(scenario, check), { seed: 20261223, numRuns: 1000 });
});

describe('generate, after a report has taken single rows', () => {
  const generate = async (input, work) =>
    (await opened()).generate('a', {}, { context: { input: () => input, generate: work } });

  test('closes an iterator that was asked whether it is done, and for a second row', async () => {
    const source = cursor('iterator');
    async function takeTwo(rows) {
      const { done, value } = await rows.next();
      return done ? [] : [value, (await rows.next()).value];
    }
    expect([await generate(source.rows, takeTwo), source.closed]).toEqual([[{ n: 0 }, { n: 1 }], 1]);
  });

  test('gives an empty generator back, which is not the same as one that is used up', async () => {
    const withHeader = async (rows) => ({ title: (await rows.next()).value ?? 'none', rows });
    const output = await generate((async function* () {})(), withHeader);
    expect(JSON.parse(await render(output, { format: 'json' }))).toEqual({ title: 'none', rows: [] });
  });

  test('closes a web stream whose reader has been released', async () => {
    const source = cursor('web stream');
    async function takeTwo(rows) {
      const reader = rows.getReader();
      await Promise.all([reader.read(), reader.read()]);
      return reader.releaseLock();
    }
    await generate(source.rows, takeTwo);
    expect(source.closed).toBe(1);
  });

  test('leaves an iterator open that a loop of its own goes on reading', async () => {
    const source = cursor('iterator', { length: 3 });
    const sent = [];
    async function send(rows) {
      for (let item = await rows.next(); !item.done; item = await rows.next())
        sent.push(await new Promise((resolve) => setTimeout(resolve, 5, item.value)));
    }
    await generate(source.rows, (rows) => void send(rows));
    await vi.waitFor(() => expect(sent).toHaveLength(3));
  });

  test("leaves the rows alone that a cursor such as MongoDB's gives from its next", async () => {
    const documents = [{ amount: 10 }, { amount: 20, done: true }];
    const mongoCursor = {
      next: async () => documents.shift() ?? null,
      async *[Symbol.asyncIterator]() {
        for (let row = await this.next(); row; row = await this.next()) yield row;
      },
    };
    async function readInBothWays(rows) {
      const read = [await rows.next()];
      for await (const row of rows) read.push(row);
      return [...read, await rows.next()];
    }
    expect(await generate(mongoCursor, readInBothWays)).toEqual([
      { amount: 10 },
      { amount: 20, done: true },
      null,
    ]);
  });
});
