// Freezes the project in test/built/sample/ for a release, with all that the release generates for it:
//
//   npm run freeze -- 1.2.0     writes test/built/formats/1.2.0.json
//
// test/built/released-formats.test.js then compiles and runs that project with every later version of the package.
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'out-dir': { type: 'string', default: 'test/built/formats' } },
});
const [version] = positionals;
if (!version) throw new Error('Name the release, as in "npm run freeze -- 1.2.0".');
const output = join(values['out-dir'], `${version}.json`);

const dir = mkdtempSync(join(tmpdir(), 'report-locator-'));
const runNode = (...args) => execFileSync(process.execPath, args, { cwd: dir, stdio: 'inherit' });
const runCli = (...args) => runNode(resolve('dist/bin.js'), ...args);

function linkPackage(name, target = `node_modules/${name}`) {
  const link = join(dir, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(resolve(target), link);
}

/** Returns the lines of each file of the project, by its path. */
function readProject() {
  const names = readdirSync(dir, { recursive: true }).filter((name) => statSync(join(dir, name)).isFile());
  return Object.fromEntries(
    names.sort().map((name) => [name, readFileSync(join(dir, name), 'utf8').split('\n')]),
  );
}

function linkPackages() {
  linkPackage('report-locator', '.');
  linkPackage('zod');
  linkPackage('@types/node');
}

try {
  cpSync('test/built/sample', dir, { recursive: true });
  linkPackages();
  runCli('types', '-o', 'reports.d.ts');
  runCli('build', '-o', 'reports.gen.ts');
  runCli('build', '-c', 'config/small.yaml', '-o', 'small.gen.cjs');
  runCli('build', '-c', 'config/choosing.yaml', '-o', 'choosing.gen.ts');
  rmSync(join(dir, 'node_modules'), { recursive: true });
  const files = readProject();

  // Only a program that passes with its own release is frozen.
  linkPackages();
  runNode(resolve('node_modules/typescript/bin/tsc'));
  runNode('program.js');
  // The flag refuses to replace a sample that is already frozen.
  writeFileSync(output, `${JSON.stringify(files, null, 2)}\n`, { flag: 'wx' });
  console.log(`Wrote ${output}.`);
} finally {
  rmSync(dir, { recursive: true });
}
