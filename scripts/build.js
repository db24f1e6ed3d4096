// Builds dist/: generated sources, then declarations (tsc), then JavaScript (esbuild).
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { generate } from './generate.js';

rmSync('dist', { recursive: true, force: true });
generate();
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });

// Node pays for each file it loads. esbuild makes a chunk for each set of entry points that share code; if all
// of them import the index, all that a start needs is one chunk. Dependencies stay outside.
const index = JSON.stringify(resolve('src/index.ts'));
const oneCore = {
  name: 'one-core',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^(?:#!.*\n)?/, (shebang) => `${shebang}import ${index};`),
      loader: 'ts',
    })),
};

await build({
  entryPoints: { index: 'src/index.ts', bin: 'src/cli/bin.ts' },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  external: ['#jsonc'],
  ignoreAnnotations: true,
  plugins: [oneCore],
});
chmodSync('dist/bin.js', 0o755);
