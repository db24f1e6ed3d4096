import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { exec, temporaryFolder, writeFiles } from '../support/project.js';
import { gitUrl, install, must, NODES, TARBALL } from './install.js';

const LOG = 'import { appendFileSync } from "node:fs"; appendFileSync(process.env.LOG, "x");';
const main = (load, dir) => `${load}
  createLocator({ config: ${dir} + '/reports.yaml' }).then(async (locator) => {
    for (const key of locator.keys()) console.log(key, await locator.generate(key).catch((error) => error.code));
  });`;

const APP = {
  'tsconfig.json': { compilerOptions: { paths: { '@lib/*': ['./lib/*'] } } },
  'lib/unit.ts': 'export const unit: string = "km"; export interface Shape {}',
  'reports.yaml': `include: [more.json]
reports:
  typescript: { module: ./full.ts, schema: { properties: { n: { default: 2 } } } }
  paths: ./paths.ts
  typeImport: ./type-import.ts
  commonTypescript: ./common/report.ts
  cts: ./report.cts
  throws: ./throws.ts`,
  'more.json': { reports: { esm: './esm.mjs', cjs: './cjs.cjs' } },
  'esm.mjs':
    'import { Report } from "report-locator"; export class R extends Report { generate() { return "esm"; } }',
  'cjs.cjs':
    'module.exports = class extends require("report-locator").Report { generate() { return "cjs"; } }',
  'full.ts': `import { unit } from '@lib/unit'; enum Kind { Far = 'far' }
    export class R { constructor(private params: { n: number }) {} generate() { return [Kind.Far, this.params.n, unit].join(); } }`,
  'paths.ts': 'import { unit } from "@lib/unit"; export class R { generate() { return unit; } }',
  'type-import.ts':
    'import { Shape, unit } from "./lib/unit.ts"; export class R implements Shape { generate() { return unit; } }',
  'common/package.json': { type: 'commonjs' },
  'common/report.ts': 'export default class R { generate(): string { return "common"; } }',
  'report.cts': 'export default class R { generate(): string { return "cts"; } }',
  'throws.ts': `${LOG} JSON.parse("{" as string);`,
  'main.mjs': main('import { createLocator } from "report-locator";', 'import.meta.dirname'),
  'main.cjs': main('const { createLocator } = require("report-locator");', '__dirname'),

  // Node 22 and 24 load two of these by themselves, and we compile the others.
  'mixed/reports.yaml': 'base: { module: base.ts }\ndiscover: ["*.ts"]',
  'mixed/base.ts': 'export abstract class Base { generate() { return this.constructor.name; } }',
  'mixed/simple.ts': 'import { Base } from "./base.ts"; export class Simple extends Base {}',
  'mixed/rich.ts':
    'import { Base } from "./base.ts"; enum E { A } export class Rich extends Base { e = E.A }',
  'mixed/index.ts': 'export * from "./simple"; export * from "./rich";',
};

const EXPECTED = `esm esm
cjs cjs
typescript far,2,km
paths km
typeImport km
commonTypescript common
cts cts
throws MODULE_FAILED
`;

/** Node 22 and 24 try TypeScript themselves first, and warn of `export` in a file that counts as CommonJS. */
const NODES_OWN_WARNING =
  /^(.*Failed to load the ES module: \S+\/report\.c?ts\..*|\(Use `node --trace-warnings.*)\n/gm;

const top = temporaryFolder();

beforeAll(async () => {
  await install(join(top, 'tarball'), TARBALL);
  await install(join(top, 'git'), await gitUrl(join(top, 'repository')));
  for (const from of ['tarball', 'git']) writeFiles(join(top, from), APP);
});
afterAll(() => rmSync(top, { recursive: true, force: true }));

describe.each(['tarball', 'git'].flatMap((from) => ['current', 22, 24].map((node) => [from, node])))(
  'installed from a %s, on Node %s',
  (from, node) => {
    const path = (name) => join(top, from, name);
    const run = (args, env) => exec(NODES[node], args, { cwd: '/', env });

    test.each(['main.mjs', 'main.cjs'])(
      '%s creates every kind of report, from another folder',
      async (file) => {
        const log = path(`${node}-${file}.log`);
        const { code, stdout, stderr } = await run([path(file)], { LOG: log });
        expect([code, stdout, stderr.replace(NODES_OWN_WARNING, '')]).toEqual([0, EXPECTED, '']);
        expect(readFileSync(log, 'utf8')).toBe('x');
      },
    );

    test('the CLI discovers classes of one base, whichever loader each needs', async () => {
      const cli = (...args) =>
        run([path('node_modules/.bin/report-locator'), ...args, '-c', path('mixed/reports.yaml')]);
      expect(await cli('check')).toEqual({ code: 0, stdout: '', stderr: 'No problems in 2 reports.\n' });
      expect([(await cli('run', 'Simple')).stdout, (await cli('run', 'Rich')).stdout]).toEqual([
        'Simple\n',
        'Rich\n',
      ]);
    });
  },
);

test('the package exports its public names and its schema, and nothing else', async () => {
  const script = `console.log(Object.keys(require('report-locator')).join(), require('report-locator/config/reports.schema.json').title);
    try { require('report-locator/dist/bin.js'); } catch (error) { console.log(error.code); }`;
  expect(await must(join(top, 'tarball'), process.execPath, '--input-type=commonjs', '-e', script)).toBe(
    'LocatorError,Report,createLocator,render,workbook report-locator config\nERR_PACKAGE_PATH_NOT_EXPORTED\n',
  );
});

test('npm has no script of ours to warn of when it installs the tarball', async () => {
  const cwd = join(top, 'quiet');
  writeFiles(cwd, { 'package.json': { private: true } });
  const { code, stderr } = await exec('npm', ['install', '--prefer-offline', '--no-audit', TARBALL], { cwd });
  expect([code, stderr]).toEqual([0, expect.not.stringContaining('install-scripts')]);
  // An older npm gives no such warning.
  const { scripts } = JSON.parse(readFileSync(join(cwd, 'node_modules/report-locator/package.json'), 'utf8'));
  expect(Object.keys(scripts).filter((name) => /^(prepare|(pre|post)?install)$/.test(name))).toEqual([]);
});
