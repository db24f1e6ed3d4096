// Runs each contender in its own process, in turns, and prints medians: node run.js [part…]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { render } from '../../dist/index.js';
import { COSTLY_CALLS } from '../support/costly-calls.js';
import { OVERSIZED, writeOversized } from '../support/oversized.js';
import {
  addVariants,
  SMALLEST,
  writeProject,
  writeTypedProject,
  writeTypeScriptProject,
} from './catalogue.js';

const top = mkdtempSync(join(tmpdir(), 'report-locator-bench-'));
process.on('exit', () => rmSync(top, { recursive: true }));

function project(count, classes = count, distinct = false) {
  const dir = mkdtempSync(join(top, 'project-'));
  writeProject(dir, count, classes, distinct);
  return dir;
}

const BIN = fileURLToPath(new URL('../../dist/bin.js', import.meta.url));

function linkThisPackage(cwd) {
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(join(BIN, '../..'), join(cwd, 'node_modules/report-locator'));
}

function built(cwd) {
  linkThisPackage(cwd);
  execFileSync(process.execPath, [BIN, 'build'], { cwd, stdio: 'pipe' });
  return cwd;
}

function runOnce({ cwd, script, args = [], flags = [], env, before }) {
  before?.();
  const start = performance.now();
  const output = execFileSync(
    process.execPath,
    [...flags, fileURLToPath(new URL(script, import.meta.url)), ...args],
    { cwd, stdio: 'pipe', env: { ...process.env, ...env } },
  );
  return { ms: performance.now() - start, ...JSON.parse(String(output) || '{}') };
}

/** Name → the median of each figure. An unrecorded first round fills the caches. */
function measure(contenders, rounds) {
  const runs = new Map(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    process.stderr.write('.');
    for (const [name, results] of runs) results.push(runOnce(contenders[name]));
  }
  process.stderr.write('\n');
  const summary = (results, figure) => {
    const sorted = results
      .slice(1)
      .map((result) => result[figure])
      .sort((a, b) => a - b);
    return {
      median: sorted[sorted.length >> 1],
      least: sorted[0],
      range: `${Math.round(sorted[0])}–${Math.round(sorted.at(-1))}`,
    };
  };
  return Object.fromEntries(
    [...runs].map(([name, results]) => [
      name,
      Object.fromEntries(Object.keys(results[0]).map((figure) => [figure, summary(results, figure)])),
    ]),
  );
}

async function show(title, results, figure, ratios) {
  const rows = Object.entries(results).map(([contender, figures]) => ({
    contender,
    [figure]: Math.round(figures[figure].median),
    range: figures[figure].range,
    ...(figures.stall && { 'longest stall, ms': Math.round(figures.stall.median) }),
    ...(figures.mb && { 'peak MB': Math.round(figures.mb.median) }),
  }));
  const verdicts = ratios.map(([ours, theirs, target, of = figure]) => {
    const ratio = results[ours][of].median / results[theirs][of].median;
    return {
      ours,
      against: theirs,
      of,
      ratio: ratio.toFixed(2),
      'of the best rounds': (results[ours][of].least / results[theirs][of].least).toFixed(2),
      target,
      met: ratio <= target ? 'yes' : 'NO',
    };
  });
  console.log(`${await render({ title, rows })}\n`);
  if (verdicts.length > 0) console.log(`${await render(verdicts)}\n`);
}

async function warm(classes) {
  const peers = [
    'inversify, toDynamicValue',
    'inversify, toResolvedValue',
    'inversify, toResolvedValue, JIT',
    'awilix, proxy',
    'awilix, classic',
    'tsyringe',
    'node-dependency-injection',
  ];
  const names = [
    'report-locator',
    'report-locator, built',
    ...peers,
    'floor, lookup and new',
    'floor, with a copy',
    'report-locator, override',
    'by hand, override',
    'report-locator, async',
    'by hand, async',
  ];
  const cwd = built(project(900, classes));
  const results = measure(
    Object.fromEntries(names.map((name) => [name, { cwd, script: 'warm.js', args: [name, classes] }])),
    7,
  );
  const [fastest] = peers.sort((a, b) => results[a].ns.median - results[b].ns.median);
  await show(`A warm call, over 900 keys and ${classes} class(es)`, results, 'ns', [
    ['report-locator', fastest, 1],
    ['report-locator, built', fastest, 1],
    ['report-locator, override', 'by hand, override', 1.25],
    ['report-locator, async', 'by hand, async', 1.25],
  ]);
}

async function start() {
  const [few, many, huge, fresh] = [project(3), project(900), project(9000), project(900)];
  const ours = (cwd, ...args) => ({ cwd, script: 'start/report-locator.js', args });
  const results = measure(
    {
      'bare node': { cwd: few, script: 'start/bare.cjs' },
      '3, cached': ours(few),
      '3, awilix': { cwd: few, script: 'start/awilix.cjs' },
      '900, cached': ours(many),
      '900, built': { cwd: built(project(900, 900, true)), script: 'start/built.js' },
      '900, awilix': { cwd: many, script: 'start/awilix.cjs' },
      '900, cache off': ours(many, 'off'),
      '900, cache empty': {
        ...ours(fresh),
        before: () => rmSync(join(fresh, 'node_modules'), { recursive: true, force: true }),
      },
      '900, node-dependency-injection': { cwd: many, script: 'start/node-dependency-injection.cjs' },
      '9000, cached': ours(huge),
      '9000, cache off': ours(huge, 'off'),
    },
    15,
  );
  await show('From process start to the first report, by number of entries', results, 'ms', [
    ['900, built', 'bare node', 1.15],
    ['900, built', '900, awilix', 0.45],
    ['900, cached', '900, awilix', 0.7],
    ['900, cache off', '900, node-dependency-injection', 0.8],
    ['3, cached', '3, awilix', 1.15],
    ...['cached', 'cache off'].flatMap((how) =>
      ['ms', 'mb'].map((of) => [`9000, ${how}`, `900, ${how}`, 10, of]),
    ),
  ]);
}

/** With BASELINE set to the dist/index.js of another build, this also compares a config without variants. */
async function variants() {
  const { BASELINE } = process.env;
  const [plain, some, many] = [
    project(900),
    addVariants(project(900), 1000),
    addVariants(project(900), 10_000),
  ];
  const serve = (cwd, ...args) => ({ cwd, script: 'variants.js', args, flags: ['--expose-gc'] });
  const served = measure(
    {
      'no variants': serve(plain, 1000),
      '1,000 tenants': serve(some, 1000),
      '10,000 tenants': serve(many, 10_000),
      ...(BASELINE && { 'no variants, baseline': serve(plain, 1000, BASELINE) }),
    },
    7,
  );
  await show('A warm call with one override, over the three keys of 300 tenants', served, 'ns', [
    ['1,000 tenants', 'no variants', 1.5],
    ...(BASELINE ? [['no variants', 'no variants, baseline', 1]] : []),
  ]);
  await show('The same, over the keys of all tenants in turn', served, 'ns, all', [
    ['1,000 tenants', 'no variants', 1.5, 'ns, all'],
  ]);
  await show('Memory for each tenant that has been served; the target is 20 kB', served, 'kB', []);

  const startIn = (cwd) => ({ cwd, script: 'start/report-locator.js' });
  const starts = {
    'no variants': startIn(plain),
    '1,000 tenants': startIn(some),
    '10,000 tenants': startIn(many),
  };
  await show('A cached start, to the first report', measure(starts, 15), 'ms', [
    ['1,000 tenants', 'no variants', 1.3],
    ['10,000 tenants', '1,000 tenants', 10],
  ]);
}

async function reload() {
  const { BASELINE } = process.env;
  const run = (...args) => ({ cwd: project(900), script: 'reload.js', args });
  const results = measure({ reload: run(), ...(BASELINE && { baseline: run(BASELINE) }) }, 7);
  const ratios = BASELINE ? [['reload', 'baseline', 0.3, 'stall']] : [];
  await show('A reload of 900 preloaded entries, after one line has changed', results, 'ms', ratios);
}

async function csv() {
  const run = (name, rows) => ({ cwd: top, script: 'csv.js', args: [name, rows] });
  const peers = ['fast-csv', 'csv-stringify'];
  const contenders = Object.fromEntries(['report-locator', ...peers].map((name) => [name, run(name, 1e6)]));
  const results = measure({ ...contenders, 'ten times the rows': run('report-locator', 1e7) }, 3);
  for (const peer of peers) {
    if (results[peer].digest.median !== results['report-locator'].digest.median)
      throw new Error(`${peer} wrote another file than we did`);
  }
  const [fastest] = peers.sort((a, b) => results[a].ms.median - results[b].ms.median);
  await show('1,000,000 rows of six columns to a CSV file; the target is under 150 MB', results, 'ms', [
    ['report-locator', fastest, 0.45],
    ['ten times the rows', 'report-locator', 1, 'mb'],
  ]);
}

async function size() {
  const cwd = mkdtempSync(join(top, 'smallest-'));
  for (const [name, text] of Object.entries(SMALLEST)) writeFileSync(join(cwd, name), text);
  const options = { bundle: true, minify: true, format: 'esm', platform: 'browser', write: false };
  const [{ contents }] = buildSync({ ...options, entryPoints: [join(built(cwd), 'main.js')] }).outputFiles;
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input: contents });
  if (String(printed) !== 'day\n2025-03-04\n') throw new Error('the bundle does not work');

  const split = buildSync({
    ...options,
    entryPoints: [join(cwd, 'main.js')],
    splitting: true,
    outdir: 'out',
    metafile: true,
  });
  // A set's iteration also visits what is added on the way.
  const loadedFirst = new Set(['out/main.js']);
  for (const file of loadedFirst) {
    for (const { path, kind } of split.metafile.outputs[file].imports)
      if (kind === 'import-statement') loadedFirst.add(path);
  }
  const firstFiles = split.outputFiles.filter(({ path }) =>
    [...loadedFirst].some((file) => path.endsWith(file)),
  );
  const toRow = (bundle, files, target) => ({
    bundle,
    kB: (Buffer.concat(files).length / 1000).toFixed(1),
    gzipped: (files.reduce((sum, file) => sum + gzipSync(file).length, 0) / 1000).toFixed(1),
    'target, gzipped': target,
  });
  const rows = [
    toRow(
      'split: what loads before the program runs',
      firstFiles.map((file) => file.contents),
      26,
    ),
    toRow('in one file', [contents]),
  ];
  console.log(`${await render({ title: 'A minified bundle of one built report', rows })}\n`);
}

async function limits() {
  const contenders = OVERSIZED.map(([name, content]) => {
    const cwd = mkdtempSync(join(top, 'oversized-'));
    writeOversized(cwd, content);
    return [name, { cwd, script: 'refuse.js', flags: ['--max-old-space-size=256'] }];
  });
  await show(
    'From process start to LIMIT_EXCEEDED, under a 256 MB heap',
    measure(Object.fromEntries(contenders), 3),
    'ms',
    [],
  );
}

async function batch() {
  const cwd = mkdtempSync(join(top, 'batch-'));
  const numbers = Array.from({ length: 900 }, (_, n) => n);
  writeFileSync(join(cwd, 'package.json'), '{}');
  writeFileSync(
    join(cwd, 'reports.yaml'),
    `reports:\n  r\${matrix.n}: { module: ./wait.mjs, matrix: { n: [${numbers}] } }`,
  );
  writeFileSync(
    join(cwd, 'wait.mjs'),
    'export default () => ({ generate: () => new Promise((resolve) => setTimeout(resolve, 20, [{ n: 1 }])) })',
  );
  const run = (concurrency) => ({
    cwd,
    script: '../../dist/bin.js',
    args: ['run', '*', '-o', 'out/{key}.csv', '--concurrency', concurrency],
  });
  const results = measure({ '--concurrency 1': run(1), '--concurrency 16': run(16) }, 3);
  await show(
    '900 reports that wait 20 ms each; the target is 3,000 ms with --concurrency 16',
    results,
    'ms',
    [],
  );
}

async function untrusted() {
  const names = [...Object.keys(COSTLY_CALLS), 'an unknown key among 100,000'];
  const run = (name) => ({
    cwd: top,
    script: 'untrusted.js',
    args: [name],
    flags: ['--max-old-space-size=256'],
  });
  const results = measure(Object.fromEntries(names.map((name) => [name, run(name)])), 3);
  const rows = Object.entries(results).map(([params, { plain, ours }]) => ({
    params,
    'JSON.parse and ajv': Math.round(plain.median),
    ours: Math.round(ours.median),
    bound: Math.round(10 * plain.median + 50),
    met: ours.median <= 10 * plain.median + 50 ? 'yes' : 'NO',
  }));
  console.log(
    `${await render({ title: 'The first call with costly params, in ms, under a 256 MB heap', rows })}\n`,
  );
}

async function typescript() {
  const cwd = mkdtempSync(join(top, 'typescript-'));
  writeTypeScriptProject(cwd);
  linkThisPackage(cwd);
  const forget = () => rmSync(join(cwd, 'node_modules/.cache'), { recursive: true, force: true });
  const ours = { cwd, script: pathToFileURL(join(cwd, 'main.js')) };
  const tsx = { ...ours, flags: ['--import', import.meta.resolve('tsx')] };
  const results = measure(
    {
      'no cache': { ...ours, before: forget },
      cached: ours,
      'tsx, no cache': { ...tsx, env: { TSX_DISABLE_CACHE: '1' } },
      'tsx, cached': tsx,
    },
    9,
  );
  await show('From process start to the output of a TypeScript report with 20 helper files', results, 'ms', [
    ['cached', 'tsx, cached', 0.45],
    ['no cache', 'tsx, no cache', 1.3],
  ]);
}

async function wiring() {
  const contenders = {};
  for (const compiler of ['typescript', 'typescript-5']) {
    const cwd = mkdtempSync(join(top, 'wiring-'));
    writeTypedProject(cwd, 900);
    linkThisPackage(cwd);
    symlinkSync(join(BIN, '../../node_modules', compiler), join(cwd, 'node_modules/typescript'));
    contenders[`tsc, ${compiler}`] = { cwd, script: `../../node_modules/${compiler}/bin/tsc` };
    contenders[`check, ${compiler}`] = { cwd, script: '../../dist/bin.js', args: ['check'] };
    contenders[`check --types, ${compiler}`] = {
      cwd,
      script: '../../dist/bin.js',
      args: ['check', '--types'],
    };
  }
  await show(
    '900 entries with a class each; the target is that --types adds at most tsc and 2,000 ms',
    measure(contenders, 3),
    'ms',
    [],
  );
}

/** With BASELINE set to the dist/index.js of another build, this also compares the calls that both can make. */
async function calls() {
  const run = (...args) => ({ cwd: top, script: 'calls.js', args });
  const plain = ['create', 'create, zod', 'create, zod from a form', 'generate'];
  const names = [
    ...plain,
    'create, variant',
    'create, context schema',
    'create, two dates',
    'generate, around',
  ];
  const compared = process.env.BASELINE ? plain : [];
  const contenders = [
    ...names.map((name) => [name, run(name)]),
    ...compared.map((name) => [`${name}, baseline`, run(name, process.env.BASELINE)]),
  ];
  await show(
    'What a feature adds to a warm call; the target for two dates is at most 5,000 ns',
    measure(Object.fromEntries(contenders), 7),
    'ns',
    [['create, variant', 'create', 1.5], ...compared.map((name) => [name, `${name}, baseline`, 1])],
  );
}

const runScript = (script) => () =>
  execFileSync(process.execPath, [fileURLToPath(new URL(script, import.meta.url))], { stdio: 'inherit' });

const PARTS = {
  async warm() {
    for (const classes of [1, 900]) await warm(classes);
  },
  calls,
  start,
  variants,
  reload,
  csv,
  output: runScript('output.js'),
  batch,
  size,
  limits,
  untrusted,
  typescript,
  watch: runScript('watch.js'),
  wiring,
  editor: runScript('editor.js'),
};
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`);
for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[part]();
