// A CommonJS app under ts-node shares its modules with its reports, also with those that ts-node cannot load.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { exec } from '../support/project.js';
import { host, NODES, ourVersion } from './install.js';

const report = (above, value = '1') => `import { Base, state } from './base'; ${above}
  state.runs.push(__filename);
  export class R extends Base { async generate() { return state.tenant + ${value}; } }`;

/** Each of these prints `acme1`. */
const REPORTS = {
  plain: report(''),
  typeError: report('const n: string = 1;', 'n'),
  awaits: report('const n = await Promise.resolve(1);', 'n'),
  meta: report('', 'Number(import.meta.url.startsWith("file:"))'),
  importOnly: report('import { n } from "import-only";', 'n'),
  awaitingPackage: report('import { n } from "awaiting";', 'n'),
  lazyPackage: report('', '(await import("awaiting")).n'),
  defaultOfCommonJs: report('import old from "old";', 'old.n'),
  alias: report('import { n } from "@/one";', 'n'),
  jsExtension: report('import { n } from "./one.js";', 'n'),
  awaitingHelper: report('import { n } from "./slow";', 'n'),
  lazyHelper: report('', '(await import("./one")).n'),
  enumMember: report('import { Start } from "./start"; enum Next { A = Start.Zero, B }', 'Next.B'),
  metadata: report(
    `import { Start } from './start'; let type: unknown;
    Object.assign(Reflect, { metadata: (_: string, given: unknown) => () => { type = given; } });
    const mark = (..._: unknown[]) => {};
    class Row { @mark start!: Start; }`,
    'Number(type === Number)',
  ),
  'own/fields': report(
    'class One { n?: number = 1; } class Row extends One { n?: number; }',
    'new Row().n',
  ).replace('./base', '../base'),
};

const packageOf = (name, manifest, code) => ({
  [`app/node_modules/${name}/package.json`]: { name, ...manifest },
  [`app/node_modules/${name}/index.js`]: code,
});

const keys = [...Object.keys(REPORTS), 'throws', 'helperThrows', 'mended'];
const app = host(['ts-node@10', 'typescript@5', '@types/node@20', 'tsconfig-paths@4', ourVersion('tsx')], {
  'app/package.json': {},
  'app/tsconfig.json': {
    compilerOptions: {
      module: 'commonjs',
      target: 'es2022',
      allowSyntheticDefaultImports: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      baseUrl: '.',
      paths: { '@/*': ['./*'] },
    },
  },
  'app/reports.yaml': { reports: Object.fromEntries(keys.map((key) => [key, `./${key}.ts`])) },
  ...Object.fromEntries(Object.entries(REPORTS).map(([key, code]) => [`app/${key}.ts`, code])),
  ...packageOf('import-only', { type: 'module', exports: { import: './index.js' } }, 'export const n = 1;'),
  ...packageOf('awaiting', { type: 'module', main: 'index.js' }, 'export const n = await 1;'),
  ...packageOf('old', {}, 'module.exports = { n: 1 };'),
  'app/own/tsconfig.json': {
    extends: '../tsconfig.json',
    compilerOptions: { useDefineForClassFields: false },
  },
  'app/start.ts': 'export enum Start { Zero }',
  'app/one.ts': 'export const n = 1;',
  'app/slow.ts': 'export const n = await 1;',
  'app/base.ts': 'export class Base {} export const state = { tenant: "unset", runs: [] as string[] };',
  'app/throws.ts': `import { state } from './base'; state.runs.push(__filename); throw new SyntaxError('mine');`,
  'app/helperThrows.ts': `import './throws'; await 1;`,
  'app/main.ts': `import { writeFileSync } from 'node:fs';
    import { createLocator } from 'report-locator';
    import { Base, state } from './base';
    state.tenant = 'acme';
    (async () => {
      writeFileSync('mended.ts', 'export {};');
      const locator = await createLocator({ base: Base });
      const outcomes: Record<string, unknown> = {};
      for (const key of locator.keys()) {
        state.runs = [];
        outcomes[key] = [await locator.generate(key).catch(({ code }) => code), state.runs.length];
      }
      writeFileSync('mended.ts', ${JSON.stringify(report(''))});
      outcomes.afterMend = await locator.generate('mended');
      outcomes.isOneClass = (await locator.createReport('plain')) instanceof require('./plain').R;
      console.log(JSON.stringify(outcomes));
    })();`,
});

describe.each(Object.keys(NODES))('on Node %s', (node) => {
  test.each([
    ['../node_modules/ts-node/dist/bin.js'],
    ['-r ts-node/register/transpile-only'],
    ['-r tsx/cjs'],
    ['-r ts-node/register/transpile-only -r tsconfig-paths/register'],
  ])('%s', async (flags) => {
    const cwd = join(app.dir, 'app');
    const { stdout, stderr } = await exec(NODES[node], [...flags.split(' '), 'main.ts'], { cwd });
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      ...Object.fromEntries(Object.keys(REPORTS).map((key) => [key, ['acme1', 1]])),
      throws: ['MODULE_FAILED', 1],
      helperThrows: ['MODULE_FAILED', 1],
      mended: ['EXPORT_NOT_FOUND', 0],
      afterMend: 'acme1',
      isOneClass: true,
    });
  });
});
