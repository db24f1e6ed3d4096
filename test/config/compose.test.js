import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf, project } from '../support/project.js';

const named = (name) => ECHO.replace('Echo', name);

describe('include and extends', () => {
  test('later files win, name by name, and each value remembers its line', async () => {
    const app = project({
      'reports.yaml': 'include: [one.yaml, two.json]\nreports:\n  a:\n    params: { z: main }',
      'one.yaml': 'reports:\n  a:\n    module: ./echo.js\n    params: { x: one, y: { p: 1 }, z: one }',
      'two.json': '{ "reports": {\n "a": { "params": { "y": { "q": 2 }, "z": "two" } } } }',
    });
    const locator = await app.open();
    expect(await paramsOf(locator, 'a')).toEqual({ x: 'one', y: { q: 2 }, z: 'main' });
    expect(locator.files).toEqual(['reports.yaml', 'two.json', 'one.yaml'].map(app.path));
    expect((await locator.describe('a')).origins).toEqual({
      x: { file: app.path('one.yaml'), line: 4 },
      y: { file: app.path('two.json'), line: 2 },
      z: { file: app.path('reports.yaml'), line: 4 },
    });
  });

  test('paths and packages belong to the file that wrote them', async () => {
    const locator = await open(
      'baseDir: elsewhere\ninclude: [lib/c.yaml]\nreports: { a: { extends: t }, b: { extends: p } }',
      {
        'lib/c.yaml': `baseDir: src\nreports:
        t: { abstract: true, module: ./m.js, schema: s.json, params: { dir: "\${configDir}" } }
        p: pkg`,
        'lib/src/m.js': ECHO,
        'lib/s.json': { properties: { x: { default: 1 } } },
        'lib/node_modules/pkg/index.js': 'module.exports = () => ({ params: "package" })',
      },
    );
    expect(await paramsOf(locator, 'a')).toEqual({ x: 1, dir: expect.stringMatching(/\/lib$/) });
    expect(await paramsOf(locator, 'b')).toBe('package');
  });

  test('a file included twice counts where it comes last', async () => {
    const set = (x) => `reports: { a: { module: ./echo.js, params: { x: ${x} } } }`;
    const files = {
      'common.yaml': set('common'),
      'l.yaml': `include: [common.yaml]\n${set('l')}`,
      'r.yaml': 'include: [common.yaml]',
    };
    expect(await paramsOf(open('include: [l.yaml, r.yaml]', files), 'a')).toEqual({ x: 'common' });
    expect(await paramsOf(open('include: [r.yaml, l.yaml]', files), 'a')).toEqual({ x: 'l' });
  });

  test('setting module clears export, factory and positional', async () => {
    const locator = open(`reports:
      t: { module: other.js, export: make, factory: true, positional: [x], params: { x: 1 } }
      a: { extends: t, module: ./echo.js }`);
    expect(await paramsOf(locator, 'a')).toEqual({ x: 1 });
  });

  test('abstract is not a key, and is not inherited', async () => {
    const locator = await open('reports: { a: { extends: t, module: ./echo.js }, t: { abstract: true } }');
    expect([locator.keys(), locator.has('t')]).toEqual([['a'], false]);
    expectError(await failure(locator.createReport('t')), 'UNKNOWN_KEY', undefined, 'is abstract');
  });

  test('a circle of includes shows its chain', async () => {
    const error = await failure(open('include: [b.yaml]', { 'b.yaml': '\ninclude: [reports.yaml]' }));
    expectError(error, 'CYCLE', '2:11', 'b.yaml → ');
  });
});

describe('matrix', () => {
  test('900 keys from one entry; one is overridden; one report imports one module', async () => {
    const types = ['tax', 'audit', 'sales', 'costs', 'staff', 'stock'];
    const styles = ['portrait', 'landscape', 'compact'];
    const states = ['CA', ...Array.from({ length: 49 }, (_, i) => `S${i}`)];
    const files = Object.fromEntries(
      types.flatMap((t) => styles.map((s) => [`${t}/${s}.js`, named(`${t}_${s}`)])),
    );
    const urls = [];
    const importModule = (url) => {
      urls.push(url);
      return import(url);
    };
    const locator = await open(
      `reports:
      \${matrix.type}.\${matrix.state}.\${matrix.style}:
        matrix: { type: [${types}], state: [${states}], style: [${styles}] }
        module: ./\${matrix.type}/\${matrix.style}.js
        params: { state: "\${matrix.state}" }
      tax.CA.portrait: { module: ./california.js }`,
      { ...files, 'california.js': named('California') },
      { importModule },
    );
    const made = async (key) => {
      const report = await locator.createReport(key);
      return [report.constructor.name, report.params.state];
    };
    expect(new Set(locator.keys()).size).toBe(900);
    expect(await made('tax.CA.portrait')).toEqual(['California', 'CA']);
    expect(urls).toHaveLength(1);
    for (const key of locator.keys().slice(1)) {
      const [type, state, style] = key.split('.');
      expect(await made(key)).toEqual([`${type}_${style}`, state]);
    }
  });

  test('a whole variable keeps its type; in text a number is as typed', async () => {
    const locator = await open(`reports:
      t: { abstract: true, module: ./echo.js, params: { whole: "\${matrix.v}", text: "v\${matrix.v}" } }
      r\${matrix.v}: { extends: t, matrix: { v: [1.10, true, 07] } }
      child: { extends: rtrue }
      month: { extends: r07, schema: { properties: { whole: { type: integer } } } }`);
    expect(locator.keys()).toEqual(['r1.10', 'rtrue', 'r07', 'child', 'month']);
    expect(await Promise.all(locator.keys().map((key) => paramsOf(locator, key)))).toEqual([
      { whole: 1.1, text: 'v1.10' },
      { whole: true, text: 'vtrue' },
      { whole: '07', text: 'v07' },
      { whole: true, text: 'vtrue' },
      { whole: 7, text: 'v07' },
    ]);
  });

  test('an including file changes the lists, and abstract removes one key', async () => {
    const locator = await open(
      'include: [b.yaml]\nreports:\n  ${matrix.n}: { matrix: { n: [x, y, z] } }\n  y: { abstract: true }',
      {
        'b.yaml': 'reports:\n  ${matrix.n}: { module: ./echo.js, matrix: { n: [a] } }',
      },
    );
    expect(locator.keys()).toEqual(['x', 'z']);
  });

  // biome-ignore format: a table
  test.each([
    ['r: { module: m, matrix: { n: [1, 2] } }', '2:3', 'yields this key twice'],
    ['a${matrix.n}: { module: m, matrix: { n: [b] } }\n  ${matrix.n}b: { module: m, matrix: { n: [a] } }', '3:3', 'generated twice'],
    ['${matrix.sate}: { module: m, matrix: { state: [1] } }', '2:3', 'Did you mean "state"?'],
    ['${matrix.n}: { module: m }', '2:3', 'no matrix here'],
    ['${matrix.n}: { module: m, matrix: { n: [[1]] } }', '2:3', 'cannot be part of a text'],
    ['${HOME}: { module: m }', '2:3', 'a key may use ${matrix.…} only'],
    ['tax.${matrix.n}: { module: m, matrix: { n: [CA] } }\n  tax.ca: { params: {} }', '3:3', 'Did you mean "tax.CA"?'],
  ])('refuses %j', async (text, position, part) => {
    expectError(await failure(open(`reports:\n  ${text}`)), 'CONFIG_INVALID', position, part);
  });
});

describe('variables', () => {
  const entry = (value, schema = '{}') =>
    `reports:\n  b: ./echo.js\n  a:\n    module: ./echo.js\n    schema: { properties: { x: ${schema} } }\n    params:\n      x: ${value}`;
  const env = { PORT: '5432', PIN: '0123', ON: 'true', EMPTY: '', TRICK: 'a: [1]\n${PORT}' };
  test.each([
    ['${PORT}', '{ type: integer }', 5432],
    ['${PORT}', '{}', '5432'],
    ['${PIN}', '{ type: string }', '0123'],
    ['${ON}', '{ type: boolean }', true],
    ['${UNSET:-80}', '{ type: integer }', 80],
    ['${EMPTY:-default}', '{}', 'default'],
    ['${EMPTY}', '{}', ''],
    ['${UNSET:-${PORT}}', '{}', '5432'],
    ['${constructor:-none}', '{}', 'none'],
    ['$${PORT} $5 ${PORT}', '{}', '${PORT} $5 5432'],
    ['${TRICK}', '{}', 'a: [1]\n${PORT}'],
    ['[{ p: "${PORT}" }]', '{ items: { properties: { p: { type: number } } } }', [{ p: 5432 }]],
    ['{}', '{ properties: { d: { default: "${PORT}" } } }', { d: '${PORT}' }],
  ])('%s against %s', async (value, schema, x) => {
    const locator = await open(entry(value, schema), {}, { env });
    expect([await paramsOf(locator, 'a'), await paramsOf(locator, 'a', { y: 1 })]).toEqual([
      { x },
      { x, y: 1 },
    ]);
  });

  test('in include, baseDir, extends, module and export', async () => {
    const files = {
      'prod.yaml': 'baseDir: ${DIR}\nreports:\n  t: { module: "${M}", export: "${E}" }',
      'dist/m.js': ECHO,
    };
    const env = { STAGE: 'prod', DIR: 'dist', M: 'm.js', E: 'default', PARENT: 't' };
    const locator = open('include: ["${STAGE}.yaml"]\nreports: { a: { extends: "${PARENT}" } }', files, {
      env,
    });
    expect(await paramsOf(locator, 'a')).toEqual({});
  });

  test('an unset one fails only its keys, until it is set', async () => {
    const env = {};
    const locator = await open(`${entry('${LATE}')}\n  c: { extends: "\${LATE}" }`, {}, { env });
    expect(await paramsOf(locator, 'b')).toEqual({});
    for (const key of ['a', 'c'])
      expect(await failure(locator.createReport(key))).toMatchObject({ code: 'ENV_MISSING', key });
    env.LATE = 'here';
    expect(await paramsOf(locator, 'a')).toEqual({ x: 'here' });
  });

  test.each(['${user.name}', '${open', '${}'])('%s is no variable', async (value) => {
    expectError(
      await failure((await open(entry(value))).createReport('a')),
      'CONFIG_INVALID',
      '7:10',
      'for a literal',
    );
  });

  test.each([
    'module: ./echo.js, params: { x: "${SECRET}" }, schema: { properties: { x: { enum: [hunter3] } } }',
    'module: ./echo.js, params: { x: ["pw=${SECRET}"] }, schema: { properties: { x: { items: { type: integer } } } }',
    'module: ./leak.js, params: { x: "${SECRET}" }',
    'module: "./${SECRET}.js"',
    'module: ./echo.js, export: "${SECRET}"',
    'module: ./echo.js, schema: "${SECRET}.json"',
    'module: ./echo.js, inject: { x: "${SECRET}" }',
    'extends: "${SECRET}"',
  ])('no value shows in the error for { %s }', async (fields) => {
    const files = { 'leak.js': 'export default ({ x }) => { throw new Error(`login failed for ${x}`); }' };
    const locator = () => open(`reports: { a: { ${fields} } }`, files, { env: { SECRET: 'hunter2' } });
    const { message, issues } = await failure(async () => (await locator()).createReport('a'));
    expect(message).toContain('${SECRET}');
    expect(message + JSON.stringify(issues)).not.toContain('hunter2');
  });
});
