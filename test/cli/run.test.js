import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { BIN, exec, project } from '../support/project.js';

/** A project with the report `a`, whose class has that body. */
const reporting = (body, files) =>
  project({
    'reports.yaml': 'reports: { a: ./a.js }',
    'a.js': `import { Report, render } from 'report-locator'; export class A extends Report { ${body} }`,
    ...files,
  });
const read = (app, name) => readFileSync(app.path(name), 'latin1');
const failed = (part, code = 1) => ({ code, stdout: '', stderr: expect.stringContaining(part) });

const ROWS = 'generate() { return [{ n: 1 }]; }';
const PDF = 'generate() { return Buffer.from("%PDF-\\xff\\0", "latin1"); }';
const OWN = `${ROWS} display(rows, options) { return options.format === 'xlsx' ? Uint8Array.of(80, 75) : super.display(rows, options); }`;
const TABLE = 'n\n-\n1\n';

describe('-o', () => {
  // biome-ignore format: a table
  test.each([
    [PDF, 'a.pdf', '%PDF-\xff\0'],
    [PDF, 'a.txt', '%PDF-\xff\0'],
    ['generate() { return new Blob([Uint8Array.of(255)]); }', 'a.bin', '\xff'],
    ['async *generate() { yield { n: 1 }; yield { n: 2 }; }', 'a.csv', 'n\n1\n2\n'],
    ['async *generate() { yield { n: 1 }; }', 'a.JSON', '[\n  {\n    "n": 1\n  }\n]\n'],
    ['generate() { return "<a/>"; }', 'a.xml', '<a/>\n'],
    [OWN, 'a.xlsx', 'PK'],
    [OWN, 'a.csv', 'n\n1\n'],
    [OWN, 'a.out', TABLE],
    [`${ROWS} display(_, { format }) { return format; }`, 'a.md', 'md\n'],
    [`${ROWS} display(_, { format }) { return format; }`, 'a.txt', 'table\n'],
    [ROWS, 'a.txt', TABLE],
    [ROWS, 'a.log', TABLE],
    [ROWS, 'a', TABLE],
  ])('%s to %s', async (body, file, content) => {
    const app = reporting(body);
    expect(await app.cli('run', 'a', '-o', file)).toEqual({ code: 0, stdout: '', stderr: `Wrote ${file}\n` });
    expect(read(app, file)).toBe(content);
  });

  test.each([
    [ROWS, ['-o', 'a.ods'], 'give the report a display method'],
    [ROWS, ['-o', 'a.PDF', '-f', 'table'], '.pdf file'],
    [ROWS, ['-o', 'a.tsv'], '--delimiter'],
    [OWN, ['-o', 'a.pdf'], '.pdf file'],
    [`${ROWS} display(rows) { return render(rows); }`, ['-o', 'a.xlsx'], '.xlsx file'],
    ['generate() { return { rows: [{ n: 1 }], rowCount: 1 }; }', ['-o', 'a.csv'], 'OUTPUT_INVALID'],
    ['generate() { return { rows: [{ n: 1 }], rowCount: 1 }; }', ['-f', 'csv'], '"rowCount"'],
  ])('%s with %j is refused', async (body, flags, part) => {
    const app = reporting(body);
    const before = readdirSync(app.dir);
    expect(await app.cli('run', 'a', ...flags)).toEqual(failed(part));
    expect(readdirSync(app.dir)).toEqual(before);
  });

  const halfWay = (then) =>
    reporting(`async *generate() { for (let n = 0; n < 5000; n++) yield { n }; ${then} }`, {
      'out/a.csv': 'yesterday',
    });
  const expectYesterday = (app) =>
    expect([readdirSync(app.path('out')), read(app, 'out/a.csv')]).toEqual([['a.csv'], 'yesterday']);

  test.each([
    ['throw new Error("lost");', 'lost'],
    ['yield { n: 1, late: 2 };', '"late"'],
    ['await new Promise(() => {});', 'report "a" never finished'],
    [
      'setTimeout(() => { throw new Error("stray"); }); await new Promise((go) => setTimeout(go, 9000));',
      'stray',
    ],
    ['console.error("gave up"); process.exit(1);', 'gave up'],
  ])("after %s, yesterday's file is in place and no other", async (then, part) => {
    const app = halfWay(then);
    expect(await app.cli('run', 'a', '-o', 'out/a.csv')).toEqual(failed(part));
    expectYesterday(app);
  });

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('and after %s', async (signal, code) => {
    const app = halfWay('await new Promise((go) => setTimeout(go, 100_000));');
    const child = spawn(process.execPath, [BIN, 'run', 'a', '-o', 'out/a.csv'], { cwd: app.dir });
    await vi.waitFor(() => expect(readdirSync(app.path('out'))).toHaveLength(2), 30_000);
    child.kill(signal);
    expect((await once(child, 'exit'))[0]).toBe(code);
    expectYesterday(app);
  });

  test('a file keeps its mode, and a link is written through', async () => {
    const app = reporting(ROWS, { 'real.csv': 'old' });
    await exec('chmod', ['600', app.path('real.csv')]);
    symlinkSync('real.csv', app.path('link.csv'));
    await app.cli('run', 'a', '-o', 'link.csv');
    expect([read(app, 'real.csv'), statSync(app.path('real.csv')).mode & 0o777]).toEqual(['n\n1\n', 0o600]);
  });
});

/** Runs the CLI in a shell, where `cli` stands for it. */
const shell = (app, line, options) =>
  exec('bash', ['-c', line.replace('cli', `${process.execPath} ${BIN}`)], { cwd: app.dir, ...options });

/** Runs the CLI as if stdout and stderr were a terminal. */
const onTerminal = (app, ...args) =>
  app.node(
    ['--import', 'data:text/javascript,process.stdout.isTTY = process.stderr.isTTY = true', BIN, ...args],
    { env: { NO_COLOR: '1' } },
  );

describe('stdout', () => {
  test('bytes go to a pipe untouched, and never to a terminal', async () => {
    const app = reporting(PDF);
    expect((await shell(app, 'cli run a', { encoding: 'latin1' })).stdout).toBe('%PDF-\xff\0');
    expect(await onTerminal(app, 'run', 'a')).toEqual(failed('Name a file with -o'));
  });

  test('a reader that goes away closes the source', async () => {
    const app = reporting(
      'async *generate() { try { for (let n = 0; ; n++) yield { n }; } finally { console.error("closed"); } }',
    );
    expect(await shell(app, 'set -o pipefail; cli run a -f csv | head -2')).toEqual({
      code: 0,
      stdout: 'n\n0\n',
      stderr: 'closed\n',
    });
  });

  test.each([
    [['--bom'], '\ufeffa,b\n\'=1,"x;y"\n'],
    [['--delimiter', ';', '--no-escape-formulas'], 'a;b\n=1;"x;y"\n'],
    [['--delimiter', '\\t'], 'a\tb\n\'=1\t"x;y"\n'],
  ])('CSV with %j', async (flags, stdout) => {
    const app = reporting('generate() { return [{ a: "=1", b: "x;y" }]; }');
    expect(await app.cli('run', 'a', '-f', 'csv', ...flags)).toEqual({ code: 0, stdout, stderr: '' });
  });

  const noisy = (output) =>
    reporting(
      `static { console.log('loading'); } generate() { process.stdout.write('working\\n'); return ${output}; }`,
      {
        'reports.yaml': 'discover: [a.js]',
      },
    );

  test.each([
    ['[{ n: 1 }]', ['-f', 'csv'], 'n\n1\n'],
    ['[]', ['-f', 'json'], '[]\n'],
    ['{ n: 1 }', [], '{\n  "n": 1\n}\n'],
    ['Uint8Array.of(65)', [], 'A'],
    ['"<p>"', [], '<p>\n'],
  ])('what a report of %s prints with %j goes to stderr', async (output, flags, stdout) => {
    expect(await noisy(output).cli('run', 'A', ...flags)).toEqual({
      code: 0,
      stdout,
      stderr: 'loading\nworking\n',
    });
  });

  test('but beside a table it stays', async () => {
    expect((await noisy('[{ n: 1 }]').cli('run', 'A')).stdout).toBe(`loading\nworking\n${TABLE}`);
  });

  test.each([['list'], ['check'], ['explain', 'A']])('%s --json is only JSON', async (...command) => {
    const { stdout, stderr } = await noisy('1').cli(...command, '--json');
    expect([typeof JSON.parse(stdout), stderr]).toEqual(['object', 'loading\n']);
  });
});

describe('a batch', () => {
  const batch = (keys) =>
    project({
      'reports.json': {
        services: { db: './db.js' },
        reports: Object.fromEntries(
          keys.map((key) => [key, { module: './a.js', params: { key }, inject: { db: 'db' } }]),
        ),
      },
      'db.js': 'export default class { uses = 0; dispose() { console.error("closed"); } }',
      'a.js': `export default ({ key, db }) => ({ generate() {
        if (key === 'bad') throw new Error('mine');
        return key === 'stuck' ? new Promise(() => {}) : [{ key, use: ++db.uses }]; } })`,
    });
  const written = (app) =>
    Object.fromEntries(
      readdirSync(app.path('out')).map((name) => [name, read(app, `out/${name}`).split('\n')[1]]),
    );

  test('takes keys and patterns, each once, with shared services', async () => {
    const app = batch(['a.x.p', 'a.y.p', 'a.y.l', 'axxp', 'b']);
    expect(await app.cli('run', 'a.*.p', 'b', 'a.x.p', '-o', 'out/{key}.csv')).toEqual({
      code: 0,
      stdout: '',
      stderr: 'Wrote 3 files.\nclosed\n',
    });
    expect(written(app)).toEqual({ 'a.x.p.csv': 'a.x.p,1', 'a.y.p.csv': 'a.y.p,2', 'b.csv': 'b,3' });
  });

  test('an exact key wins over the pattern', async () => {
    expect((await batch(['a*', 'ab']).cli('run', 'a*', '-f', 'csv')).stdout).toBe('key,use\na*,1\n');
  });

  test('goes on after a failure, names each with its cause, and exits with 1', async () => {
    const app = batch(['bad', 'stuck', 'good']);
    const { code, stderr } = await app.cli(
      'run',
      'bad',
      'stuck',
      'godo',
      'z*',
      'good',
      '-o',
      'out/{key}.csv',
    );
    expect([code, written(app)]).toEqual([1, { 'good.csv': 'good,1' }]);
    expect(stderr).toMatch(
      /"bad" failed: .*mine.*"stuck" failed: .*never finished.*"godo" failed: .*Did you mean "good".*"z\*" failed: .*no key matches.*4 of 5 failed/s,
    );
  });

  test('no key leads out of the folder, or to the file of another', async () => {
    const keys = ['../up', '..', '.', '', '/abs', 'a/b', 'a%2Fb', 'a\\b', 'C:x', 'NUL', '$&'];
    const app = batch(keys);
    const before = readdirSync(app.dir);
    expect((await app.cli('run', '*', '-f', 'csv', '-o', 'out/{key}')).code).toBe(0);
    expect(Object.values(written(app)).sort()).toEqual(keys.map((key, i) => `${key},${i + 1}`).sort());
    expect(readdirSync(app.dir).filter((name) => !before.includes(name))).toEqual(['out']);
  });

  test('two names of one file are a failure of the second', async () => {
    const app = batch(['a', 'b']);
    app.write({ 'out/a.csv': '' });
    symlinkSync('a.csv', app.path('out/b.csv'));
    expect(await app.cli('run', '*', '-o', 'out/{key}.csv')).toEqual(failed('is also the file of "a"'));
    expect(written(app)['a.csv']).toBe('a,1');
  });

  test.each([
    ['-o', 'one.csv'],
    ['-f', 'csv'],
  ])('several reports with %s %s would run together', async (...flags) => {
    const app = batch(['a', 'b']);
    expect(await app.cli('run', '*', ...flags)).toEqual(failed('put {key} in -o', 2));
    expect(existsSync(app.path('one.csv'))).toBe(false);
  });

  test('shows progress on a terminal', async () => {
    expect((await onTerminal(batch(['a', 'b']), 'run', '*', '-o', '{key}.csv')).stderr).toContain(
      'Running 2/2: b',
    );
  });
});

describe('--env-file', () => {
  const FILES = {
    'reports.yaml': 'reports: { a: { module: "${WHICH}", params: { a: "${A}", b: "${B}", c: "${C}" } } }',
    one: '\ufeffWHICH=echo\r\n# a note\r\nexport A="x y"\r\nB=1\r\nC=1\r\n',
    two: 'B=2\nC=2',
  };

  test('a later file wins over an earlier one, and the environment over both', async () => {
    const { stdout } = await project(FILES).node([BIN, 'run', 'a', '--env-file', 'one', '--env-file=two'], {
      env: { C: 'real' },
    });
    expect(JSON.parse(stdout)).toEqual({ a: 'x y', b: '2', c: 'real' });
  });

  test.each([['check'], ['explain', 'a'], ['types'], ['build']])('serves %s', async (...command) => {
    expect((await project(FILES).cli(...command, '--env-file', 'one')).code).toBe(0);
  });

  test('one that is not there is named', async () => {
    const { code, stderr } = await project(FILES).cli('list', '--env-file', 'gone');
    expect([code > 0, stderr]).toEqual([true, expect.stringContaining('gone')]);
  });
});

test.each([
  ['generate() { return new Promise(() => {}); }', 'report "a" never finished'],
  [`${ROWS} display() { return new Promise(() => {}); }`, 'report "a" never finished'],
  ['generate() { return new ReadableStream(); }', 'report "a" never finished'],
  ['} await new Promise(() => {}); {', 'report "a": module "./a.js" failed to load: it never finishes'],
])('%s does not end in silence', async (body, part) => {
  expect(await reporting(body).cli('run', 'a')).toEqual(failed(part));
});

test('a word in braces that is no placeholder gets a warning', async () => {
  const { code, stderr } = await project({ 'reports.yaml': 'reports: { a: ./echo.js }' }).cli(
    'run',
    'a',
    '-o',
    '{tenant}.json',
  );
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/^Warning: "\{tenant\}" in -o is no placeholder.*\nWrote \{tenant\}\.json/),
  ]);
});
