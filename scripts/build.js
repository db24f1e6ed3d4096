// Builds dist/: generated sources, then declarations (tsc), then JavaScript (rolldown).
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build as minify } from 'esbuild';
import { build } from 'rolldown';
import { esmExternalRequirePlugin } from 'rolldown/plugins';
import { generate } from './generate.js';
import { writeNotices } from './notices.js';

rmSync('dist', { recursive: true, force: true });
generate();
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
// The same declarations, in a folder that is CommonJS.
cpSync('dist/types', 'dist/cjs/types', { recursive: true });
const { imports, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
writeFileSync('dist/cjs/package.json', JSON.stringify({ type: 'commonjs' }));

const COMPILER = 'node_modules/typescript-5/lib/typescript.js';
const copied = new Set([COMPILER]);

/** We use cosmiconfig's search alone. Its loaders require `typescript`, which would stop a user's bundler. */
const withoutLoaders = {
  name: 'cosmiconfig-without-loaders',
  load: (id) => (/cosmiconfig[\\/]dist[\\/]loaders\.js$/.test(id) ? 'module.exports = {};' : null),
};

/** Its `require` calls become imports, since a `createRequire` in their place does not survive a user's bundler. */
const importBuiltins = () => esmExternalRequirePlugin({ external: ['fs', 'fs/promises', 'os', 'path'] });

// Node pays for each file it loads, so what every start needs is joined: one chunk for each half.
const groups = [
  { name: 'runtime', test: /src[\\/](?:errors|runtime|output)[\\/](?!table|index|.*keywords)/, priority: 2 },
  { name: 'load', test: /src[\\/]locator\.ts/, priority: 1 },
];

async function bundle(format, dir, input, copiedIn) {
  const external = [...Object.keys(dependencies), ...Object.keys(imports)].filter(
    (name) => !copiedIn.includes(name),
  );
  const { output } = await build({
    input,
    platform: 'node',
    external: (id) => external.some((name) => id === name || id.startsWith(`${name}/`)),
    // Copied in, since finding and loading a package would add a tenth to what a built catalogue costs a start.
    resolve: { alias: { 'fastest-levenshtein': 'fastest-levenshtein/esm/mod.js' } },
    plugins: [withoutLoaders, format === 'esm' && importBuiltins()],
    preserveEntrySignatures: 'allow-extension',
    transform: { target: 'node20.19' },
    output: {
      format,
      dir,
      // dist/cjs is a package of its own, to which our `imports` do not apply.
      paths: format === 'cjs' ? { '#jsonc': imports['#jsonc'].default } : {},
      chunkFileNames: 'chunks/[name]-[hash].js',
      codeSplitting: { groups },
      minifyInternalExports: false,
    },
  });
  for (const id of output.flatMap((chunk) => chunk.moduleIds ?? []))
    if (id.includes('node_modules')) copied.add(id);
}

const library = {
  index: 'src/index.ts',
  runtime: 'src/runtime/index.ts',
  keywords: 'src/runtime/validation/keywords.ts',
};
await bundle('esm', 'dist', { ...library, portable: 'src/portable.ts', bin: 'src/cli/bin.ts' }, []);
// Jest cannot require an ES module, so the two dependencies that are nothing else are copied in.
await bundle('cjs', 'dist/cjs', library, ['import-meta-resolve', 'string-width']);
// As a dependency it would be six times the size, and bring a second `tsc` into the user's project.
await minify({ entryPoints: [COMPILER], outfile: 'dist/typescript.cjs', minify: true, logLevel: 'error' });
writeNotices(copied);
chmodSync('dist/bin.js', 0o755);
