import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { exec, ROOT, writeFiles } from '../support/project.js';

/** Runs a step of the set-up, which has to succeed. */
export async function must(cwd, command, ...args) {
  const { code, stdout, stderr } = await exec(command, args, { cwd });
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}\n${stdout}${stderr}`);
  return stdout;
}

/** Installs packages into a new, empty project. */
export async function install(dir, ...packages) {
  writeFiles(dir, { 'package.json': { private: true, type: 'module' } });
  await must(dir, 'npm', 'install', '--prefer-offline', ...packages);
  return dir;
}

/** Packs what has been built, and returns the tarball's path. */
export async function tarball(dir) {
  const output = await must(ROOT, 'npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', dir);
  return join(dir, output.trim().split('\n').pop());
}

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
