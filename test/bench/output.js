// The speed of output, beside its targets: node output.js [xlsx] [pack] [csv] [stall] [baseline]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { render } from '../../dist/index.js';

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

const PARTS = {
  xlsx() {
    const results = measure('typed.js', 1e6, 'xlsx', 'exceljs');
    return [
      compare('1,000,000 typed rows to xlsx', results, 0.33),
      { what: 'the same, in MB of memory', figure: results[0].mb, target: 150 },
    ];
  },
  pack() {
    const [sheets, datasets, peer] = measure('typed.js', 1e6, 'sheets', 'datasets', 'exceljs, four sheets');
    return [
      compare('1,000,000 typed rows to four sheets with totals', [sheets, peer], 0.33),
      { what: 'the same, in MB of memory', figure: sheets.mb, target: 150 },
      compare('the same, with each sheet from dataset()', [datasets, peer], 0.33),
      { what: 'the same, in MB of memory', figure: datasets.mb, target: 150 },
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
  // BASELINE names the dist/index.js of another build.
  baseline: () =>
    (process.env.BASELINE ? ['csv', 'xlsx'] : []).map((format) =>
      compare(
        `1,000,000 typed rows to ${format}`,
        measure('typed.js', 1e6, format, `${format}, baseline`),
        1,
      ),
    ),
};

const parts = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const rows = parts
  .flatMap((part) => PARTS[part]())
  .map((row) => ({ ...row, met: row.figure <= row.target ? 'yes' : 'NO' }));
const columns = ['what', { key: 'figure', type: 'number', decimals: 2 }, 'target', 'met'];
console.log(`${await render({ title: 'Output', columns, rows })}\n`);
