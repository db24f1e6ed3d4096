// Builds dist/: the generated sources, the declarations, the JavaScript, and our copy of the TypeScript compiler.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { build as minify } from 'esbuild';
import { bundle } from './bundle.js';
import { generate } from './generate.js';
import { writeNotices } from './notices.js';

const COMPILER = 'node_modules/typescript-5/lib/typescript.js';

/** Checks the types, and keeps only the declarations that the package's entry points lead to. */
function writeDeclarations() {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--outDir', 'dist/all-types'], {
    stdio: 'inherit',
  });
  const reached = new Set(['index.d.ts', 'built/index.d.ts', 'json-schema/keywords.d.ts']);
  for (const file of reached) {
    const source = `dist/all-types/${file}`;
    for (const [, path] of readFileSync(source, 'utf8').matchAll(/["'](\.[^"']*)\.js["']/g)) {
      reached.add(posix.join(posix.dirname(file), `${path}.d.ts`));
    }
    for (const folder of ['dist/types', 'dist/cjs/types']) cpSync(source, `${folder}/${file}`);
  }
  rmSync('dist/all-types', { recursive: true });
}

/** Our compiler refuses an import that starts with `#/`, which TypeScript 6 and Node 24 accept. This removes that check. */
function readCompiler() {
  const parts = readFileSync(COMPILER, 'utf8').split(' || startsWith(moduleName, "#/")');
  if (parts.length !== 2) throw new Error(`${COMPILER} no longer has exactly one check for "#/".`);
  return parts.join('');
}

rmSync('dist', { recursive: true, force: true });
generate();
writeDeclarations();
writeFileSync('dist/cjs/package.json', JSON.stringify({ type: 'commonjs' }));
const copied = [...(await bundle('esm')), ...(await bundle('cjs'))];
// As a dependency, the compiler would be six times the size, and would bring a second `tsc` into the user's project.
await minify({
  stdin: { contents: readCompiler() },
  outfile: 'dist/typescript.cjs',
  minify: true,
  logLevel: 'error',
});
writeNotices([...copied, COMPILER]);
