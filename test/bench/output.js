// The speed and the size of output, each beside its target: node output.js [xlsx] [csv] [stall] [size]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { render } from '../../dist/index.js';
import { SMALLEST } from './catalogue.js';

const ROUNDS = 3;
const locate = (path) => fileURLToPath(new URL(path, import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'report-locator-bench-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));

const node = (script, ...args) =>
  execFileSync(process.execPath, [locate(script), ...args], { cwd, stdio: 'pipe' });

/** Runs each contender in its own process, in turns, and returns the medians of each. */
function measure(script, rowCount, ...names) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    names.map((name) => JSON.parse(node(script, name, rowCount))),
  );
  const median = (i, figure) => rounds.map((round) => round[i][figure]).sort((a, b) => a - b)[ROUNDS >> 1];
  return names.map((name, i) => ({
    name,
    ms: median(i, 'ms'),
    mb: median(i, 'mb'),
    stall: median(i, 'stall'),
  }));
}

const compare = (what, [ours, peer], target) => ({
  what: `${what}: ${Math.round(ours.ms)} ms, as a share of ${peer.name}'s ${Math.round(peer.ms)} ms`,
  figure: ours.ms / peer.ms,
  target,
});

/** Returns the gzipped size of all that a page must load before the entry point can run. */
function measureFirstChunk() {
  for (const [name, text] of Object.entries(SMALLEST)) writeFileSync(join(cwd, name), text);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(locate('../..'), join(cwd, 'node_modules/report-locator'));
  node('../../dist/bin.js', 'build');
  const { outputFiles, metafile } = buildSync({
    ...{ bundle: true, minify: true, splitting: true, format: 'esm', platform: 'browser' },
    ...{ absWorkingDir: cwd, entryPoints: ['main.js'], outdir: 'out', write: false, metafile: true },
  });
  const first = new Set(['out/main.js']);
  for (const name of first) {
    for (const { kind, path } of metafile.outputs[name].imports)
      if (kind !== 'dynamic-import') first.add(path);
  }
  const files = outputFiles.filter(({ path }) => first.has(relative(cwd, path)));
  return files.reduce((sum, { contents }) => sum + gzipSync(contents).length, 0);
}

const PARTS = {
  xlsx() {
    const results = measure('typed.js', 1e6, 'xlsx', 'exceljs');
    return [
      compare('1,000,000 typed rows to xlsx', results, 0.33),
      { what: 'the same, in MB of memory', figure: results[0].mb, target: 150 },
    ];
  },
  csv: () => [
    compare('1,000,000 typed rows to CSV', measure('typed.js', 1e6, 'csv', 'fast-csv'), 0.8),
    compare('1,000,000 untyped rows to CSV', measure('csv.js', 1e6, 'report-locator', 'fast-csv'), 0.45),
  ],
  stall: () =>
    measure('typed.js', 1e5, 'table', 'html').map(({ name, stall }) => ({
      what: `100,000 typed rows to ${name}: the longest stall, in ms`,
      figure: stall,
      target: 100,
    })),
  size: () => [
    {
      what: 'the first chunk of a small built catalogue, in kB gzipped',
      figure: measureFirstChunk() / 1000,
      target: 36,
    },
  ],
};

const parts = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const rows = parts
  .flatMap((part) => PARTS[part]())
  .map((row) => ({ ...row, met: row.figure <= row.target ? 'yes' : 'NO' }));
const columns = ['what', { key: 'figure', type: 'number', decimals: 2 }, 'target', 'met'];
console.log(`${await render({ title: 'Output', columns, rows })}\n`);
