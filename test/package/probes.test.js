// Runs each probe twice: compiled by the project's own tsc, and through the locator. Both must give the same.
import { beforeAll, describe, expect, test } from 'vitest';
import { host, must, NODES_FOR_HOOKS, ourVersion } from './install.js';
import { PROBES } from './probes.js';

const NAMES = Object.keys(PROBES);
const PACKAGES = [
  'typeorm@0.3',
  'sql.js@1',
  'reflect-metadata@0.2',
  'preact@11',
  'preact-render-to-string@6',
];

/** The probes that tsc and Node fail on. Listing them keeps a broken set-up from passing as agreement. */
const FAILING = [
  'missing named import from TS',
  'missing named import from ESM package',
  'missing default import',
  'cycle reads const early',
];

const printEach = (generate) => `import { createLocator } from 'report-locator';
  for (let index = 0; index < ${NAMES.length}; index++) {
    const dir = 'probe' + index;
    console.log(JSON.stringify(await (async () => ${generate})().catch(() => 'fails')));
  }`;

const FILES = {
  'compiled.js': printEach(`new (await import('./' + dir + '/out/report.js')).R({}).generate()`),
  'located.js': printEach(`(await createLocator({ cwd: dir })).generate('r')`),
};
for (const [index, [own, options]] of Object.values(PROBES).entries()) {
  const defaults = {
    module: 'nodenext',
    target: 'es2022',
    outDir: 'out',
    rootDir: '.',
    noCheck: true,
    types: [],
  };
  const files = {
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions: { ...defaults, skipLibCheck: true, ...options } },
    'reports.yaml': 'reports: { r: { module: ./report.ts, export: R } }',
    ...own,
  };
  for (const [file, content] of Object.entries(files)) FILES[`probe${index}/${file}`] = content;
}

describe.each([
  ['typescript@5', FAILING],
  [ourVersion('typescript'), [...FAILING, 'import * as of an instance with #private, in CommonJS']],
])('with %s', (typescript, failing) => {
  const app = host([typescript, ourVersion('zod'), ...PACKAGES], FILES);
  beforeAll(() => app.run('tsc -b probe*'));

  async function results(node, ...args) {
    const lines = (await must(app.dir, NODES_FOR_HOOKS[node], ...args)).split('\n');
    return Object.fromEntries(NAMES.map((name, index) => [name, JSON.parse(lines[index])]));
  }

  test.each(Object.keys(NODES_FOR_HOOKS))('the locator agrees on Node %s', async (node) => {
    const expected = await results(node, '--enable-source-maps', 'compiled.js');
    expect(NAMES.filter((name) => expected[name] === 'fails')).toEqual(failing);
    expect(await results(node, 'located.js')).toEqual(expected);
  });
});
