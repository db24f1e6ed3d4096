import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf } from '../support/project.js';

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
