// The main paths, on Windows. run.sh copies this file into an empty project that has the package installed.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { test } from 'node:test';
import { createLocator } from 'report-locator';

const FILES = {
  'reports.yaml': `discover: [found/*.js]
reports:
  plain: { module: .\\plain.js, schema: schemas\\plain.yaml }
  typed: ./src/report.ts
`.replaceAll('\n', '\r\n'),
  'schemas/plain.yaml': 'properties: { year: { type: integer, default: 2025 } }',
  'plain.js':
    'export class Plain { constructor(params) { this.params = params; } generate() { return [this.params]; } }',
  'found/costs.js':
    'import { Report } from "report-locator"; export class Costs extends Report { generate() { return "costs"; } }',
  'tsconfig.json':
    '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] }, "outDir": "dist" }, "include": ["src"] }',
  'src/helper.ts': 'export enum Kind { Typed = "typed" }',
  'src/report.ts':
    'import { Kind } from "@/helper"; import { name } from "./data.json"; import { same } from "./old.cjs"; export class Typed { generate(): string { return same(Kind[name]); } }',
  'src/data.json': '{ "name": "Typed" }',
  'src/old.cts': 'export { same } from "./same.cjs";',
  'src/same.cts': 'export const same = (text: string) => text;',
  'dist/report.js': 'export class Typed { generate() { return "compiled"; } }',
  'dist/helper.js': `import { createLocator } from 'report-locator'; console.log(await (await createLocator()).generate('typed'));`,
};
for (const [file, text] of Object.entries(FILES)) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

function node(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  assert.equal(status, 0, stderr);
  return stdout;
}
const cli = (...args) => node('node_modules/report-locator/dist/bin.js', ...args);

test('this is Windows', () => assert.equal(process.platform, 'win32'));

test('JavaScript, TypeScript and discovered reports, fresh and from the cache', async () => {
  assert.equal(cli('run', 'typed'), 'typed\n');
  const locator = await createLocator();
  const outputs = await Promise.all(['plain', 'typed', 'Costs'].map((key) => locator.generate(key)));
  assert.deepEqual(outputs, [[{ year: 2025 }], 'typed', 'costs']);
});

test('an app that runs from outDir', () => assert.equal(node('dist\\helper.js'), 'compiled\n'));

test('a module is loaded once, however the drive letter is written', async () => {
  const { Plain } = await import('./plain.js');
  for (const drive of ['c', 'C']) {
    const locator = await createLocator({ config: drive + resolve('reports.yaml').slice(1) });
    assert.ok((await locator.createReport('plain')) instanceof Plain);
  }
});

test('run writes a file, replaces it, and writes to NUL', () => {
  for (const year of [1, 2]) cli('run', 'plain', '-p', `year=${year}`, '-o', 'out\\{key}.csv');
  assert.equal(readFileSync('out/plain.csv', 'utf8'), 'year\n2\n');
  const before = readdirSync('.');
  cli('run', 'plain', '-o', 'NUL');
  assert.deepEqual(readdirSync('.'), before);
});

test('check, types and build', async () => {
  cli('check');
  cli('types');
  assert.match(readFileSync('reports.d.ts', 'utf8'), /from "\.\/src\/report\.js"/);
  cli('build', '-o', 'reports.gen.mjs');
  const built = await (await import('./reports.gen.mjs')).createLocator();
  assert.deepEqual(await built.generate('plain'), [{ year: 2025 }]);
});
