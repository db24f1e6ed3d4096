// The code that runs reports is loaded by the first call that needs it. Each test has a process of its own for that.

import { expect, test } from 'vitest';
import { project } from '../support/project.js';

const FILES = {
  'reports.yaml': `services: { db: ./db.js }
reports: { a: { module: ./a.js, inject: { db: db }, columns: [{ key: tenant, type: text }], fileName: "{key}-{date}" } }`,
  'db.js': 'export default class { dispose() { console.log("disposed"); } }',
  'a.js': `export default (_, context) => ({
    generate: (input) => input ?? [{ tenant: context?.tenant ?? globalThis.store?.getStore() }],
  });`,
  'hooks.js': `import { appendFileSync } from 'node:fs';
    export function load(url, context, next) { appendFileSync('loaded.txt', url + '\\n'); return next(url, context); }`,
};

async function runProgram(code) {
  const start = `import { createReadStream, readFileSync } from 'node:fs'; import { register } from 'node:module';
    register('./hooks.js', import.meta.url);
    const { createLocator, render } = await import('report-locator');
    const listLoaded = () => readFileSync('loaded.txt', 'utf8').trim().split('\\n');
    const locator = await createLocator();
    await locator.createReport('a');`;
  const { stdout, stderr } = await project({ ...FILES, 'main.js': start + code }).node(['main.js']);
  return stdout + stderr;
}

test('createReport loads no code that writes output, and after preload a CSV download loads nothing', async () => {
  const code = `const writesCsv = (url) => url.startsWith('file:') && url.includes('/dist/') && readFileSync(new URL(url), 'utf8').includes('function createCsvWriter');
    console.log(listLoaded().some(writesCsv));
    await locator.preload();
    const before = listLoaded();
    const { body } = await locator.download('a', {}, { context: { tenant: 'north' } });
    console.log(before.some(writesCsv), await new Response(body).text(), listLoaded().slice(before.length));`;
  expect(await runProgram(code)).toBe('false\ntrue tenant\nnorth []\n');
});

test('dispose right after the first generate waits for it', async () => {
  const code = "locator.generate('a', {}, { input: 'done' }).then(console.log); await locator.dispose();";
  expect(await runProgram(code)).toBe('done\ndisposed\n');
});

test.each(['generate', 'download'])('an abort during the load rejects %s', async (method) => {
  const code = `const controller = new AbortController();
    const call = locator.${method}('a', {}, { signal: controller.signal });
    controller.abort('gone');
    console.log(await call.catch((reason) => reason));`;
  expect(await runProgram(code)).toBe('gone\n');
});

test('calls that wait for the load keep their options and their async context', async () => {
  const code = `globalThis.store = new (await import('node:async_hooks')).AsyncLocalStorage();
    const options = {};
    const calls = ['north', 'south'].flatMap((tenant) => [
      locator.generate('a', {}, Object.assign(options, { context: { tenant } })),
      store.run(tenant, () => locator.generate('a')),
    ]);
    console.log(...(await Promise.all(calls)).map(([{ tenant }]) => tenant));`;
  expect(await runProgram(code)).toBe('north north south south\n');
});

test.each([
  [
    'a stream that something else listens to',
    "Readable.from([{ n: 1 }, { n: 2 }]).on('data', () => {})",
    'n\n1\n2',
  ],
  ['the same as rows', "{ rows: Readable.from([{ n: 1 }]).on('data', () => {}) }", 'n\n1'],
  ['an empty stream', "{ columns: ['n'], rows: Readable.from([]) }", 'n'],
  ['a readline interface', "createInterface({ input: Readable.from(['a\\nb\\n']) })", 'ab'],
])('%s loses nothing during the load', async (_, source, text) => {
  const code = `const { Readable } = await import('node:stream');
    const { createInterface } = await import('node:readline');
    console.log(await render(${source}, { format: 'csv' }));`;
  expect(await runProgram(code)).toBe(`${text}\n`);
});

test.each([
  [
    'many lines',
    "createInterface({ input: Readable.from(Array(5000).fill('a\\n')) })",
    'line',
    'close',
    5000,
  ],
  ['an empty stream that has ended', 'new PassThrough().end()', 'data', 'end', 0],
  ['a stream that the caller has resumed', 'Readable.from([1, 2]).resume()', 'data', 'end', 2],
])('a first report that listens to its input gets %s', async (_, input, event, end, count) => {
  const code = `const { PassThrough, Readable } = await import('node:stream');
    const { createInterface } = await import('node:readline');
    const generate = (input, n = 0) => new Promise((done) => input.on('${event}', () => n++).on('${end}', () => done(n)));
    locator.register('count', () => ({ generate }));
    await locator.createReport('count');
    console.log(await locator.generate('count', {}, { input: ${input} }));`;
  expect(await runProgram(code)).toBe(`${count}\n`);
});

test('the first call runs a getter of rows no more often than a later one', async () => {
  const code = `async function countRuns(runs = 0) {
      await render({ get rows() { runs++; return []; } });
      return runs;
    }
    console.log((await countRuns()) - (await countRuns()));`;
  expect(await runProgram(code)).toBe('0\n');
});

test('a stream fails and dispose ends although the timers were faked before the import', async () => {
  const app = project({
    ...FILES,
    'main.js': `const keepAlive = setInterval(() => {}, 1000);
      globalThis.setTimeout = () => 0;
      const locator = await (await import('report-locator')).createLocator();
      async function* failing() { yield 'a'; yield 'b'; throw new Error('mine'); }
      const read = async (input) => new Response(await locator.stream('a', {}, { input })).text();
      console.log(await read(failing()).catch(({ message }) => message));
      await locator.stream('a');
      await locator.dispose();
      clearInterval(keepAlive);`,
  });
  expect((await app.node(['main.js'])).stdout).toBe('mine\ndisposed\n');
});

test('data that fails during the load fails the call, and not the process', async () => {
  const code = `const calls = [render(createReadStream('missing')), render([Promise.reject(new Error('mine'))]),
      locator.display('a', {}, { input: createReadStream('missing') })];
    console.log(...(await Promise.allSettled(calls)).map(({ reason }) => reason.code));`;
  expect(await runProgram(code)).toBe('ENOENT OUTPUT_INVALID ENOENT\n');
});

test('the first calls of a process keep their params, run no getter, and need no timer', async () => {
  const app = project({
    'reports.yaml':
      'services: { db: ./db.js }\nreports: { a: ./echo.js, b: { module: ./b.js, input: { service: db, method: rows } } }',
    'db.js': 'export default class { async *rows() { yield 1; } }',
    'b.js': 'export default () => ({ generate: async (rows) => (await rows.next()).value })',
    'main.js': `globalThis.setTimeout = () => {};
      const { createLocator, render } = await import('report-locator');
      const locator = await createLocator();
      const [params, options] = [{ tenant: 'north' }, { format: 'csv', columns: ['a'] }];
      const calls = [locator.generate('a', params), render([{ a: 1, get lazy() { throw new Error('asked'); } }], options)];
      params.tenant = 'south';
      options.format = 'json';
      console.log(JSON.stringify([...(await Promise.all(calls)), await locator.generate('b')]));`,
  });
  expect(await app.node(['main.js'])).toMatchObject({ code: 0, stdout: '[{"tenant":"north"},"a\\n1",1]\n' });
});
