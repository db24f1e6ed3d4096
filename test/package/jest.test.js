import { describe, expect, test } from 'vitest';
import { APP, BUILT, EXPECTED, loaded } from './app.js';
import { host } from './install.js';

const testOf = (head, body) => `import { expect, jest, test } from '@jest/globals';
  ${head}
  test('it', async () => { ${body} });`;
const sees = (head) => testOf(head, `expect(await result()).toBe(${JSON.stringify(EXPECTED)});`);

const FILES = {
  ...APP,
  'package.json': { private: true },
  'tsconfig.json': { compilerOptions: { target: 'es2022', module: 'commonjs', strict: true, types: [] } },
  'src/loaded.test.ts': sees(loaded()),
  'src/built.test.ts': sees(BUILT),
  'src/mock.test.ts': testOf(
    `import { createLocator } from 'report-locator';
    jest.mock('./orders', () => ({ Orders: class { since() { return ['mocked']; } } }));`,
    `const locator = await createLocator();
    expect(await locator.generate('sales')).toEqual([{ day: 'mocked', tenant: 'unset', unit: 'kg' }]);
    expect((await locator.createReport('sales') as { params: object }).params).toStrictEqual({ unit: 'kg', from: '2025-01-01' });
    expect(await locator.check()).toEqual([]);`,
  ),
};

describe.each([29, 30])('Jest %i', (major) => {
  const app = host(
    [`jest@${major}`, 'ts-jest@29', 'typescript@5', '@babel/preset-env@7', '@babel/preset-typescript@7'],
    FILES,
  );
  // The second run of each takes the config and its validators from the cache.
  const twice = (jest, env) =>
    app.run(`report-locator build; rm -rf node_modules/.cache; ${jest} 2>&1; ${jest} 2>&1`, env);
  const passed = (output) => output.match(/(?<=^Tests: +)\d.*/gm);

  test('with babel-jest', async () => {
    const presets = [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript'];
    app.write({ 'babel.config.json': { presets } });
    expect(passed(await twice('jest'))).toEqual(['3 passed, 3 total', '3 passed, 3 total']);
  });

  test('with ts-jest', async () => {
    expect(passed(await twice('jest --preset ts-jest'))).toEqual(['3 passed, 3 total', '3 passed, 3 total']);
  });

  test('in ESM mode', async () => {
    const jest = { extensionsToTreatAsEsm: ['.ts'], moduleNameMapper: { '^(\\..*)\\.js$': '$1' } };
    app.write({ 'package.json': { type: 'module', jest } });
    const output = await twice('jest loaded built', { NODE_OPTIONS: '--experimental-vm-modules' });
    expect(passed(output)).toEqual(['2 passed, 2 total', '2 passed, 2 total']);
  });
});
