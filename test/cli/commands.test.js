import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { BIN, exec, project } from '../support/project.js';

const FILES = {
  'reports.yaml': `services:
  db: ./db.js
reports:
  a:
    description: The first
    module: ./rows.js
    params: { year: 2025, pw: "\${PATH}" }
    schema:
      properties: { year: { type: integer, minimum: 2000 }, count: { type: integer, default: 1 } }
  served: { module: ./rows.js, inject: { db: db } }
  broken: ./broken.js`,
  'rows.js': `export default ({ pw, db, count, fail, ...rest }) => ({
    generate() { if (fail) throw new Error('mine'); return Array(count ?? 1).fill(rest); } })`,
  'db.js':
    'export default class { timer = setInterval(() => {}, 1000); async dispose() { await 0; console.error("closed"); } }',
  'broken.js': 'export default class {\n  constructor() { throw new Error("no"); }\n}',
};

describe('run', () => {
  test.each([
    [[], 'year\n----\n2025\n'],
    [['-f', 'csv', '-p', 'year=2001', '-p', 'zip=01=2'], 'year,zip\n2001,01=2\n'],
    [['-f', 'csv', '-p', 't=a', '-p', 't=b'], 'year,t\n2025,"[""a"",""b""]"\n'],
    [
      ['-f', 'csv', '--params', '{"year": 2002, "id": 12345678901234567890}', '-p', 'year=2003'],
      'year,id\n2003,12345678901234567890\n',
    ],
  ])('a %j', async (args, stdout) => {
    expect(await project(FILES).cli('run', 'a', ...args)).toEqual({ code: 0, stdout, stderr: '' });
  });

  test('-o takes its format from the extension, and -c works on either side', async () => {
    const app = project({ ...FILES, 'other.yaml': 'reports: { b: { module: rows, params: { n: 1 } } }' });
    expect((await app.cli('run', 'b', '-c', 'other.yaml', '-o', 'out/b.csv')).stdout).toBe('');
    expect(readFileSync(app.path('out/b.csv'), 'utf8')).toBe('n\n1\n');
    expect((await app.cli('--config', 'other.yaml', 'run', 'b')).code).toBe(0);
  });

  test.each([
    [[], 2, 'Usage:'],
    [['rnu'], 2, 'Did you mean run?'],
    [['run'], 2, 'missing required argument'],
    [['run', 'a', '-p', 'year'], 2, 'name=value'],
    [['run', 'a', '--params', '{x}'], 2, 'not valid JSON'],
    [['run', 'a', '--params', '[]'], 2, 'must be a JSON object'],
    [['run', 'a', '-f', 'cvs'], 2, 'Did you mean "csv"?'],
    [['run', 'a', '-p', 'year=1'], 1, 'year must be >= 2000'],
    [['run', 'a', '-o', 'rows.js/x'], 1, 'cannot write'],
    [['run', 'broken'], 1, 'thrown at broken.js:2\n'],
    [['list', '-c', 'gone.yaml'], 1, 'CONFIG_NOT_FOUND'],
  ])('%j exits with %i', async (args, code, part) => {
    const result = await project(FILES).cli(...args);
    expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(part) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });

  test("disposes and exits, after a report's own error too", async () => {
    const app = project(FILES);
    expect(await app.cli('run', 'served')).toMatchObject({ code: 0, stderr: 'closed\n' });
    expect(await app.cli('run', 'served', '-p', 'fail=1')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Error: mine\n +at .*\nclosed\n$/s),
    });
  });

  test('long output arrives whole, and ends quietly at head', async () => {
    const app = project(FILES);
    const command = `set -o pipefail; "${process.execPath}" "${BIN}" run a -f csv -p count=200000 |`;
    const piped = (reader) => exec('bash', ['-c', `${command} ${reader}`], { cwd: app.dir });
    expect(await piped('head -n 1')).toEqual({ code: 0, stdout: 'year\n', stderr: '' });
    expect(Number((await piped('wc -l')).stdout)).toBe(200_001);
  });
});

test('--help and --version', async () => {
  const app = project();
  expect(await app.cli('--version')).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: '' });
  expect(await app.cli('run', '--help')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('--config'),
  });
});

test('list and explain', async () => {
  const app = project(FILES);
  expect((await app.cli('list')).stdout).toMatch(/^a +\.\/rows\.js +The first$/m);
  const { stdout } = await app.cli('explain', 'a');
  expect(stdout).toMatch(/^pw +"\$\{PATH\}" +reports\.yaml:7:27$/m);
  expect(stdout).toMatch(/^year +integer +minimum: 2000$/m);
  expect(JSON.parse((await app.cli('explain', 'a', '--json')).stdout)).toEqual(
    await (await app.open()).describe('a'),
  );
});

describe('check', () => {
  const numbers = Array.from({ length: 300 }, (_, i) => i);
  const matrix = {
    'reports.yaml': `reports:\n  r\${matrix.n}:\n    module: ./ecoh.js\n    matrix: { n: [${numbers}] }`,
  };

  test('one fault behind 300 keys is printed once, with its line', async () => {
    const app = project(matrix);
    expect(await app.cli('check')).toEqual({
      code: 1,
      stdout: `reports.yaml:3:13: MODULE_NOT_FOUND: report "r0" and others (300 keys): cannot find module "./ecoh.js": there is no file ecoh.js. Did you mean "./echo.js"?
  3 |     module: ./ecoh.js
    |             ^\n`,
      stderr: '\n1 problem.\n',
    });
    expect(JSON.parse((await app.cli('check', '--json')).stdout)).toMatchObject([
      {
        code: 'MODULE_NOT_FOUND',
        file: app.path('reports.yaml'),
        line: 3,
        column: 13,
        keys: numbers.map((n) => `r${n}`),
      },
    ]);
  });

  test('every shape error has its own place', async () => {
    const { code, stdout } = await project({
      'reports.yaml': 'reports:\n  a: { modul: x }\n  b: 3\nbasedir: x',
    }).cli('check');
    expect([code, stdout.match(/^\S+: CONFIG_INVALID/gm)]).toEqual([
      1,
      ['2:8', '3:6', '4:1'].map((at) => `reports.yaml:${at}: CONFIG_INVALID`),
    ]);
  });

  test('a sound config passes', async () => {
    expect(await project(FILES).cli('check', '--json')).toEqual({ code: 0, stdout: '[]\n', stderr: '' });
  });

  test('colour and progress show on a terminal only, and NO_COLOR is honoured', async () => {
    const app = project({
      'reports.yaml': 'reports: { a: ./slow.js, b: ./slower.js }',
      'slow.js': 'await new Promise((resolve) => setTimeout(resolve, 400));',
      'slower.js': 'import "./slow.js"; await new Promise((resolve) => setTimeout(resolve, 50));',
      'terminal.js': 'process.stdout.isTTY = process.stderr.isTTY = true;',
    });
    const run = (flags, NO_COLOR) => app.node([...flags, BIN, 'check'], { env: { TERM: 'xterm', NO_COLOR } });
    const terminal = ['--import', './terminal.js'];
    const results = [await run(terminal, ''), await run(terminal, '1'), await run([], '')];
    expect(
      results.map(({ stdout, stderr }) => [stdout.includes('\x1b[31m'), stderr.includes('Checking 1/2')]),
    ).toEqual([
      [true, true],
      [false, true],
      [false, false],
    ]);
  });
});

describe('init', () => {
  test.each([
    ['ESM', { 'package.json': { type: 'module' } }, 'reports.yaml'],
    ['CommonJS', { 'package.json': { type: 'commonjs' } }, 'reports.yaml'],
    ['CommonJS with TypeScript', { 'package.json': {}, 'tsconfig.json': {} }, 'config/reports.json'],
  ])('runs at once in %s', async (_, files, config) => {
    const app = project(files);
    expect((await app.cli('init', ...(config === 'reports.yaml' ? [] : ['-c', config]))).code).toBe(0);
    expect((await app.cli('run', 'hello', '-p', 'name=you', '-f', 'csv')).stdout).toBe(
      'greeting\n"Hello, you!"\n',
    );
    const [, schema] = /\$schema(?:=|": ")([^"\n]+)/.exec(readFileSync(app.path(config), 'utf8'));
    expect(existsSync(app.path(`${config}/../${schema}`))).toBe(true);
  });

  test.each(['reports.yaml', 'config/reports.yml', 'reports/hello.mjs'])(
    'leaves all alone if %s exists',
    async (name) => {
      const app = project({ [name]: 'mine' });
      expect(await app.cli('init')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`${name} exists already`),
      });
      const present = ['reports.yaml', 'config/reports.yml', 'reports/hello.mjs'].filter((file) =>
        existsSync(app.path(file)),
      );
      expect([present, readFileSync(app.path(name), 'utf8')]).toEqual([[name], 'mine']);
    },
  );
});
