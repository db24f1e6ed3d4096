import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf, project } from '../support/project.js';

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
