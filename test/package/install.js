import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, inject } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { exec, ROOT, temporaryFolder, writeFiles } from '../support/project.js';

export const TARBALL = inject('tarball');

/** `current`, `22` and `24` → the program. */
export const NODES = inject('nodes');

/** The URL of the tests' PostgreSQL server, without the name of a database. */
export const POSTGRES = inject('postgres');

/** Runs a step of the set-up, which has to succeed. `where` is a folder, or the options of `exec`. */
export async function must(where, command, ...args) {
  const { code, stdout, stderr } = await exec(
    command,
    args,
    typeof where === 'string' ? { cwd: where } : where,
  );
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}\n${stdout}${stderr}`);
  return stdout;
}

/** Installs packages into a new, empty project. */
export async function install(dir, ...packages) {
  writeFiles(dir, { 'package.json': { private: true, type: 'module' } });
  await must(dir, 'npm', 'install', '--prefer-offline', '--no-audit', ...packages);
  return dir;
}

/**
 * For the tests around it: a project in a folder of its own, with the tarball, `packages` and nothing else.
 * `run` starts one of their programs, or Node, and gives what it printed.
 */
export function host(packages, files = {}) {
  const dir = temporaryFolder();
  beforeAll(async () => writeFiles(await install(dir, TARBALL, ...packages), files));
  afterAll(() => rmSync(dir, { recursive: true, force: true }));
  const run = (line, env) => {
    const PATH = `${join(dir, 'node_modules/.bin')}:${process.env.PATH}`;
    return must({ cwd: dir, env: { PATH, NO_COLOR: '1', NODE_ENV: undefined, ...env } }, 'bash', '-ec', line);
  };
  return { dir, run, write: (more) => writeFiles(dir, more) };
}

/** One of our own development tools, in the version that we use. */
export const ourVersion = (name) => `${name}@${manifest.devDependencies[name]}`;

/** Commits the working tree, without what git ignores, to a new repository, and returns its URL. */
export async function gitUrl(dir) {
  mkdirSync(dir);
  const files = (
    await must(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  ).split('\0');
  for (const file of files)
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(dir, file));
  await must(dir, 'git', 'init');
  await must(dir, 'git', 'add', '.');
  await must(dir, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'test');
  return `git+file://${dir}`;
}
