// TypeScript reports in a process that has another loader: OpenTelemetry's, ts-node, tsx, or Node's own type stripping.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { exec } from '../support/project.js';
import { host, must, NODES, ourVersion } from './install.js';

const PRINT = `createLocator().then((locator) => locator.generate('r'))`;

/** An app in TypeScript that sets some state, and prints what its report sees of that. */
const appIn = (dir, extension, manifest, module) => ({
  [`${dir}/package.json`]: manifest,
  [`${dir}/tsconfig.json`]: { compilerOptions: { module, target: 'es2022', esModuleInterop: true } },
  [`${dir}/reports.yaml`]: 'reports: { r: ./report.ts }',
  [`${dir}/state.ts`]: 'export const state = { tenant: "unset" };',
  [`${dir}/report.ts`]: `import { state } from './state${extension && '.js'}'; import { sum } from 'lodash';
    enum Count { One = 1 } export class R { generate() { return state.tenant + sum([Count.One, 2]); } }`,
  [`${dir}/main.ts`]: `import { createLocator } from 'report-locator'; import { state } from './state${extension}';
    state.tenant = 'acme'; ${PRINT}.then(console.log);`,
});

const app = host(
  ['@opentelemetry/instrumentation@0.223', 'ts-node@10', 'typescript@5', 'lodash@4', ourVersion('tsx')],
  {
    ...appIn('required', '', {}, 'commonjs'),
    ...appIn('module', '.ts', { type: 'module' }, 'nodenext'),
    ...appIn('typeless', '.ts', {}, 'nodenext'),
    'traced/package.json': { type: 'module' },
    'traced/reports.yaml': 'reports: { r: ./report.ts }',
    'traced/node_modules/modern/package.json': {
      name: 'modern',
      version: '1.0.0',
      type: 'module',
      main: 'index.js',
    },
    'traced/node_modules/modern/index.js': 'export const query = () => "rows";',
    'traced/node_modules/old/package.json': { name: 'old', version: '1.0.0' },
    'traced/node_modules/old/index.js': 'exports.query = () => "rows";',
    'traced/db.ts': `import { query } from 'modern'; import { query as old } from 'old';
    export enum Kind { Both } export const both = () => [query(), old()].join();`,
    'traced/report.ts': `import { both } from './db.js'; export class R { generate() { return both(); } }`,
    'traced/trace.js': `import { register } from 'node:module';
    import { InstrumentationBase, InstrumentationNodeModuleDefinition } from '@opentelemetry/instrumentation';
    register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);
    new (class extends InstrumentationBase {
      init() {
        return ['modern', 'old'].map((name) => new InstrumentationNodeModuleDefinition(name, ['*'], (exports) => {
          this._wrap(exports, 'query', (query) => () => 'traced ' + query());
          return exports;
        }));
      }
    })('test', '1', {});`,
    'traced/main.js': `import { createLocator } from 'report-locator'; ${PRINT}.then(console.log);`,
  },
);

describe.each(Object.keys(NODES))('on Node %s', (node) => {
  const run = (dir, ...args) => must(join(app.dir, dir), NODES[node], ...args);

  test("OpenTelemetry traces a report's queries", async () => {
    expect(await run('traced', '--import', './trace.js', 'main.js')).toMatch(
      /^(?:traced )+rows,(?:traced )+rows\n$/,
    );
  });

  async function expectWarningOfSecondCopy(dir, ...flags) {
    const { stdout, stderr } = await exec(NODES[node], [...flags, 'main.ts'], { cwd: join(app.dir, dir) });
    expect(stdout).toBe('unset3\n');
    expect(stderr).toMatch(/cannot run report\.ts as tsc would, so it gets its own copy/);
  }

  test.each([
    ['ts-node', 'required', '--require', 'ts-node/register/transpile-only'],
    ["tsx's hook for require", 'required', '--require', 'tsx/cjs'],
  ])('an app under %s shares its modules', async (_, dir, ...flags) => {
    const outcome = await exec(NODES[node], [...flags, 'main.ts'], { cwd: join(app.dir, dir) });
    expect(outcome).toEqual({ code: 0, stdout: 'acme3\n', stderr: '' });
  });

  test('an app under tsx, which cannot link the report, is told that it does not share its modules', () =>
    expectWarningOfSecondCopy('module', '--import', 'tsx'));

  test.skipIf(node === 'current').each(['module', 'typeless'])('so is one that Node runs itself: %s', (dir) =>
    expectWarningOfSecondCopy(dir),
  );
});
