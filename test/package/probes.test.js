// Runs each probe twice: compiled by the project's own tsc, and through the locator. Both must give the same,
// apart from the differences that the manual lists.
import { isDeepStrictEqual } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { host, must, NODES, ourVersion } from './install.js';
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

/** The probes on which our linker differs. Each is covered by docs/modules.md. */
const DIFFERING = [
  'namespace key order',
  'namespace key order, in CommonJS',
  'undefined export in namespace',
  'namespace is read-only',
  'cycle reads const early',
  'cycle calls hoisted function that uses a builtin',
  'export * conflict',
  'export * conflict, in CommonJS',
  'this in an imported function',
  'names of default exports',
  'typeof module and exports',
  'import.meta',
  'siblings that await overlap',
  'an await that waits for a sibling',
  'a module that threw runs once',
  'import() with a query',
  'import() of a JS file URL with a query',
  'import() of JSON',
  'import * as of CommonJS package',
  'import * as of an instance with #private, in CommonJS',
  'import * as of a class is that class, in CommonJS',
  'frozen CommonJS with default',
  'export beside module.exports.x, in CommonJS',
  'exports.x read in CommonJS',
  '.cts with export = and require.cache',
  'TypeORM finds entities by glob, in CommonJS',
  'stack line and column',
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
  ['typescript@5', FAILING, DIFFERING],
  // TypeScript 7 always wraps an `import * as` of CommonJS, much as we do.
  [
    ourVersion('typescript'),
    [...FAILING, 'import * as of an instance with #private, in CommonJS'],
    DIFFERING.filter((name) => !/^import \* as of an? /.test(name)),
  ],
])('with %s', (typescript, failing, differing) => {
  const app = host([typescript, ourVersion('zod'), ...PACKAGES], FILES);
  beforeAll(() => app.run('tsc -b probe*'));

  async function results(node, ...args) {
    const lines = (await must(app.dir, NODES[node], ...args)).split('\n');
    return Object.fromEntries(NAMES.map((name, index) => [name, JSON.parse(lines[index])]));
  }

  test.each(Object.keys(NODES))('only the known probes differ on Node %s', async (node) => {
    const expected = await results(node, '--enable-source-maps', 'compiled.js');
    expect(NAMES.filter((name) => expected[name] === 'fails')).toEqual(failing);
    const located = await results(node, 'located.js');
    expect(NAMES.filter((name) => !isDeepStrictEqual(located[name], expected[name]))).toEqual(differing);
  });
});
