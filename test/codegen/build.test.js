import { spawn } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BIN, ECHO, exec, expectError, failure, paramsOf, project, ROOT } from '../support/project.js';

const SIMPLE = {
  'reports.yaml': 'reports: { a: { module: ./echo.js, schema: { properties: { n: { default: 1 } } } } }',
};
const WROTE = (name) => ({ code: 0, stdout: '', stderr: `Wrote ${name}\n` });
const read = (app, name) => readFileSync(app.path(name), 'utf8');

/** Name → text of all that was generated. */
function generated(app) {
  const names = readdirSync(app.dir).filter((name) => name.startsWith('reports.gen'));
  const all = names.flatMap((name) =>
    statSync(app.path(name)).isFile() ? name : readdirSync(app.path(name)).map((one) => `${name}/${one}`),
  );
  return Object.fromEntries(all.map((name) => [name, read(app, name)]));
}

/** Runs `body` in a new process, with the `createLocator` of `file`. */
const using = (app, file, body, options) =>
  app.node(
    ['-e', `import(${JSON.stringify(app.path(file))}).then(async ({ createLocator }) => { ${body} })`],
    options,
  );

describe('the output', () => {
  test('is the same from two folders, and holds no absolute path', async () => {
    const files = {
      'reports.yaml': `include: [more/base.yaml]
timeZone: Europe/Berlin
locale: de-DE
base: { module: ./echo.js }
discover: [found/*.js]
schemas: { context: more/context.json, meta: { properties: { group: { default: x } } } }
services: { db: { module: ./echo.js, params: { file: "\${configDir}/a.db" }, schema: { properties: { n: { default: 1 } } } } }
reports:
  a.\${matrix.n}:
    matrix: { n: [1, 2] }
    extends: template
    params: { url: "\${URL:-\${configDir}}" }
    inject: { db: db }
    input: { service: db, method: generate }
    fixed: [url]
    meta: { group: Tax }
    columns: [n, { key: sum, type: money, currency: "\${CURRENCY:-EUR}" }]
    fileName: a-\${matrix.n}-{date}
    schema: { properties: { n: { type: integer, default: 3 }, range: { $ref: more/range.yaml } } }`,
      'more/base.yaml': 'reports: { template: { module: ../echo.js, schema: range.yaml } }',
      'more/range.yaml': 'properties: { from: { format: date, default: "2025-01-01" } }',
      'more/context.json': { properties: { range: { $ref: 'range.yaml' } } },
      'found/b.js': `import Echo from '../echo.js';
        export class B extends Echo { static schema = { properties: { m: { default: 1 }, r: { $ref: '../more/range.yaml' } } }; }`,
    };
    const apps = [project(files), project(files, { folder: 'some/other' })];
    for (const app of apps) {
      expect(await app.cli('build')).toEqual(WROTE('reports.gen.mjs'));
      expect((await app.cli('types', '-o', 'reports.gen.d.ts')).code).toBe(0);
    }
    expect(generated(apps[1])).toEqual(generated(apps[0]));
    for (const folder of [tmpdir(), ROOT])
      expect(JSON.stringify(generated(apps[0]))).not.toContain(`${resolve(folder)}/`);
  });

  test('of an earlier release, with the absolute path of a default, still points at that default', async () => {
    const app = project({
      'reports.yaml':
        'reports: { a: { module: ./echo.js, schema: { properties: { n: { type: string, default: 3 } } } } }',
    });
    await app.cli('build');
    const position = '{"file":"/old/reports.yaml","line":1,"column":88,"excerpt":"…","label":"reports.yaml"}';
    app.write({
      'reports.gen.mjs': read(app, 'reports.gen.mjs').replace(
        /"defaultsAt":\[\["[^"]+"/,
        `"defaultsAt":[[${position}`,
      ),
    });
    const locator = await (await import(pathToFileURL(app.path('reports.gen.mjs')))).createLocator();
    expect(await failure(locator.createReport('a'))).toMatchObject({
      file: '/old/reports.yaml',
      line: 1,
      column: 88,
    });
  });

  test.each([
    [{}, 'reports.gen.mjs'],
    [{ 'tsconfig.json': {} }, 'reports.gen.ts'],
  ])('with %j is %s', async (files, name) => {
    expect(await project({ ...SIMPLE, ...files }).cli('build')).toEqual(WROTE(name));
  });

  test.each([
    ['out/a.mjs', 'module'],
    ['out/a.js', 'module'],
    ['out/a.js', 'commonjs'],
    ['out/a.cjs', 'module'],
  ])('%s runs in a package of type %s', async (output, type) => {
    const app = project({
      'package.json': { type },
      'reports.yaml':
        'reports: { a: { module: a.mjs, schema: { properties: { d: { format: date, default: "2025-01-01" } } } }, b: b.cjs }',
      'a.mjs': ECHO,
      'b.cjs': 'module.exports = class { generate() { return "b"; } }',
    });
    await app.sharedCli('build', '-o', output);
    const body =
      'const { generate } = await createLocator(); console.log(await generate("a"), await generate("b"))';
    expect(await using(app, output, body)).toEqual({
      code: 0,
      stdout: "{ d: '2025-01-01' } b\n",
      stderr: '',
    });
  });

  test.each([
    ['typescript', 'module', { module: 'nodenext' }, 'reports.gen.ts'],
    ['typescript', 'commonjs', { module: 'nodenext' }, 'reports.gen.ts'],
    ['typescript', 'commonjs', { module: 'nodenext' }, 'gen.mts'],
    ['typescript', 'module', { module: 'nodenext' }, 'gen.cts'],
    ['typescript', 'module', { module: 'nodenext', rewriteRelativeImportExtensions: true }, 'reports.gen.ts'],
    ['typescript-5', 'commonjs', { module: 'commonjs' }, 'reports.gen.ts'],
    ['typescript-5', 'commonjs', { module: 'node16', target: 'es2021' }, 'reports.gen.ts'],
    ['typescript-5', 'module', { module: 'esnext', moduleResolution: 'bundler' }, 'reports.gen.ts'],
  ])(
    'compiles with %s in a %s package, %j, as %s; and runs with typed keys',
    async (compiler, type, options, output) => {
      const compilerOptions = {
        target: 'es2022',
        strict: true,
        noUnusedLocals: true,
        declaration: true,
        types: [],
        outDir: 'dist',
        rootDir: '.',
        ...options,
      };
      const app = project({
        'package.json': { type },
        'tsconfig.json': { compilerOptions },
        'reports.yaml':
          'reports: { a: { module: src/a.ts, schema: { properties: { n: { minimum: 1 } } } }, b: src/b.ts }',
        'src/a.ts': 'export class A { constructor(readonly params: { n: number }) {} }',
        'src/b.ts': 'export default class B { b = 2 }',
        'main.mts': `import { createLocator } from './${output.replace(/ts$/, 'js')}';
        const locator = await createLocator();
        const numbers: number[] = [(await locator.createReport('a', { n: 1 })).params.n, (await locator.createReport('b')).b];
        // @ts-expect-error no such key
        console.log(numbers, await locator.createReport('c').catch((error) => error.code));`,
      });
      await app.sharedCli('build', '-o', output);
      // With "commonjs", an old compiler has no ES modules.
      if (options.module === 'commonjs')
        app.write({ 'main.mts': '', 'dist/run.mjs': read(app, 'main.mts').replace(': number[]', '') });
      expect(await app.tsc(compiler)).toMatchObject({
        code: 0,
        stdout: '',
      });
      const main = options.module === 'commonjs' ? 'dist/run.mjs' : 'dist/main.mjs';
      expect(await app.node([main])).toEqual({ code: 0, stdout: '[ 1, 2 ] UNKNOWN_KEY\n', stderr: '' });
    },
  );

  test('is the same wherever and whenever it is made, and has no absolute path and no secret', async () => {
    const files = {
      'config/reports.yaml': `reports:
        a: { module: "../\${WHICH:-echo}.js", params: { pw: "\${SECRET}", dir: "\${configDir}/data" }, schema: a.json }
        b: { module: ../echo.js, schema: { $ref: a.json } }`,
      'config/a.json': { properties: { n: { $ref: 'n.json' } } },
      'config/n.json': { type: 'integer' },
    };
    const [one, two] = [project(files), project(files, { folder: 'else where' })];
    const build = (app, cwd, env) =>
      exec(process.execPath, [BIN, 'build', '-o', app.path('reports.gen.mjs')], { cwd, env });
    await build(two, two.dir);
    await build(two, two.path('config'));
    await build(one, one.dir, { SECRET: 'hunter2' });
    expect(Object.keys(generated(one))).toHaveLength(3);
    expect(generated(one)).toEqual(generated(two));
    expect(JSON.stringify(generated(one))).not.toMatch(/hunter2|report-locator-/);

    const body = 'console.log(JSON.stringify(await (await createLocator({ cwd: "/srv" })).generate("a")))';
    const { stdout } = await using(one, 'reports.gen.mjs', body, {
      env: { SECRET: 'later', WHICH: 'other' },
    });
    expect(JSON.parse(stdout)).toEqual({ pw: 'later', dir: '/srv/config/data' });
    expect((await using(one, 'reports.gen.mjs', body)).stderr).toMatch(
      /^LocatorError: config\/reports.yaml:2:\d+: .*SECRET/m,
    );
  });

  test('keeps text as text, and every number', async () => {
    const odd = [
      '"\'`${1}`\\',
      '*/ //',
      '</script>',
      'a\nb\r\u2028\u2029\0',
      '~n1',
      '\ud800',
      '__proto__',
      'constructor',
      '',
      '$&',
    ];
    const entryOf = (text) => ({
      module: './echo.js',
      description: text.replace('${', () => '$${'),
      params: { text: text.replace('${', () => '$${') },
      schema: { properties: { text: { const: text }, [`x${text}`]: { default: text } } },
    });
    const app = project({
      'odd.json': `{ "reports": { ${odd.map((text) => `${JSON.stringify(text.replace('${', () => '$${'))}: ${JSON.stringify(entryOf(text))}`)} } }`,
      'reports.yaml': `include: [odd.json]
reports:
  numbers:
    module: ./echo.js
    params: { all: [.inf, -.inf, .nan, -0.0, 12345678901234567890, 1e400] }
    schema: { properties: { most: { default: .inf }, n: { maximum: .inf } } }`,
    });
    const all = async (locator) => [
      locator.list(),
      await Promise.all(locator.keys().map((key) => paramsOf(locator, key))),
    ];
    const [list, params] = await all(await app.open({}, { built: true }));
    expect([list, params]).toEqual(await all(await app.open()));
    expect(params).toEqual([
      ...odd.map((text) => ({ text, [`x${text}`]: text })),
      {
        all: [Infinity, -Infinity, Number.NaN, -0, '12345678901234567890', expect.anything()],
        most: Infinity,
      },
    ]);
  });

  test('names a package as the config does, and discovers at the time of the build', async () => {
    const app = project({
      'reports.yaml':
        'discover: [found/*.js]\nreports: { p: pack/one, url: { module: "node:url", export: URL, positional: [to] } }',
      'node_modules/pack/package.json': { exports: { './one': './lib/one.mjs' } },
      'node_modules/pack/lib/one.mjs': ECHO,
      'found/a.js':
        'import { Report } from "report-locator"; export class A extends Report { generate() {} }',
    });
    await app.cli('build');
    expect(read(app, 'reports.gen.mjs').match(/(?<==> import\().*(?=\))/g)).toEqual([
      '"./found/a.js"',
      '"pack/one"',
      '"node:url"',
    ]);
  });
});

describe('files that are there', () => {
  test('--check fails for what is missing, changed or surplus, and writes nothing', async () => {
    const app = project(SIMPLE);
    const check = async () => Object.values(await app.cli('build', '--check')).join();
    expect(await check()).toMatch(/^1,,.*reports.gen.mjs is missing/);
    expect(generated(app)).toEqual({});
    await app.cli('build');
    const before = generated(app);
    expect(await check()).toBe('0,,reports.gen.mjs is up to date.\n');
    app.write(
      Object.fromEntries(Object.entries(before).map(([name, text]) => [name, text.replaceAll('\n', '\r\n')])),
    );
    expect(await check()).toMatch(/^0/);
    app.write({ 'reports.gen/chunk-old.mjs': before['reports.gen.mjs'] });
    expect(await check()).toMatch(/^1,,.*is stale/);
    await app.cli('build');
    app.write({ 'reports.yaml': SIMPLE['reports.yaml'].replace('1', '2') });
    expect(await check()).toMatch(/^1,,.*is stale/);
  });

  test("it removes its own old files and none of the user's", async () => {
    const app = project({ ...SIMPLE, 'reports.gen/notes.txt': 'mine', 'mine.mjs': 'mine' });
    await app.cli('build');
    app.write({ 'reports.yaml': 'reports: { a: echo }' });
    await app.cli('build');
    expect(readdirSync(app.path('reports.gen'))).toEqual(['notes.txt', 'types.d.mts']);
    expect(await app.cli('build', '-o', 'mine.mjs')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('was not written by'),
    });
    expect([read(app, 'mine.mjs'), existsSync(app.path('mine'))]).toEqual(['mine', false]);
  });

  test('its own output is not discovered', async () => {
    const app = project({ ...SIMPLE, 'reports.yaml': `discover: ["**/*.mjs"]\n${SIMPLE['reports.yaml']}` });
    await app.cli('build');
    expect(await app.cli('build', '--check')).toMatchObject({ code: 0 });
  });
});

describe('what it refuses', () => {
  const options = (body) => ({ 'options.js': `export default { ${body} };` });
  const withSchema = (schema) => `reports: { a: { module: echo, schema: { properties: { n: ${schema} } } } }`;

  test.each([
    ['reports: { a: gone }', {}, 'MODULE_NOT_FOUND'],
    ['reports: { a: "${UNSET_NAME}" }', {}, 'ENV_MISSING'],
    [
      withSchema('{ even: true }'),
      options('ajv: (ajv) => ajv.addKeyword({ keyword: "even", validate: () => true })'),
      '"even"',
    ],
    [withSchema('{ format: iban }'), options('ajv: (ajv) => ajv.addFormat("iban", () => true)'), '"iban"'],
    ['reports: { a: echo }', options('allow: ["./other"]'), 'MODULE_NOT_ALLOWED'],
    ['reports: { a: echo }', { 'options.js': 'export const a = 1;' }, 'the default export of options.js'],
    [
      'reports: { a: virtual }',
      options('modules: { virtual: () => import("./echo.js") }'),
      'only in the modules option',
    ],
  ])('%s, with %j', async (yaml, files, part) => {
    const app = project({ 'reports.yaml': yaml, ...options(''), ...files });
    expect(await app.cli('build', '--options', 'options.js')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(part),
    });
    expect(generated(app)).toEqual({});
  });

  test.each([
    ['-o', 'a.json'],
    ['-o', 'a.d.ts'],
    ['--check', '--watch'],
  ])('%s %s is wrong usage', async (...flags) => {
    expect((await project(SIMPLE).cli('build', ...flags)).code).toBe(2);
  });

  test('but not a format that is a regular expression, which --options gives to every command', async () => {
    const app = project({
      'reports.yaml': withSchema('{ format: zip }'),
      'options.ts': 'export default { ajv: (ajv: any) => ajv.addFormat("zip", /^\\d{5}$/) };',
    });
    for (const command of [['check'], ['list'], ['explain', 'a'], ['types'], ['run', 'a'], ['build']]) {
      expect([command, (await app.cli(...command, '--options', 'options.ts')).code]).toEqual([command, 0]);
    }
    const locator = await (await import(pathToFileURL(app.path('reports.gen.mjs')))).createLocator();
    expect(await paramsOf(locator, 'a', { n: '12345' })).toEqual({ n: '12345' });
    expect((await failure(locator.createReport('a', { n: '1' }))).code).toBe('PARAMS_INVALID');
  });
});

describe('the built locator', () => {
  test.each([
    ['changed', '{ required: ["a"] }', '{ required: ["b"] }'],
    ['added', 'undefined', '{ required: ["b"] }'],
    ['removed', '{ required: ["a"] }', 'undefined'],
  ])('refuses a static schema that was %s since', async (_, before, after) => {
    const report = (schema) => ({ 'a.js': `export class A { static schema = ${schema}; }` });
    const app = project({ 'reports.yaml': 'reports: { a: a.js }', ...report(before) });
    const locator = await app.open({}, { built: true });
    app.write(report(after));
    expectError(await failure(locator.createReport('a', { a: 1 })), 'SCHEMA_INVALID', '1:15', 'build" again');
  });

  test('has every method but three, and takes only its own options', async () => {
    const app = project(SIMPLE);
    const [loaded, built] = [await app.open(), await app.open({}, { built: true })];
    expect(
      Object.keys(loaded)
        .filter((name) => !(name in built))
        .sort(),
    ).toEqual(['check', 'register', 'reload']);
    expect(built.files).toEqual(['reports.yaml']);
    expectError(
      await failure(app.open({ watch: true }, { built: true })),
      'CONFIG_INVALID',
      undefined,
      'watch',
    );
  });

  test('with many reports, reads an entry only when its key is used', async () => {
    const app = project({
      'reports.yaml': `reports:
  r\${matrix.n}:
    module: ./echo.js
    description: Number \${matrix.n}
    meta: { n: "\${matrix.n}" }
    params: { n: "\${matrix.n}", dir: "\${configDir}" }
    schema: { properties: { n: { maximum: 299 }, top: { default: 3 } } }
    matrix: { n: [${Array.from({ length: 300 }, (_, i) => i)}] }`,
    });
    const [loaded, built] = [await app.open(), await app.open({}, { built: true })];
    expect(built.list()).toEqual(loaded.list());
    expect(await paramsOf(built, 'r298')).toEqual({ n: 298, dir: app.dir, top: 3 });
    expect((await built.describe('r0')).params).toEqual((await loaded.describe('r0')).params);
    const [{ line, column, issues }, error] = await Promise.all(
      [loaded, built].map((one) => failure(one.createReport('r1', { n: 999 }))),
    );
    expect(error).toMatchObject({ code: 'PARAMS_INVALID', file: 'reports.yaml', line, column, issues });
    expectError(await failure(() => built.createReportSync('r150')), 'NOT_PRELOADED', '2:3', 'r150');

    const [folder] = readdirSync(app.dir).filter((name) => name.startsWith('built'));
    rmSync(app.path(`${folder}/reports.gen`), { recursive: true });
    expectError(await failure(built.createReport('r150')), 'CONFIG_INVALID', '2:3', 'build" again');
  });

  // The runtime of format 1 refuses any other format. It would misread each of these features.
  test.each([
    [1, 'reports: { a: { module: ./echo.js, columns: [{ key: n, type: money, currency: EUR }] } }'],
    [2, 'variantBy: tenant\nvariants: { acme: { a: { params: { n: 1 } } } }\nreports: { a: ./echo.js }'],
    [2, 'reports: { a: { module: [./gone.js, ./echo.js] } }'],
    [2, 'services: { s: ./echo.js }\nreports: { a: { module: ./echo.js, inject: { all: [s] } } }'],
    [2, 'reports: { a: { module: ./echo.js, inject: { user: $context.user } } }'],
    [2, 'reports: { a: { module: ./echo.js, positional: [...params] } }'],
    [2, 'currency: EUR\nreports: { a: ./echo.js }'],
    [2, 'reports: { a: { module: ./echo.js, columns: [{ key: n, type: money }] } }'],
    [2, 'reports: { a: { module: ./echo.js, columns: [{ key: n, total: sum }] } }'],
    [2, 'reports: { a: { module: ./echo.js, columns: [{ key: n, totalLabel: Sum }] } }'],
  ])('has the format %i for %s', async (format, yaml) => {
    const app = project({ 'reports.yaml': yaml });
    await app.sharedCli('build');
    expect(read(app, 'reports.gen.mjs')).toContain(`format: ${format},`);
  });

  test('refuses a format of the future', async () => {
    const app = project(SIMPLE);
    await app.cli('build');
    app.write({ 'reports.gen.mjs': read(app, 'reports.gen.mjs').replace('format: 1', 'format: 99') });
    expect((await using(app, 'reports.gen.mjs', 'await createLocator()')).stderr).toContain(
      'built in format 99',
    );
  });

  test('prints the same airport report as the config of the examples', async () => {
    const app = project({}, { link: ['d3-dsv', 'vega-datasets', 'tsx'] });
    for (const folder of ['config', 'reports'])
      cpSync(join(ROOT, folder), app.path(folder), { recursive: true });
    await app.cli('build');
    const body = 'console.log(await (await createLocator()).display("airports.CA.landscape"))';
    const built = await using(app, 'config/reports.gen.mjs', body, { env: { NODE_OPTIONS: '--import tsx' } });
    expect(built.stdout).toContain('San Francisco International');
    expect(built).toEqual(await app.cli('run', 'airports.CA.landscape'));
  });
});

test('--watch builds again for the config, a schema, a report and what that imports, and outlives a mistake', async () => {
  const app = project({
    'reports.yaml': 'reports: { a: { module: a.js, schema: a.json } }',
    'a.json': { title: 'first' },
    'a.js': 'import { schema } from "./shared.js"; export class A { static schema = schema; }',
    'shared.js': 'export const schema = {};',
  });
  const child = spawn(process.execPath, [BIN, 'build', '--watch'], { cwd: app.dir });
  onTestFinished(() => child.kill());
  let said = '';
  child.stderr.on('data', (text) => {
    said += text;
  });
  const after = async (files, part) => {
    said = '';
    app.write(files);
    await vi.waitFor(() => expect(said + JSON.stringify(generated(app))).toContain(part), 30_000);
    await vi.waitFor(() => expect(said).toContain('Watching'), 30_000);
  };
  await after({}, 'first');
  await after({ 'a.json': { title: 'second' } }, 'second');
  await after({ 'shared.js': 'export const schema = { title: "third" };' }, 'third');
  await after({ 'reports.yaml': 'reports: { a: [' }, 'CONFIG_SYNTAX');
  await after({ 'reports.yaml': 'reports: { fourth: later.js }' }, 'MODULE_NOT_FOUND');
  await after({ 'later.js': ECHO }, './later.js');
  const report = (name) =>
    `import { Report } from 'report-locator'; export class ${name} extends Report { generate() {} }`;
  await after(
    { 'reports.yaml': 'discover: [found/**/*.js]', 'found/deep/fifth.js': report('Fifth') },
    'fifth',
  );
  await after({ 'found/deep/sixth.js': report('Sixth') }, 'sixth');
});
