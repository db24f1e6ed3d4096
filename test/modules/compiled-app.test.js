// An app and its reports have one copy of each module.
import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project, ROOT } from '../support/project.js';

const SOURCES = {
  'reports.yaml': 'discover: [src/found/*.ts]\nreports: { sales: ./src/sales.ts }',
  'src/state.ts': 'export const state = { tenant: "unset" };',
  'src/sales.ts': `import { state } from './state.js';
    export class Sales { generate(): string { return state.tenant; } }`,
  'src/found/costs.ts': `import { Report } from 'report-locator'; import { state } from '../state.js';
    export class Costs extends Report { generate() { return state.tenant; } }`,
  'src/main.ts': `import { createLocator } from 'report-locator';
    import { Sales } from './sales.js'; import { state } from './state.js';
    state.tenant = 'acme';
    createLocator().then(async (locator) => {
      const isShared = (await locator.createReport('sales')) instanceof Sales;
      console.log(isShared, await locator.generate('sales'), locator.has('Costs') && (await locator.generate('Costs')));
    });`,
};
// These tests need only tsc's output. So it checks no types, and reads the smallest `lib`.
const EMIT_ONLY = { noCheck: true, lib: ['es5'] };
const tsconfig = (options, rest = { include: ['src'] }) => ({
  compilerOptions: { module: 'nodenext', target: 'es2022', outDir: 'dist', ...EMIT_ONLY, ...options },
  ...rest,
});

async function compiled(files, ...flags) {
  const app = project({ ...SOURCES, ...files });
  const tsc = join(ROOT, 'node_modules/typescript-5/bin/tsc');
  expect(await app.node(['--no-opt', tsc, ...flags])).toMatchObject({ code: 0, stdout: '' });
  return app;
}

describe('a program that runs from outDir gets the compiled reports', () => {
  // biome-ignore format: a table
  test.each([
    ['without a rootDir', { 'tsconfig.json': tsconfig() }, 'dist/main.js'],
    ['with one', { 'tsconfig.json': tsconfig({ rootDir: '.' }) }, 'dist/src/main.js'],
    ['with the root moved up by another file', { 'tsconfig.json': tsconfig({}, {}), 'tool.ts': '' }, 'dist/src/main.js'],
    ['as CommonJS, started without its extension', { 'tsconfig.json': tsconfig(), 'package.json': {} }, 'dist/main'],
    ['by a second tsconfig', { 'tsconfig.json': tsconfig({ outDir: undefined }), 'tsconfig.build.json': tsconfig({ outDir: 'out' }) }, 'out/main.js', '-p', 'tsconfig.build.json'],
  ])('%s', async (_, files, main, ...flags) => {
    const app = await compiled(files, ...flags);
    expect(await app.node([main])).toEqual({ code: 0, stdout: 'true acme acme\n', stderr: '' });
  });

  test('an app that has neither its source nor its tsconfig is told what it needs', async () => {
    const app = await compiled({
      'tsconfig.json': tsconfig(),
      'reports.yaml': 'reports: { sales: ./src/sales.ts }',
    });
    for (const name of ['src', 'tsconfig.json']) rmSync(app.path(name), { recursive: true });
    expect((await app.node(['dist/main.js'])).stderr).toContain(
      'Paths start at the working directory. An app that is deployed without its source needs its tsconfig.',
    );
  });

  test('also when the source is not deployed', async () => {
    const app = await compiled({
      'tsconfig.json': tsconfig(),
      'reports.yaml': 'reports: { sales: ./src/sales.ts }',
    });
    rmSync(app.path('src'), { recursive: true });
    expect((await app.node(['dist/main.js'])).stdout).toBe('true acme false\n');
    expect(await app.cli('run', 'sales')).toEqual({ code: 0, stdout: 'unset\n', stderr: '' });
    expect((await app.cli('check')).code).toBe(0);
  });

  test('a report that was not compiled, and the CLI, use the source', async () => {
    const app = await compiled({ 'tsconfig.json': tsconfig() });
    app.write({ 'src/sales.ts': 'export class Sales { generate(): string { return "edited"; } }' });
    expect((await app.cli('run', 'sales')).stdout).toBe('edited\n');
    app.write({
      'reports.yaml': 'reports: { sales: ./src/late.ts }',
      'src/late.ts': 'export class Late { generate(): string { return "late"; } }',
    });
    expect((await app.node(['dist/main.js'])).stdout).toBe('false late false\n');
  });
});

describe('no other module is taken for the compiled report', () => {
  const PLUGIN = {
    'tsconfig.json': tsconfig(),
    'reports.yaml': 'reports: { sales: ./plugins/sales.ts }',
    'plugins/main.ts': '',
    'plugins/sales.ts': 'export class Plugin { generate(): string { return "plugin"; } }',
  };

  test('a report outside the project loads from source, or not at all', async () => {
    const app = await compiled(PLUGIN);
    expect((await app.node(['dist/main.js'])).stdout).toBe('false plugin false\n');
    for (const folder of ['plugins', 'src']) {
      rmSync(app.path(folder), { recursive: true });
      expect((await app.node(['dist/main.js'])).stderr).toContain('MODULE_NOT_FOUND');
    }
  });
});

describe('a report of a workspace package', () => {
  async function workspace() {
    const app = await compiled(
      {
        'tsconfig.json': tsconfig({}, { include: ['src/main.ts'] }),
        'reports.yaml': 'include: [node_modules/lib/reports.yaml]',
        'src/main.ts': `import { state } from 'lib'; import { createLocator } from 'report-locator';
          state.tenant = 'acme'; console.log(await (await createLocator()).generate('sales'));`,
        'lib/package.json': {
          name: 'lib',
          type: 'module',
          exports: { development: './src/state.ts', default: './dist/state.js' },
        },
        'lib/tsconfig.json': tsconfig(),
        'lib/reports.yaml': 'reports: { sales: ./src/sales.ts }',
        'lib/src/state.ts': SOURCES['src/state.ts'],
        'lib/src/sales.ts': SOURCES['src/sales.ts'],
      },
      '-b',
      'lib',
      '.',
    );
    return app;
  }

  test('shares the state of that package', async () => {
    const app = await workspace();
    symlinkSync(app.path('lib'), app.path('node_modules/lib'));
    expect(await app.node(['dist/main.js'])).toEqual({ code: 0, stdout: 'acme\n', stderr: '' });
  });

  test('is found when the package is deployed without its source', async () => {
    const app = await workspace();
    cpSync(app.path('lib'), app.path('node_modules/lib'), { recursive: true });
    for (const gone of ['lib', 'node_modules/lib/src', 'src', 'tsconfig.json'])
      rmSync(app.path(gone), { recursive: true });
    expect(await app.node(['dist/main.js'])).toEqual({ code: 0, stdout: 'acme\n', stderr: '' });
    rmSync(app.path('node_modules/lib/tsconfig.json'));
    expect((await app.node(['dist/main.js'])).stderr).toContain('must ship its tsconfig');
  });
});

test('under tsx', async () => {
  const app = project({ ...SOURCES, 'tsconfig.json': tsconfig() }, { link: ['tsx'] });
  expect((await app.node(['--import', 'tsx', 'src/main.ts'])).stdout).toBe('true acme acme\n');
});

test.each(['js', 'ts'])('a .%s report that imports the module which awaits it is named', async (kind) => {
  const app = project({
    'reports.yaml': `reports: { a: ./report.${kind} }`,
    [`report.${kind}`]: 'import { locator } from "./main.js"; export class A { locator = locator; }',
    'main.js': `import { createLocator } from 'report-locator';
      export const locator = await createLocator();
      await locator.createReport('a');`,
  });
  const { code, stderr } = await app.node(['main.js']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/report "a".*the module that is awaiting it/)]);
});
