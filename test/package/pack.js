// Once for all the tests of this folder: builds and packs the package, finds the other supported Nodes,
// and starts PostgreSQL.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from './postgres.js';

const run = (command, ...args) => String(execFileSync(command, args)).trim();

/** The program that `NODE_22` or `NODE_24` names, or else conda-forge's build, installed in `dir`. */
function nodeOf(major, dir) {
  const variable = `NODE_${major}`;
  if (process.env[variable]) return process.env[variable];
  const prefix = join(dir, `node${major}`);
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
      `nodejs=${major}`,
    );
  } catch (cause) {
    const advice = `Set ${variable} to its path, or install micromamba, which fetches it from conda-forge.`;
    throw new Error(`These tests need Node ${major}. ${advice}`, { cause });
  }
  return join(prefix, 'bin/node');
}

export default async function pack(project) {
  const dir = mkdtempSync(join(tmpdir(), 'report-locator-'));
  const packed = run('npm', 'pack', '--silent', '--pack-destination', dir);
  project.provide('tarball', join(dir, packed.split('\n').pop()));

  const nodes = { current: process.execPath };
  for (const major of [22, 24]) {
    nodes[major] = nodeOf(major, dir);
    const version = run(nodes[major], '--version');
    if (!version.startsWith(`v${major}.`))
      throw new Error(`${nodes[major]} is Node ${version}, not ${major}.`);
  }
  project.provide('nodes', nodes);
  const postgres = await startPostgres();
  project.provide('postgres', postgres.url);
  return () => {
    postgres.stop();
    rmSync(dir, { recursive: true });
  };
}
