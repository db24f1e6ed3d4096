import { existsSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf, project } from '../support/project.js';

const TRAP =
  "import { writeFileSync } from 'node:fs'; writeFileSync(new URL('./ran', import.meta.url), ''); export default class {}";

function guarded(config) {
  const app = project({
    'reports.json': config,
    'package.json': { type: 'module', imports: { '#trap': './okay/trap.js', '#ok': './ok/echo.js' } },
    'ok/echo.js': ECHO,
    'okay/trap.js': TRAP,
    'node_modules/listed/index.js': 'module.exports = () => ({ params: {} })',
    'node_modules/unlisted/index.js': 'throw 1',
    'linked/index.js': ECHO,
  });
  symlinkSync('../okay/trap.js', app.path('ok/link.js'));
  symlinkSync('../linked', app.path('node_modules/workspace'));
  return app;
}
const allow = ['./ok', 'listed', 'workspace'];

test.each(['./ok/echo.js', 'ok/../ok/echo', '#ok', 'listed', 'workspace'])('%s is allowed', async (a) => {
  expect(await paramsOf(guarded({ reports: { a } }).open({ allow }), 'a')).toEqual({});
});

test.each([
  './okay/trap.js',
  './ok/../okay/trap.js',
  './okay/trpa.js',
  './ok/link.js',
  'file://${configDir}/okay/trap.js',
  'file://${configDir}/ok/%2e%2e/okay/trap.js',
  '#trap',
  'unlisted',
  'listed/../unlisted/index.js',
  'listed/../../okay/trap.js',
  'node:child_process',
  'child_process',
  'data:text/javascript,throw 1',
])('%s is refused before it is imported', async (a) => {
  const app = guarded({ reports: { a } });
  const error = await failure(paramsOf(app.open({ allow }), 'a'));
  expectError(error, 'MODULE_NOT_ALLOWED', '3:10', 'outside the allow option (./ok, listed, workspace)');
  expect(existsSync(app.path('okay/ran'))).toBe(false);
});

test.each([
  { services: { s: './okay/trap.js' } },
  { base: { module: './okay/trap.js' } },
  { discover: ['okay/*.js'] },
])('it covers %j', async (config) => {
  const app = guarded(config);
  const errors = await (await app.open({ allow })).check();
  expect([errors.map(({ code }) => code), existsSync(app.path('okay/ran'))]).toEqual([
    ['MODULE_NOT_ALLOWED'],
    false,
  ]);
});

test.each([
  [['.'], 'unlisted', 'MODULE_NOT_ALLOWED'],
  [[], './ok/echo.js', 'MODULE_NOT_ALLOWED'],
  [allow, './ok/gone.js', 'MODULE_NOT_FOUND'],
  [['absent'], 'absent', 'MODULE_NOT_FOUND'],
])('with %j, %s is %s', async (allow, a, code) => {
  expect((await failure(paramsOf(guarded({ reports: { a } }).open({ allow }), 'a'))).code).toBe(code);
});

test('a built-in that is listed by name is allowed', async () => {
  const app = guarded({
    reports: { a: { module: 'node:url', export: 'URLSearchParams', params: { a: 1 } } },
  });
  expect(String(await (await app.open({ allow: ['node:url'] })).createReport('a'))).toBe('a=1');
});

test.each([
  'constructor',
  '__proto__',
  'default.constructor',
  'default.__proto__',
  'default.prototype.generate',
  'default.call',
  'default.__lookupGetter__',
  'default.name.constructor',
])('the export %s leads nowhere', async (name) => {
  const locator = open(
    { reports: { a: { module: './echo.js', export: name }, b: { module: './c.cjs', export: name } } },
    { 'c.cjs': 'module.exports = class {}' },
  );
  for (const key of ['a', 'b']) expect((await failure(paramsOf(locator, key))).code).toBe('EXPORT_NOT_FOUND');
});

test('nor does an input method', async () => {
  const yaml = 'reports: { a: { module: echo, input: { service: s, method: constructor } } }';
  const locator = await open(yaml, {}, { services: { s: () => 1 } });
  expect((await failure(locator.generate('a'))).code).toBe('EXPORT_INVALID');
});
