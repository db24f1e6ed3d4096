import oldStreams from 'readable-stream-2';
import { render } from 'report-locator';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectError, failure, open } from '../support/project.js';

const FORMATS = ['table', 'csv', 'json', 'html'];
const csv = (output) => render(output, { format: 'csv' });
const opened = () => open('reports: { a: ./echo.js }');
const streamed = async (locator, input, format) =>
  new Response(await locator.stream('a', {}, { input, format })).text();

class Hidden {
  #total = 1;
  get total() {
    return this.#total;
  }
}
const circular = {};
circular.self = circular;

test.each([
  ['promises as rows', () => [1, 2].map(async () => Promise.reject(new Error('unheard'))), /row 1|"\[0\]"/],
  ['a promise as rows', () => ({ title: 'T', rows: Promise.resolve([]) }), /"rows" is a promise/],
  [
    'a promise in a cell',
    () => [{ n: 1 }, { n: Promise.reject(new Error('unheard')) }],
    /row 2, column "n"|"\[1\]\.n"/,
  ],
  ['a promise in a streamed cell', () => [{ n: { deep: Promise.resolve() } }].values(), /deep" in row 1/],
  ['a Response', () => new Response('text'), /response\.body/],
  ['a Blob in a cell', () => [{ file: new Blob(['text']) }], /instance of Blob/],
  ['an instance without fields', () => [new Hidden()], /instance of Hidden/],
  ['a Map with objects as keys', () => [{ map: new Map([[{}, 1]]) }], /a Map/],
  ['a circular cell', () => [{ circular }], /contains itself/],
])('%s is refused in every format', async (_, make, message) => {
  const locator = await opened();
  await locator.preload();
  for (const format of FORMATS) {
    for (const work of [() => render(make(), { format }), () => streamed(locator, make(), format)]) {
      expect(await failure(work)).toMatchObject({
        code: 'OUTPUT_INVALID',
        message: expect.stringMatching(message),
      });
    }
  }
});

test.each([
  [{ columns: [{ header: 'Name', accessor: 'name' }], rows: [{ name: 'Ann' }] }, 'column 1 needs a "key"'],
  [{ columns: 'name', rows: [] }, 'Give a list'],
  [{ columns: ['a'], rows: [[1], [1, 2]] }, 'row 2 has 2 cells'],
  [{ columns: [], rows: [[1]] }, 'only 0 columns'],
  [[{ total: () => 1 }], 'row 1, column "total" is a function'],
])('%j is refused as a table', async (output, part) => {
  expectError(await failure(render(output)), 'OUTPUT_INVALID', undefined, part);
});

test('a plain iterable, a Set and a stream from readable-stream 2 are rows', async () => {
  const rows = Array.from({ length: 50 }, (_, n) => ({ n }));
  const oldStream = () => {
    const rest = [...rows];
    return new oldStreams.Readable({
      objectMode: true,
      read() {
        this.push(rest.shift() ?? null);
      },
    });
  };
  for (const format of FORMATS) {
    for (const make of [() => ({ [Symbol.iterator]: () => rows.values() }), () => new Set(rows), oldStream]) {
      expect(await render(make(), { format })).toBe(await render(rows, { format }));
      expect(await render({ rows: make() }, { format })).toBe(await render({ rows }, { format }));
    }
  }
  const broken = oldStream();
  broken.once('data', () => broken.destroy(new Error('lost')));
  await expect(render(broken)).rejects.toThrow('lost');
});

test('a key with dots reads a nested value, unless the row has that name', async () => {
  const hidden = { name: 'secret', toJSON: () => ({}) };
  const rows = [{ a: { name: 'Ann' } }, { 'a.name': 'own', a: { name: 'no' } }, { a: null }, { a: hidden }];
  expect(await csv({ columns: ['a.name'], rows })).toBe('a.name\nAnn\nown\n""\n""');
});

test.each([
  [['totl'], ['total']],
  [['customer.nmae'], ['customer.name']],
  [['custmer.name'], ['customer.name']],
  [['total', 'totals', 'note', 'customer.city'], []],
])('the columns %j suggest %j', async (columns, meant) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const rows = [{ total: 1, customer: { name: 'Ann' } }];
  await render({ columns, rows });
  await streamed(await opened(), { columns, rows: rows.values() }, 'csv');
  expect(warn.mock.calls.map(([message]) => /Did you mean "(.*)"/.exec(message)[1])).toEqual([
    ...meant,
    ...meant,
  ]);
});

test.each([
  [Buffer.from([0x89, 0x50, 0x4e, 0x47]), '\\x89504e47'],
  [new TextEncoder().encode('Köln'), 'Köln'],
  [new TextEncoder().encode('Köln').buffer, 'Köln'],
])('the bytes %o in a cell', async (value, cell) => {
  expect(await csv([{ value }])).toBe(`value\n${cell}`);
});

test('JSON keeps the content of what JSON.stringify would write as {}', async () => {
  const output = { error: new RangeError('far'), pattern: /a/, query: new URLSearchParams('a=1') };
  expect(JSON.parse(await render(output))).toEqual({
    error: { name: 'RangeError', message: 'far' },
    pattern: '/a/',
    query: [['a', '1']],
  });
});

test('a source may use one Date and one instance for every row', async () => {
  const locator = await opened();
  function* reusing() {
    const row = new (class Row {})();
    const day = new Date(0);
    for (const n of [1, 2]) {
      day.setUTCDate(n);
      yield Object.assign(row, { n, day });
    }
  }
  for (const format of FORMATS) {
    const expected = await render(
      [1, 2].map((n) => ({ n, day: new Date(Date.UTC(1970, 0, n)) })),
      { format },
    );
    expect([await render(reusing(), { format }), await streamed(locator, reusing(), format)]).toEqual([
      expected,
      expected,
    ]);
  }
});

test('an iterator of batches is refused, though not in JSON, and not if its lists are rows', async () => {
  const locator = await opened();
  const batches = [[], [{ n: 1 }, { n: 2 }], [{ n: 3 }]];
  for (const format of ['table', 'csv', 'html', 'xlsx']) {
    expectError(
      await failure(streamed(locator, batches.values(), format)),
      'OUTPUT_INVALID',
      undefined,
      'yield*',
    );
  }
  const chosen = render(batches.values(), { format: 'json', columns: ['n', 'm'] });
  expectError(await failure(chosen), 'OUTPUT_INVALID', undefined, 'yield*');
  expect(JSON.parse(await streamed(locator, batches.values(), 'json'))).toEqual(batches);
  expect(await csv([[{ n: 1 }, 2]].values())).toBe('0,1\n"{""n"":1}",2');
  expect(await csv({ columns: ['a'], rows: [[{ n: 1 }]].values() })).toBe('a\n"{""n"":1}"');
});
