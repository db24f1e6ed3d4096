import { Readable } from 'node:stream';

import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { render } from 'report-locator';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectError, failure, open } from '../support/project.js';

/** Its report generates whatever the call gives as input. */
const opened = () =>
  open('reports: { a: a.js }', {
    'a.js':
      "import { Report } from 'report-locator'; export class A extends Report { generate(input) { return input; } }",
  });
const bytesOf = async (stream) => Buffer.from(await new Response(await stream).arrayBuffer());
const streamed = async (locator, input, options) =>
  (await bytesOf(locator.stream('a', {}, { input, ...options }))).toString();

async function* lazily(items) {
  yield* items;
}
const SOURCES = {
  list: (items) => items,
  iterator: (items) => items.values(),
  generator: lazily,
  'async iterable': (items) => ({ [Symbol.asyncIterator]: () => lazily(items) }),
  'web stream': (items) => Readable.toWeb(Readable.from(items)),
  'Node stream': (items) => Readable.from(items),
};
const many = (count) =>
  Array.from({ length: count }, (_, n) => ({ n, text: `a,"${n}"\né`, deep: { l: [n] } }));

test('for the same rows from any source, stream gives the bytes of display, which are those of a list', async () => {
  const locator = await opened();
  const shapes = [
    (rows) => rows,
    (rows) => ({ title: 'T', rows, columns: ['text', { key: 'n', label: 'N' }] }),
  ];
  for (const format of ['table', 'csv', 'json', 'html']) {
    for (const rows of [[], many(1), many(1200)]) {
      for (const shape of shapes) {
        const expected = await render(shape(rows), { format });
        for (const source of Object.values(SOURCES)) {
          expect(await streamed(locator, shape(source(rows)), { format })).toBe(expected);
          expect(await locator.display('a', {}, { input: shape(source(rows)), format })).toBe(expected);
        }
      }
    }
  }
});

test('bytes are themselves, and have no string', async () => {
  const locator = await opened();
  const bytes = Buffer.from([0, 255, 10, 37]);
  const inputs = [
    () => bytes,
    () => new Uint8Array([9, ...bytes]).subarray(1),
    () => new Uint8Array(bytes).buffer,
    () => new Blob([bytes]),
    () => Readable.from([bytes.subarray(0, 2), bytes.subarray(2)]),
    () => new Blob([bytes]).stream(),
  ];
  for (const input of inputs) {
    expect(await bytesOf(locator.stream('a', {}, { input: input(), format: 'pdf' }))).toEqual(bytes);
    expectError(
      await failure(locator.display('a', {}, { input: input() })),
      'OUTPUT_INVALID',
      undefined,
      'stream()',
    );
  }
  expect(await streamed(locator, Readable.from([], { objectMode: false }))).toBe('');
});

test('a stream of text is itself, also where it splits a character', async () => {
  const locator = await opened();
  const pieces = ['a\ud83d', '\ude00', '', 'b'];
  expect([await streamed(locator, lazily(pieces), { format: 'xml' }), await render(lazily(pieces))]).toEqual([
    'a😀b',
    'a😀b',
  ]);
});

test('what cannot be written without loss is OUTPUT_INVALID', async () => {
  const locator = await opened();
  for (const [input, format, part] of [
    [{ rows: [{ a: 1 }], rowCount: 1 }, 'csv', '"rows", "rowCount"'],
    [[1, 2], 'csv', 'csv needs rows'],
    [lazily([1]), 'csv', 'csv needs rows'],
    [lazily([{ a: 1 }, null]), 'csv', 'item 2 is null'],
    [lazily([{ a: 1 }, { a: 1, b: 2 }]), 'csv', 'row 2 has the further field "b"'],
    [lazily([[1], [1, 2]]), 'csv', 'further field'],
    [{ rows: lazily([]), total: 1 }, 'json', 'the field "rows" is a stream'],
    [lazily(['a', { a: 1 }]), 'csv', 'went on with an object'],
  ]) {
    expectError(await failure(streamed(locator, input, { format })), 'OUTPUT_INVALID', undefined, part);
  }
  expect(await streamed(locator, [{ a: 1 }, { b: 2 }], { format: 'csv' })).toBe('a,b\n1,\n,2');
});

describe('the source', () => {
  function useFakeTimers() {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => vi.useRealTimers());
  }

  function cursor(failAt) {
    const state = { read: 0, closed: false };
    state.rows = (async function* () {
      const row = {};
      try {
        for (; state.read !== failAt; state.read++) yield Object.assign(row, { n: state.read });
        throw new RangeError('lost');
      } finally {
        state.closed = true;
      }
    })();
    return state;
  }

  test.each(['csv', 'json'])(
    'is read only as fast as %s is taken, and closed by cancelling',
    async (format) => {
      const source = cursor();
      const reader = (await (await opened()).stream('a', {}, { input: source.rows, format })).getReader();
      expect(source.read).toBe(0);
      useFakeTimers();
      const text = Buffer.from((await reader.read()).value).toString();
      await vi.runAllTimersAsync();
      expect([source.read <= 1000, text.match(/\d+/g).slice(0, 3)]).toEqual([true, ['0', '1', '2']]);
      await reader.cancel();
      expect(source.closed).toBe(true);
    },
  );

  test('a failure before the first row rejects, and a later one fails the stream', async () => {
    const locator = await opened();
    await expect(locator.stream('a', {}, { input: cursor(0).rows, format: 'csv' })).rejects.toThrow('lost');
    const stream = await locator.stream('a', {}, { input: cursor(700).rows, format: 'csv' });
    await expect(bytesOf(stream)).rejects.toThrow('lost');
  });

  test('is closed when we refuse the format, or a row', async () => {
    const locator = await opened();
    const source = cursor();
    await failure(locator.stream('a', {}, { input: source.rows, format: 'cvs' }));
    const stream = Readable.from([{ a: 1 }, { b: 1 }, { a: 1 }]);
    await failure(streamed(locator, stream, { format: 'csv' }));
    expect([source.closed, stream.destroyed]).toEqual([true, true]);
  });

  test('that is slow has its rows handed on without waiting for a batch, and can be cancelled meanwhile', async () => {
    const input = new Readable({ objectMode: true, read() {} });
    input.push({ n: 1 });
    const reader = (await (await opened()).stream('a', {}, { input, format: 'csv' })).getReader();
    const next = async () => Buffer.from((await reader.read()).value).toString();
    expect(await next()).toBe('n\n1');
    useFakeTimers();
    const second = next();
    await vi.runAllTimersAsync();
    vi.useRealTimers();
    input.push({ n: 2 });
    expect(await second).toBe('\n2');
    const pending = reader.read();
    await reader.cancel();
    expect([input.destroyed, (await pending).done]).toEqual([true, true]);
  });

  test('may fill one object again and again', async () => {
    const row = {};
    const rows = (function* () {
      for (const n of [1, 2]) yield Object.assign(row, { n });
    })();
    expect(await render(rows)).toBe('n\n-\n1\n2');
  });
});

test("a row's toJSON decides its fields in every format", async () => {
  class User {
    name = 'Ann';
    hash = 'secret';
    toJSON() {
      return { name: this.name };
    }
  }
  const locator = await opened();
  for (const format of ['table', 'csv', 'json', 'html']) {
    const expected = await render([{ name: 'Ann' }, { name: 'Ann' }], { format });
    for (const source of [SOURCES.list, lazily]) {
      expect(await streamed(locator, source([new User(), new User()]), { format })).toBe(expected);
    }
    expect(await render({ columns: ['hash'], rows: [new User()] }, { format })).not.toContain('secret');
  }
});

test('the options of CSV', async () => {
  const rows = [{ a: '=1', b: 'x|y', c: 1.5 }];
  const csv = (options) => render(rows, { format: 'csv', ...options });
  expect(await csv({ bom: true, delimiter: '|' })).toBe('\ufeffa|b|c\n\'=1|"x|y"|1.5');
  expect(await csv({ escapeFormulas: false, delimiter: '.' })).toBe('a.b.c\n=1.x|y."1.5"');
  for (const options of [{ delimiter: '"' }, { delimiter: '' }, { delimiter: ';;' }, { bom: 'yes' }]) {
    expect((await failure(csv(options))).issues[0].path).toBe(Object.keys(options)[0]);
  }
});

test('an independent parser reads our CSV back', async () => {
  const locator = await opened();
  const cell = fc.string({ unit: fc.constantFrom(...'a1 ,;|."\'=-+@\t\né東', '\r\n', '😀') });
  const table = fc
    .integer({ min: 1, max: 4 })
    .chain((n) => fc.array(fc.array(cell, { minLength: n, maxLength: n }), { minLength: 1 }));
  const property = fc.asyncProperty(
    table,
    fc.constantFrom(...',;\t|.'),
    fc.boolean(),
    fc.boolean(),
    async (cells, delimiter, bom, escapeFormulas) => {
      const [columns, ...rows] = cells;
      const text = await streamed(
        locator,
        { columns, rows: lazily(rows) },
        { format: 'csv', delimiter, bom, escapeFormulas },
      );
      const isFormula = (one) =>
        escapeFormulas && /^(?:[\t\r]|\s*[=+\-@])/.test(one) && !/^-(?:1+\.?1*|\.1+)$/.test(one);
      expect(parse(text, { delimiter, bom, record_delimiter: '\n' })).toEqual(
        cells.map((row) => row.map((one) => (isFormula(one) ? `'${one}` : one))),
      );
    },
  );
  await fc.assert(property, { seed: 20261221, numRuns: 500 });
});
