// Times a saved TypeScript report until its new output shows, under `run --watch` and under `tsx watch`: node watch.js
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { writeTypeScriptProject } from './catalogue.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TSX = fileURLToPath(import.meta.resolve('tsx/cli'));
const ROUNDS = 11;
/** A person takes longer than this between two saves. A random part keeps the saves out of step with any polling. */
const pause = () => sleep(1000 + Math.random() * 100);

const CONTENDERS = {
  'run --watch': [join(ROOT, 'dist/bin.js'), 'run', 'sum', '--watch'],
  'tsx watch, the same command': [TSX, 'watch', join(ROOT, 'dist/bin.js'), 'run', 'sum'],
  'tsx watch, the report without a locator': [TSX, 'watch', 'direct.ts'],
};

/** Starts a contender in a project of its own. `save` changes the report, and returns the time until that shows. */
function start(args) {
  const cwd = mkdtempSync(join(tmpdir(), 'report-locator-bench-'));
  writeTypeScriptProject(cwd);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/report-locator'));
  writeFileSync(
    join(cwd, 'direct.ts'),
    "import { Sum } from './report.js'; console.log(new Sum().generate());",
  );
  const report = readFileSync(join(cwd, 'report.ts'), 'utf8');
  const child = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
  async function waitFor(sum) {
    let printed = '';
    while (!printed.includes(sum)) printed += await once(child.stdout, 'data');
  }
  return {
    ready: waitFor(190),
    async save(round) {
      const before = performance.now();
      writeFileSync(join(cwd, 'report.ts'), report.replace('{ n: 0 }', `{ n: ${round * 1000} }`));
      await waitFor(round * 1000 + 190);
      return performance.now() - before;
    },
    async stop() {
      child.kill();
      await once(child, 'exit');
      rmSync(cwd, { recursive: true });
    },
  };
}

const running = Object.entries(CONTENDERS).map(([name, args]) => ({ name, times: [], ...start(args) }));
await Promise.all(running.map(({ ready }) => ready));
for (let round = 1; round <= ROUNDS; round++) {
  for (const { times, save } of running) {
    await pause();
    times.push(await save(round));
  }
}
await Promise.all(running.map(({ stop }) => stop()));

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
console.log(
  'From saving a TypeScript report with 20 helper files to its output; the target is a ratio of at most 1',
);
for (const { name, times } of running) {
  const range = `${Math.min(...times).toFixed(0)}–${Math.max(...times).toFixed(0)}`;
  const ratio = (median(running[0].times) / median(times)).toFixed(2);
  console.log(`  ${name}: ${median(times).toFixed(0)} ms (${range}), ratio ${ratio}`);
}
