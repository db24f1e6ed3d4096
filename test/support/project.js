import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createLocator, LocatorError } from 'report-locator';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { runSharedCli } from './shared-cli.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'dist/bin.js');

/** vitest.config.js runs some files twice. The second time, `open` builds the catalogue and gives its locator. */
export const BUILT = inject('built') === true;

/** For what needs `register`, `check` or `reload`, or goes on using a config that no build would take. */
export const loadedOnly = test.skipIf(BUILT);

export const ECHO = `export default class Echo {
  constructor(params) { this.params = params; }
  generate(input) { return input ?? this.params; }
}`;

export function temporaryFolder() {
  return realpathSync(mkdtempSync(join(tmpdir(), 'report-locator-')));
}

export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = join(dir, name);
    const raw = typeof content === 'string' || Buffer.isBuffer(content);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, raw ? content : JSON.stringify(content, null, 2));
  }
}

/** Runs a program to its end. A failure is a result, not an exception. */
export function exec(command, args, { env, ...options } = {}) {
  const all = { maxBuffer: 2 ** 28, ...options, env: { ...process.env, ...env } };
  // tsx rewrites dist/ under the same names, and the coverage of that copy would show every line as reached.
  if (args.includes('tsx') || env?.NODE_OPTIONS?.includes('tsx')) all.env.NODE_V8_COVERAGE = '';
  return new Promise((resolve) => {
    execFile(command, args, all, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

let builds = 0;
const builtFolders = new Set();

/** A process cannot unload a module. So a folder that was built before, and may have changed, gets a new process. */
function runBuild(dir, output) {
  const args = ['build', '-o', output, '--options', 'options.js'];
  if (builtFolders.has(dir)) return exec(process.execPath, [BIN, ...args], { cwd: dir });
  builtFolders.add(dir);
  return runSharedCli(BIN, args, dir);
}

/**
 * Builds the catalogue of `dir` and gives its locator. A mistake that stops the build is thrown as the error that
 * the CLI printed, so that one expectation serves wherever it is found. `modules` become real packages.
 */
async function openBuilt(dir, { modules = {}, ...options }) {
  const output = `built${++builds}/reports.gen.mjs`;
  globalThis.testModules = modules;
  for (const name of Object.keys(modules)) {
    const code = `export const ${name} = (...args) => globalThis.testModules.${name}().${name}(...args);`;
    writeFiles(dir, { [`${name}.js`]: code });
  }
  const services = Object.fromEntries(Object.keys(options.services ?? {}).map((key) => [key, {}]));
  writeFiles(dir, { 'options.js': `export default ${JSON.stringify({ services, env: options.env })}` });
  const { code, stderr } = await runBuild(dir, output);
  if (code === 0)
    return (await import(pathToFileURL(join(dir, output)))).createLocator({ cwd: dir, ...options });
  const [, file, line, column, errorCode, key] =
    /^(.+?):(\d+):(\d+): (\w+): (?:\w+ "(.*?)")?/.exec(stderr) ?? [];
  throw new LocatorError(errorCode, stderr, { file, line: Number(line), column: Number(column), key });
}

/**
 * Runs the `tsc` of the package `compiler`. Two things would take half of its time: checking TypeScript's own
 * lib.*.d.ts files, and optimising code that is about to end. The declarations of our package are still checked.
 */
function runTsc(compiler, dir) {
  const tsc = join(ROOT, 'node_modules', compiler, 'bin/tsc');
  return exec(process.execPath, ['--no-opt', tsc, '--skipDefaultLibCheck'], { cwd: dir });
}

/** A real project in a temporary folder, with this package linked in and an `echo.js` report. Gone after the test. */
export function project(files = {}, { folder = 'app', link = [] } = {}) {
  const top = temporaryFolder();
  const dir = join(top, folder);
  writeFiles(dir, { 'package.json': { type: 'module' }, 'echo.js': ECHO, ...files });
  for (const name of ['report-locator', ...link]) {
    const path = join(dir, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(name === 'report-locator' ? ROOT : join(ROOT, 'node_modules', name), path);
  }
  const opened = [];
  onTestFinished(async () => {
    await Promise.allSettled(opened.map((locator) => locator.dispose()));
    rmSync(top, { recursive: true, force: true });
  });
  return {
    dir,
    path: (name) => join(dir, name),
    write: (more) => writeFiles(dir, more),
    /** What errors give as the `file` of a config. */
    fileOf: (name) => (BUILT ? name : join(dir, name)),
    async open(options = {}, { built = BUILT } = {}) {
      const locator = await (built ? openBuilt(dir, options) : createLocator({ cwd: dir, ...options }));
      opened.push(locator);
      return locator;
    },
    node: (args, options) => exec(process.execPath, args, { cwd: dir, ...options }),
    cli: (...args) => exec(process.execPath, [BIN, ...args], { cwd: dir }),
    /** A much quicker `cli`, for commands that check or generate. It sees no edit to a module that it has imported. */
    sharedCli: (...args) => runSharedCli(BIN, args, dir),
    tsc: (compiler) => runTsc(compiler, dir),
  };
}

/** A locator for this text as reports.yaml. */
export function open(yaml, files, options) {
  return project({ 'reports.yaml': yaml, ...files }).open(options);
}

export async function paramsOf(locator, key, ...call) {
  return (await (await locator).createReport(key, ...call)).params;
}

/** The `LocatorError` that a promise rejects with, or that a function throws. */
export async function failure(work) {
  const outcome = await (async () => (typeof work === 'function' ? work() : work))().then(
    () => 'no error',
    (error) => error,
  );
  expect(outcome).toBeInstanceOf(LocatorError);
  return outcome;
}

/** Pins an error's code, its `line:column` and part of its message. */
export function expectError(error, code, position, part) {
  const at = error.line === undefined ? undefined : `${error.line}:${error.column}`;
  expect({ code: error.code, at, message: error.message }).toEqual({
    code,
    at: position,
    message: expect.stringContaining(part),
  });
}

/** Deeply frozen, so that any attempt to change it throws. */
export function frozen(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** A promise that the test resolves when it chooses. */
export function gate() {
  let release;
  const promise = new Promise((resolve) => {
    release = resolve;
  });
  return { promise, release };
}

/** Returns a list that gathers the process warnings of this test. */
export function spyOnWarnings() {
  const warnings = [];
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation((message) => void warnings.push(message));
  onTestFinished(() => spy.mockRestore());
  return warnings;
}

/** Returns a module for each name, with a class of that name whose report gives the name and the params as one row. */
export const classFiles = (...names) =>
  Object.fromEntries(
    names.map((path) => [
      `${path}.js`,
      `export default class {
        constructor(params, context) { Object.assign(this, { name: '${path}', params, context }); }
        generate() { return [{ name: this.name, ...this.params }]; }
      }`,
    ]),
  );
