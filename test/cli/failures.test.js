import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { BIN, exec, project } from '../support/project.js';

/** A project with the reports a, b and c, whose `generate` has this body and knows its `key`. */
const batch = (generate, { db = 'dispose() { console.error("closed"); }', more = '' } = {}) =>
  project({
    'reports.yaml': `services: { db: ./db.js }
reports:
  \${matrix.key}: { matrix: { key: [a, b, c] }, module: ./a.js, params: { key: "\${matrix.key}" }, inject: { db: db } }`,
    'db.js': `export default class { ${db} }`,
    'a.js': `import { setTimeout as sleep } from 'node:timers/promises'; import { render } from 'report-locator';
      export default ({ key, db }) => ({ async *generate() { ${generate} }, ${more} })`,
  });
const read = (app, name) => readFileSync(app.path(name), 'utf8');
const shell = (app, line) =>
  exec('bash', ['-c', line.replace('cli', `${process.execPath} ${BIN}`)], { cwd: app.dir });
const TO_FILES = ['-o', 'out/{key}.csv'];

function start(app, ...args) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd: app.dir });
  const run = { child, stderr: '', exit: once(child, 'close').then(([code]) => code) };
  child.stderr.on('data', (text) => {
    run.stderr += text;
  });
  run.printed = (part) => vi.waitFor(() => expect(run.stderr).toContain(part), 30_000);
  return run;
}

describe('a signal', () => {
  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('%s runs finally blocks, the summary and dispose', async (signal, code) => {
    const app =
      batch(`try { do { yield { key }; console.error('at ' + key); await sleep(20); } while (key === 'b'); }
      finally { console.error('unlocked ' + key); }`);
    const run = start(app, 'run', '*', ...TO_FILES);
    await run.printed('at b');
    run.child.kill(signal);
    expect([await run.exit, readdirSync(app.path('out'))]).toEqual([code, ['a.csv']]);
    for (const part of ['unlocked b', 'Wrote 1 file.', 'Aborted: "b". Not started: 1 of 3.'])
      expect(run.stderr).toContain(part);
    expect(run.stderr).toMatch(/closed\n$/);
  });

  test('that comes twice ends a dispose that hangs', async () => {
    const db =
      'dispose() { console.error("closing"); return new Promise(() => setInterval(() => {}, 1000)); }';
    const run = start(batch('console.error("running"); await sleep(1e6);', { db }), 'run', 'a');
    await run.printed('running');
    run.child.kill('SIGTERM');
    await run.printed('closing');
    run.child.kill('SIGTERM');
    expect(await run.exit).toBe(143);
  });
});

test.each([
  ['yield {};', 'return new Promise(() => {});', /a service never finished closing/],
  ['throw new Error("first");', 'throw new Error("second");', /first.*second/s],
])('a dispose that goes wrong is a failure: %s %s', async (generate, dispose, message) => {
  const { code, stderr } = await batch(generate, { db: `dispose() { ${dispose} }` }).cli('run', 'a');
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});

describe('a batch', () => {
  test('runs keys side by side with --concurrency, and prints their tables in order', async () => {
    const app = batch(`if (key === 'c') db.isOpen = true; while (!db.isOpen) await sleep(5); yield { key };`);
    const { code, stdout } = await app.cli('run', '*', '--concurrency', '3');
    expect([code, stdout]).toEqual([0, ['a', 'b', 'c'].map((key) => `key\n---\n${key}\n`).join('\n')]);
  });

  test.each([
    ['await sleep(1e6);', ['--timeout', '2'], /"a" failed: .*timed out after 2 s/],
    ['Promise.reject(new Error("stray"));', [], /"a" failed: .*unhandled rejection: Error: stray/],
    ['setTimeout(() => { throw new Error("stray"); }); await sleep(1e6);', [], /"a" failed: .*stray/],
  ])('goes on after %s', async (fault, flags, message) => {
    const app = batch(`if (key === 'a') { ${fault} } yield { key };`);
    const { code, stderr } = await app.cli('run', '*', ...TO_FILES, ...flags);
    expect([code, readdirSync(app.path('out')), stderr]).toEqual([
      1,
      ['b.csv', 'c.csv'],
      expect.stringMatching(message),
    ]);
  });

  test('blames a late rejection on the key that caused it', async () => {
    const app = batch(`if (key === 'a') new Promise((_, reject) => { db.reject = reject; }).then(() => {});
      if (key === 'c') db.reject(new Error('late')); yield { key };`);
    const { code, stderr } = await app.cli('run', '*', ...TO_FILES);
    expect([code, stderr]).toEqual([1, expect.stringContaining('1 of 3 failed: "a"')]);
  });

  test.each([
    ['yield {};', 'constructor() { throw new Error("refused"); }'],
    ['throw new Error("refused");', ''],
  ])('prints one fault once, with its keys: %s', async (generate, db) => {
    const { stderr } = await batch(generate, { db }).cli('run', '*', ...TO_FILES);
    expect(stderr.match(/refused/g)).toHaveLength(1);
    expect(stderr).toContain('3 keys failed with the error shown for "a": "a", "b", "c"');
  });

  test.each([
    ['--concurrency', '0'],
    ['--timeout', '5m'],
    ['-o', 'out/'],
  ])('%s %s is wrong usage', async (...flags) => {
    const app = batch('yield {};');
    expect([(await app.cli('run', 'a', ...flags)).code, existsSync(app.path('out'))]).toEqual([2, false]);
  });
});

describe('files', () => {
  const rows = () => batch('yield { key: key.repeat(3000) };');

  test.each([
    'ulimit -f 1; cli run a -f csv > out.csv',
    'ulimit -f 1; cli run a -o out.csv',
    'cli list > /dev/full',
  ])('an incomplete write fails: %s', async (line) => {
    expect(await shell(rows(), line)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cannot write'),
    });
  });

  test.each(['/dev/stdout >> log', '/dev/fd/3 3>> log'])('-o %s adds to the log', async (target) => {
    const app = batch('yield { key };');
    app.write({ log: 'before\n' });
    await shell(app, `cli run a -f csv -o ${target}`);
    expect(read(app, 'log')).toBe('before\nkey\na\n');
  });

  test('a symlink is followed to a file that does not exist yet', async () => {
    const app = batch('yield { key };');
    symlinkSync('new/real.csv', app.path('link.csv'));
    await app.cli('run', 'a', '-o', 'link.csv');
    expect([lstatSync(app.path('link.csv')).isSymbolicLink(), read(app, 'new/real.csv')]).toEqual([
      true,
      'key\na\n',
    ]);
  });

  test('symlinks that go round in a circle are refused', async () => {
    const app = rows();
    symlinkSync('loop.csv', app.path('loop.csv'));
    expect(await app.cli('run', 'a', '-o', 'loop.csv')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cannot write loop.csv: its symlinks go round'),
    });
  });

  test('a pipe that -o names may be closed early', async () => {
    const app = batch('for (;;) yield { key };');
    const { stdout, stderr } = await shell(app, 'cli run a -f csv -o >(head -1); echo "exit $?" >&2');
    expect([stdout, stderr]).toEqual(['key\n', expect.stringContaining('exit 0')]);
  });

  test.runIf(process.getuid() === 0)('root keeps the owner of a file that it replaces', async () => {
    const app = rows();
    app.write({ 'a.csv': 'old' });
    chownSync(app.path('a.csv'), 1234, 5678);
    await app.cli('run', 'a', '-o', 'a.csv');
    expect(statSync(app.path('a.csv'))).toMatchObject({ uid: 1234, gid: 5678, size: 3005 });
  });

  test("an error of the report's display is not taken for an unknown format", async () => {
    const app = batch('yield { key };', {
      more: 'display() { throw new Error("missing customer information"); }',
    });
    expect([(await app.cli('run', 'a', '-o', 'x.md')).code, existsSync(app.path('x.md'))]).toEqual([
      1,
      false,
    ]);
  });

  test('a display that hands an unknown format on to render gets a table, also of streamed rows', async () => {
    const app = batch('yield { key };', { more: 'display: render' });
    await app.cli('run', 'a', '-o', 'x.md');
    expect(read(app, 'x.md')).toBe('key\n---\na\n');
  });
});

test.each([
  ['', ['MODULE_FAILED']],
  [', "!reports/private/**"', []],
])('discover names a folder that it cannot read, unless it is excluded: %s', async (exclusion, codes) => {
  const app = project({
    'reports.yaml': `discover: ["reports/**/*.js"${exclusion}]`,
    'reports/private/a.js': '',
    // Root can read any folder, so the program gives up that right once it has loaded what it needs.
    'main.js': `import { createLocator } from 'report-locator';
      const check = async () => (await createLocator({ cache: false })).check();
      await check();
      if (process.getuid() === 0) process.setuid(65534);
      console.log(JSON.stringify((await check()).map(({ code }) => code)));`,
  });
  chmodSync(app.path('..'), 0o755);
  chmodSync(app.path('reports/private'), 0);
  const { stdout } = await app.node(['main.js']);
  chmodSync(app.path('reports/private'), 0o755);
  expect(JSON.parse(stdout)).toEqual(codes);
});
