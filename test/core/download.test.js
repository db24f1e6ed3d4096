import { gzipSync } from 'node:zlib';
import ExcelJS from 'exceljs';
import { zipSync } from 'fflate';
import { describe, expect, test, vi } from 'vitest';
import { readBytes } from '../output/support.js';
import { cursor, opened } from '../support/cursors.js';
import { expectError, failure, loadedOnly, open, project } from '../support/project.js';

const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';
const ROWS = [{ n: 1 }];
const OWN = 'export default () => ({ generate: (input) => input, display: (output) => output });';

/** Downloads to the end, and returns the result with the bytes as its body. */
async function download(locator, ...call) {
  const result = await (await locator).download(...call);
  return { ...result, body: await readBytes(result.body) };
}

test('gives CSV by default, with headers that a Response takes, within around', async () => {
  const methods = [];
  const around = ({ method }, next) => methods.push(method) && next();
  const locator = await open('reports: { sales: ./echo.js }', {}, { around });
  const { body, ...rest } = await locator.download('sales', { n: 1 }, { input: ROWS, format: undefined });
  const headers = {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': 'attachment; filename="sales.csv"',
  };
  expect(rest).toEqual({ contentType: headers['content-type'], fileName: 'sales.csv', headers });
  expect([await new Response(body, { headers: rest.headers }).text(), methods]).toEqual([
    'n\n1',
    ['download'],
  ]);
});

test('the type and the extension say what the bytes are, and the bytes are those of stream', async () => {
  const locator = await open('reports: { plain: ./echo.js, own: ./own.js }', { 'own.js': OWN });
  const book = new ExcelJS.Workbook();
  book.addWorksheet('a');
  const zip = zipSync({ 'a.txt': Uint8Array.of(1) });
  const text = (type) => `${type}; charset=utf-8`;
  // biome-ignore format: a table
  const cases = [
    ['plain', ROWS, 'table', 'txt', text('text/plain')],
    ['plain', ROWS, 'html', 'html', text('text/html')],
    ['plain', ROWS, 'json', 'json', text('application/json')],
    ['plain', ROWS, 'xlsx', 'xlsx', XLSX],
    ['plain', { total: 1 }, 'table', 'json', text('application/json')],
    ['plain', new Blob(['x'], { type: 'application/pdf' }), 'csv', 'pdf', 'application/pdf'],
    ['plain', new Blob(['a'], { type: 'text/csv;charset=latin1' }), 'json', 'csv', 'text/csv;charset=latin1'],
    ['plain', new Blob(['a'], { type: 'audio/wav' }), 'csv', 'bin', 'audio/wav'],
    ['plain', new Blob(['%PDF-1.7']), 'xlsx', 'pdf', 'application/pdf'],
    ['plain', await book.xlsx.writeBuffer(), 'csv', 'xlsx', XLSX],
    ['plain', zip, 'xlsx', 'zip', 'application/zip'],
    ['plain', gzipSync('a'), 'csv', 'gz', 'application/gzip'],
    ['plain', Uint8Array.of(1, 2), 'csv', 'bin', 'application/octet-stream'],
    ['plain', 'Hello', 'csv', 'txt', text('text/plain')],
    ['plain', '<p>Hello', 'html', 'html', text('text/html')],
    ['own', 'a,b', 'csv', 'csv', text('text/csv')],
    ['own', Buffer.from('ä,b', 'latin1'), 'csv', 'csv', 'text/csv'],
    ['own', Buffer.from('\ufeffa,b', 'utf16le'), 'csv', 'csv', 'text/csv'],
    ['own', 'PK\r\n1', 'csv', 'csv', text('text/csv')],
    ['own', Buffer.from('PAR1\x15\0'), 'csv', 'bin', 'application/octet-stream'],
    ['own', Buffer.from('PAR1\x15\0'), 'parquet', 'parquet', 'application/vnd.apache.parquet'],
    ['own', '# Sales', 'md', 'md', text('text/markdown')],
    ['own', '{"a":1}\n{"a":2}', 'ndjson', 'ndjson', text('application/x-ndjson')],
    ['own', zip, 'docx', 'docx', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
    ['own', '<!doctype html>', 'csv', 'html', text('text/html')],
    ['own', '<h1>Sales</h1>', 'csv', 'html', text('text/html')],
    ['own', 'n\n-\n1', 'csv', 'txt', text('text/plain')],
    ['own', 'a,b', 'xlsx', 'txt', text('text/plain')],
    ['own', 'a,b', 'json', 'txt', text('text/plain')],
    ['own', 'echo hello', 'bat', 'txt', text('text/plain')],
    ['own', 'a', 'constructor', 'txt', text('text/plain')],
  ];
  for (const [key, input, format, extension, contentType] of cases) {
    const body = await readBytes(locator.stream(key, {}, { input, format }));
    const result = await download(locator, key, {}, { input, format });
    expect({ ...result, input }).toMatchObject({ fileName: `${key}.${extension}`, contentType, body, input });
  }
});

describe('the file name', () => {
  const named = (fileName, options) =>
    open(
      `timeZone: Europe/Berlin
reports:
  a/b:
    module: ./echo.js
    fileName: ${JSON.stringify(fileName)}
    schema: { properties: { year: { default: 2025 } } }`,
      {},
      options,
    );

  test('has the key, today, the resolved params, the context and variables', async () => {
    const locator = named(
      '${STAGE} {key} {date} {params.year} {params.range.from} {params.ids} {context.tenant}',
      {
        env: { STAGE: 'test' },
      },
    );
    const params = { range: { from: new Date('2026-01-01') }, ids: [0, 2] };
    const options = { input: ROWS, now: new Date('2026-03-31T22:30Z'), context: { tenant: 'acme' } };
    expect((await download(locator, 'a/b', params, options)).fileName).toBe(
      'test a%2Fb 2026-04-01 2025 2026-01-01 0,2 acme.csv',
    );
  });

  test('cannot be led out of the folder or the header', async () => {
    const locator = await named('{params.name}');
    for (const [name, fileName, plain] of [
      ['../..\\x', '%2E.%2F..%5Cx.csv', '_2E._2F.._5Cx.csv'],
      ['a"\r\nSet-Cookie: b', 'a%22%0D%0ASet-Cookie%3A b.csv', 'a_22_0D_0ASet-Cookie_3A b.csv'],
      ["März (l'été) 東😀", "März (l'été) 東😀.csv", "M_rz (l'_t_) __.csv"],
      ['\ud800\u202e{key}', '%D800%202E{key}.csv', '_D800_202E{key}.csv'],
    ]) {
      const result = await download(locator, 'a/b', { name }, { input: ROWS });
      const header = new Headers(result.headers).get('content-disposition');
      const [, fallback, encoded] = /^attachment; filename="([^"]*)"; filename\*=UTF-8''([\w.%!~-]+)$/.exec(
        header,
      );
      expect([result.fileName, decodeURIComponent(encoded), fallback]).toEqual([fileName, fileName, plain]);
    }
  });

  test('is cut to what a file system takes', async () => {
    const { fileName } = await download(
      named('{params.name}'),
      'a/b',
      { name: '東'.repeat(9999) },
      { input: ROWS },
    );
    expect(fileName).toBe(`${'東'.repeat(82)}.csv`);
  });

  test('with a placeholder that has no value fails before the report runs, though not in stream', async () => {
    const locator = await named('{params.name}-{context.tenant}');
    for (const name of [undefined, null, '', {}, []]) {
      const error = await failure(locator.download('a/b', { name }));
      expectError(error, 'PARAMS_INVALID', '3:3', 'the file name needs {params.name}');
    }
    expectError(
      await failure(locator.download('a/b', { name: 'x' })),
      'CONTEXT_INVALID',
      '3:3',
      '{context.tenant}',
    );
    expect(String(await readBytes(locator.stream('a/b', {}, { input: 'text' })))).toBe('text');
  });

  loadedOnly('with an unknown placeholder is a mistake in the config, which check finds', async () => {
    const app = project({
      'reports.yaml': 'reports: { a: { module: ./echo.js, fileName: "a-{param.from}" } }',
    });
    const error = await failure((await app.open()).download('a'));
    expectError(error, 'CONFIG_INVALID', '1:46', 'unknown placeholder "{param.from}"');
    expect(await app.cli('check')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('{param.from}'),
    });
  });
});

test('rejects for a failure that comes before the first bytes, so that a server can still answer', async () => {
  function* input() {
    yield* [{ n: 1 }, { n: 2 }];
    throw new Error('mine');
  }
  await expect(
    (await open('reports: { a: ./echo.js }')).download('a', {}, { input: input() }),
  ).rejects.toThrow('mine');
});

test('a download that is aborted before its first read gives the piece that it has, and then the error', async () => {
  const controller = new AbortController();
  const source = cursor('iterator');
  const options = { context: { input: () => source.rows }, signal: controller.signal };
  const { body } = await (await opened()).download('a', {}, options);
  controller.abort('gone');
  await vi.waitFor(() => expect(source.closed).toBe(1));
  const reader = body.getReader();
  expect(String(Buffer.from((await reader.read()).value))).toMatch(/^n\n0/);
  await expect(reader.read()).rejects.toBe('gone');
});
