// Builds dist/: generated sources, then declarations (tsc), then JavaScript (esbuild).
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { generate } from './generate.js';

rmSync('dist', { recursive: true, force: true });
generate();
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });

// Node pays per file it loads, so our modules are joined into a few chunks. Dependencies stay outside.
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
});
chmodSync('dist/bin.js', 0o755);
