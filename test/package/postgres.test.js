// A pool of two connections, cursors from pg-query-stream, and every way in which a call can end.

import { describe, expect, test } from 'vitest';
import { exec } from '../support/project.js';
import { host, POSTGRES } from './install.js';
import { findFreePort } from './postgres.js';

const app = host(['pg@8', 'pg-query-stream@4', 'postgres@3'], {
  'reports.yaml': `services:
  db: { module: ./db.js, params: { url: "\${DATABASE_URL}" } }
reports:
  \${matrix.name}:
    matrix: { name: [rows, throws, displayThrows, refused, unread, heading, stuck] }
    module: ./reports.js
    export: \${matrix.name}
    input: { service: db, method: rows }`,
  'db.js': `import pg from 'pg';
    import QueryStream from 'pg-query-stream';
    export default class Database {
      constructor({ url }) { this.pool = new pg.Pool({ connectionString: url, max: 2 }); }
      async rows({ count = 1e8, sql = 'select generate_series(1, $1::int) as n' }) {
        const client = await this.pool.connect();
        const rows = client.query(new QueryStream(sql, [count]));
        return rows.once('close', () => client.release());
      }
      async dispose() { await this.pool.end(); console.error('pool ended'); }
    }`,
  'reports.js': `const fail = () => { throw new Error('mine'); };
    export const rows = () => ({ generate: (input) => input });
    export const throws = () => ({ generate: fail });
    export const displayThrows = () => ({ generate: (input) => input, display: fail });
    export const refused = () => ({ generate: (input) => ({ rows: input, total: 1 }) });
    export const unread = () => ({ generate: () => 'unread' });
    export const heading = () => ({ async *generate(input) { yield 'heading'; for await (const row of input) yield row.n + '\\n'; } });
    export const stuck = () => ({ generate: () => new Promise(() => {}) });`,
});
const env = { DATABASE_URL: `${POSTGRES}/postgres` };

/** Runs a program that has a `locator`. A connection that is never released makes it hang, and so fail. */
async function program(code) {
  const start = "import { createLocator } from 'report-locator'; const locator = await createLocator();";
  const args = ['--input-type=module', '-e', `${start} ${code}; await locator.dispose();`];
  return exec(process.execPath, args, { cwd: app.dir, env, timeout: 60_000 });
}
const printed = (stdout) => ({ code: 0, stdout, stderr: 'pool ended\n' });

test.each([
  ["locator.generate('throws')", 'mine'],
  ["locator.display('displayThrows')", 'mine'],
  ["locator.stream('refused', {}, { format: 'csv' })", 'OUTPUT_INVALID'],
  ["locator.display('unread')", 'unread'],
  ["locator.display('rows', { sql: 'select 1 / (500 - generate_series(1, $1::int))' })", '22012'],
  ["locator.stream('heading').then(async (body) => { for await (const _ of body) return 'left'; })", 'left'],
  [
    "locator.stream('rows', {}, { format: 'html', signal: AbortSignal.timeout(300) }).catch(({ name }) => name)",
    'TimeoutError',
  ],
])('the pool still works after five times %s', async (call, outcome) => {
  const result = await program(`const outcomes = new Set();
    for (let i = 0; i < 5; i++) outcomes.add(await ${call}.catch((error) => error.code ?? error.message));
    console.log(...outcomes, await locator.display('rows', { count: 1 }, { format: 'csv' }))`);
  expect(result).toEqual(printed(`${outcome} n\n1\n`));
});

describe.each(['loaded', 'built'])('a postgres.js cursor, %s', (mode) => {
  const run = async (code) => {
    app.write({
      'js/reports.yaml': `services: { db: ./db.js }
reports:
  rows: { module: ./reports.js, export: rows, input: { service: db, method: batches } }
  first: { extends: rows, export: first }`,
      'js/db.js': `import postgres from 'postgres';
        const sql = postgres(process.env.DATABASE_URL, { max: 2 });
        export default () => ({
          batches: () => sql\`select generate_series(1, 300) as n, pg_sleep(0.0005 * random())::text from generate_series(1, 100)\`.cursor(100),
          ping: async () => (await sql\`select 'pong' as answer\`)[0].answer,
          dispose: () => sql.end(),
        });`,
      'js/reports.js': `export const rows = () => ({ async *generate(batches) { for await (const batch of batches) yield* batch; } });
        export const first = () => ({ generate: async (batches) => [(await batches[Symbol.asyncIterator]().next()).value[0]] });`,
    });
    if (mode === 'built') await app.run('cd js && report-locator build');
    const from = mode === 'built' ? './reports.gen.mjs' : 'report-locator';
    const source = `import { createLocator } from '${from}'; const locator = await createLocator(); await locator.preload();
      ${code}; console.log(await (await locator.getService('db')).ping()); await locator.dispose();`;
    return exec(process.execPath, ['--input-type=module', '-e', source], {
      cwd: `${app.dir}/js`,
      env,
      timeout: 60_000,
    });
  };

  test('gives its connection back when the call is aborted while a batch is on its way', async () => {
    const code = `for (let i = 0; i < 12; i++) await locator.display('rows', {}, { signal: AbortSignal.timeout(5 + 9 * i) }).catch(() => {})`;
    expect(await run(code)).toEqual({ code: 0, stdout: 'pong\n', stderr: '' });
  });

  test('gives it back when generate returns only the first row', async () => {
    const code = "for (let i = 0; i < 5; i++) await locator.generate('first')";
    expect(await run(code)).toEqual({ code: 0, stdout: 'pong\n', stderr: '' });
  });
});

const SERVER = `const { createServer } = await import('node:http');
  const { pipeline } = await import('node:stream/promises');
  const server = createServer(async (request, response) => {
    const count = Number(request.url.slice(1));
    await pipeline(await locator.stream('rows', { count }, { format: 'csv' }), response).catch(() => {});
  }).unref();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const get = (count) => fetch('http://127.0.0.1:' + server.address().port + '/' + count);`;

test('clients that disconnect give their connections back', async () => {
  const code = `${SERVER} for (let i = 0; i < 5; i++) await (await get(1e8)).body.cancel();
    console.log(await (await get(1)).text())`;
  expect(await program(code)).toEqual(printed('n\n1\n'));
});

test('dispose lets a download finish', async () => {
  const code = `${SERVER} const response = await get(50000); locator.dispose();
    console.log((await response.text()).split('\\n').length)`;
  expect(await program(code)).toEqual(printed('50001\n'));
});

test('disposeReplaced ends each old pool under load, and no call fails', async () => {
  const code = `import { readFileSync, writeFileSync } from 'node:fs';
    import { createLocator } from 'report-locator';
    const name = (edit) => 'edited_' + edit;
    const yaml = readFileSync('reports.yaml', 'utf8');
    const save = (edit) => writeFileSync('edited.yaml', yaml.replace('URL}', 'URL}?application_name=' + name(edit)));
    save(0);
    const locator = await createLocator({ config: 'edited.yaml', disposeReplaced: true });
    const ask = (params) => locator.display('rows', params, { format: 'csv' });
    const outcomes = new Set();
    let isEditing = true;
    const load = Array.from({ length: 8 }, async () => {
      while (isEditing) outcomes.add(await ask({ count: 500 }).then((text) => text.split('\\n').length, String));
    });
    for (let edit = 1; edit <= 60; edit++) {
      save(edit);
      await locator.reload();
      await ask({ count: 1 });
    }
    isEditing = false;
    await Promise.all(load);
    const sql = "select distinct application_name from pg_stat_activity, pg_sleep(0.3 * $1) where application_name like 'edited%'";
    await ask({ count: 1, sql });
    console.log(...outcomes, await ask({ count: 0, sql }));
    await locator.dispose();`;
  const args = ['--input-type=module', '-e', code];
  expect(await exec(process.execPath, args, { cwd: app.dir, env, timeout: 120_000 })).toEqual({
    code: 0,
    stdout: '501 application_name\nedited_60\n',
    stderr: 'pool ended\n'.repeat(61),
  });
});

describe('the CLI', () => {
  const run = (args, more) =>
    exec('npx', ['report-locator', 'run', ...args], { cwd: app.dir, env: { ...env, ...more } });

  test('prints the error, and then ends the pool', async () => {
    expect(await run(['throws'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Error: mine.*pool ended\n$/s),
    });
  });

  test('gets a batch through failures and a timeout, with more keys at a time than connections', async () => {
    const { code, stderr } = await run([
      '*',
      '-p',
      'count=3',
      '-o',
      'out/{key}.csv',
      '--concurrency',
      '4',
      '--timeout',
      '5',
    ]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/Wrote 3 files.\n4 of 7 failed.*\npool ended\n$/),
    ]);
  });

  test('says once that the database is down', async () => {
    const { stderr } = await run(['*', '-o', 'out/{key}.csv'], {
      DATABASE_URL: `postgres://127.0.0.1:${await findFreePort()}/x`,
    });
    expect([stderr.match(/connect ECONNREFUSED/g).length, stderr]).toEqual([
      1,
      expect.stringContaining('7 keys failed'),
    ]);
  });
});
