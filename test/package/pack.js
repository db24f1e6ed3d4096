// Once for all the tests of this folder: packs what has been built, finds the other supported Nodes,
// and starts PostgreSQL.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from './postgres.js';

const run = (command, ...args) => String(execFileSync(command, args)).trim();

/** A release whose `registerHooks` breaks the app's later imports, so that the locator has to do without it. */
const FAULTY_NODE = '24.10';

/** The program that `NODE_22`, `NODE_24` or `NODE_24_10` names, or else conda-forge's build, installed in `dir`. */
function nodeOf(release, dir) {
  const variable = `NODE_${release.replace('.', '_')}`;
  if (process.env[variable]) return process.env[variable];
  const prefix = join(dir, `node${release}`);
  try {
    run(
      'micromamba',
      'create',
      '-y',
      '-q',
      '-p',
      prefix,
      '--override-channels',
      '-c',
      'conda-forge',
      `nodejs=${release}`,
    );
  } catch (cause) {
    const advice = `Set ${variable} to its path, or install micromamba, which fetches it from conda-forge.`;
    throw new Error(`These tests need Node ${release}. ${advice}`, { cause });
  }
  return join(prefix, 'bin/node');
}

export default async function pack(project) {
  const dir = mkdtempSync(join(tmpdir(), 'report-locator-'));
  const packed = run('npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', dir);
  project.provide('tarball', join(dir, packed.split('\n').pop()));

  const nodes = { current: process.execPath };
  for (const release of ['22', '24', FAULTY_NODE]) {
    nodes[release] = nodeOf(release, dir);
    const version = run(nodes[release], '--version');
    if (!version.startsWith(`v${release}.`))
      throw new Error(`${nodes[release]} is Node ${version}, not ${release}.`);
  }
  const { [FAULTY_NODE]: _, ...sound } = nodes;
  project.provide('nodes', sound);
  project.provide('nodesForHooks', nodes);
  const postgres = await startPostgres();
  project.provide('postgres', postgres.url);
  return () => {
    postgres.stop();
    rmSync(dir, { recursive: true });
  };
}
