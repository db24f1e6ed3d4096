import { describe, expect, test } from 'vitest';
import { numbers, OVERSIZED, writeOversized } from '../support/oversized.js';
import { failure, open, paramsOf, project } from '../support/project.js';

describe('keys from the web', () => {
  test.each(
    [
      'constructor',
      '__proto__',
      'toString',
      './echo.js',
      '',
      '\x1b[2J\n',
      'k'.repeat(2 ** 20),
      undefined,
      null,
      1,
      ['a'],
      Symbol('a'),
      Object.create(null),
    ].map((key, i) => [i, key]),
  )('number %i is unknown, in a short message', async (_, key) => {
    const locator = await open('reports: { a: ./echo.js, 1: ./echo.js }');
    await locator.preload();
    expect(locator.has(key)).toBe(false);
    for (const method of ['createReport', 'createReportSync', 'generate', 'describe', 'getService']) {
      const { code, message } = await failure(() => locator[method](key));
      expect([code, message]).toEqual(['UNKNOWN_KEY', expect.stringMatching(/^\P{Cc}{1,300}$/u)]);
    }
  });
});

describe('params from the web', () => {
  const recursive = 'reports: { a: { module: ./echo.js, schema: { additionalProperties: { $ref: "#" } } } }';

  test('the names of params stay text, whatever they hold', async () => {
    const params = { '"});throw 1;({"': 1, 'a\\': 2, '\u2028': 3, '': 4, 7: 5, v0: 6, constructor: 7 };
    const locator = await open(JSON.stringify({ reports: { a: { module: './echo.js', params } } }));
    expect(await paramsOf(locator, 'a')).toEqual(params);
    expect(await paramsOf(locator, 'a', { v0: 0 })).toEqual({ ...params, v0: 0 });
  });

  test('params are copied where code generation is forbidden', async () => {
    const { node } = project({
      'reports.yaml': 'reports: { a: { module: ./echo.js, params: { year: 2025 } } }',
      'main.js': `import { createLocator } from 'report-locator';
        console.log(JSON.stringify(await (await createLocator()).generate('a', { state: 'NY' })));`,
    });
    const { stdout } = await node(['--disallow-code-generation-from-strings', 'main.js']);
    expect(JSON.parse(stdout)).toEqual({ year: 2025, state: 'NY' });
  });

  test('__proto__ pollutes nothing, in config or params', async () => {
    const locator = await open(`reports:
      __proto__: { module: ./echo.js, params: { __proto__: { bad: 1 }, deep: { __proto__: { bad: 1 }, <<: { __proto__: { bad: 1 } } } } }`);
    for (const json of [
      '{}',
      '{"__proto__": {"bad": 1}}',
      '{"__proto__": null}',
      '{"deep": {"__proto__": {"bad": 1}}}',
    ]) {
      const params = await paramsOf(locator, '__proto__', JSON.parse(json));
      expect(JSON.stringify(params)).toBe('{"deep":{}}');
      expect([params, params.deep].map(Object.getPrototypeOf)).toEqual([Object.prototype, Object.prototype]);
    }
    expect({}.bad).toBeUndefined();
  });

  test.each([null, 'text', 1, [[1]], new Map(), new URLSearchParams('a=1'), () => 1])(
    '%o is no object',
    async (params) => {
      const error = await failure((await open(recursive)).createReport('a', params));
      expect([error.code, error.message]).toEqual([
        'PARAMS_INVALID',
        expect.stringContaining('must be an object'),
      ]);
    },
  );

  test('circular and deep params never overflow the stack', async () => {
    const locator = await open(recursive);
    const plain = {};
    plain.self = plain;
    const instance = new (class {
      self = this;
    })();
    let deep = {};
    for (let i = 0; i < 100_000; i++) deep = { deep };
    const errors = await Promise.all(
      [{ plain }, { instance }, deep].map((params) => failure(locator.createReport('a', params))),
    );
    expect(errors.map(({ code, message }) => [code, message.length < 400])).toEqual([
      ['PARAMS_INVALID', true],
      ['PARAMS_INVALID', true],
      ['LIMIT_EXCEEDED', true],
    ]);
  });

  test('a part that occurs 2^60 times is copied in bounded work', async () => {
    let shared = {};
    for (let i = 0; i < 60; i++) shared = { a: shared, b: shared };
    expect(Object.keys(await paramsOf(open('reports: { a: ./echo.js }'), 'a', shared))).toEqual(['a', 'b']);
  });

  test('a validator that throws is a LocatorError everywhere', async () => {
    const locator = await open(`reports:
      loop: { module: echo, schema: { $ref: "#" } }
      unique: { module: echo, schema: { properties: { x: { uniqueItems: true } } } }`);
    const calls = [['loop'], ['loop', { x: 1 }], ['unique', { x: [{ valueOf: 1 }, { valueOf: 2 }] }]];
    const errors = await Promise.all(calls.map((call) => failure(locator.createReport(...call))));
    expect([...errors, ...(await locator.check())].map(({ code, line }) => `${line} ${code}`)).toEqual([
      '2 SCHEMA_INVALID',
      '2 PARAMS_INVALID',
      '3 PARAMS_INVALID',
      '2 SCHEMA_INVALID',
    ]);
  });

  test('a circular config object', async () => {
    const config = { reports: {} };
    config.reports.a = { params: config };
    expect((await failure(project().open({ config }))).message).toContain(
      'reports.a.params refers to itself',
    );
  });
});

describe('limits, under a 256 MB heap', () => {
  test.each(OVERSIZED)('%s', async (_, content, part) => {
    const app = project();
    writeOversized(app.dir, content);
    const { code, stderr } = await app.node([
      '--max-old-space-size=256',
      'node_modules/report-locator/dist/bin.js',
      'run',
      'a',
    ]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/^\S+\.(yaml|json)(:\d+:\d+)?: LIMIT_EXCEEDED/),
    ]);
    expect(stderr).toContain(part);
  });

  test.each(['yaml', 'json'])('100 levels are the most, in %s', async (extension) => {
    const nested = (levels) =>
      project({
        [`reports.${extension}`]: `{"x-a": ${'['.repeat(levels - 1)}1${']'.repeat(levels - 1)}}`,
      }).open();
    expect((await nested(100)).keys()).toEqual([]);
    expect((await failure(nested(101))).code).toBe('LIMIT_EXCEEDED');
  });

  test('100,000 keys are allowed', async () => {
    const locator = await open(
      `reports:\n  \${matrix.a}.\${matrix.b}: { module: echo, matrix: { a: ${numbers(1000)}, b: ${numbers(100)} } }`,
    );
    expect([locator.keys().length, await paramsOf(locator, '999.99')]).toEqual([100_000, {}]);
  });
});
