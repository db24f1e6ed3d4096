// Once for all the tests of this folder: packs what has been built, and fetches the other supported Nodes.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const run = (command, ...args) => String(execFileSync(command, args)).trim();

export default function pack(project) {
  const dir = mkdtempSync(join(tmpdir(), 'report-locator-'));
  const packed = run('npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', dir);
  project.provide('tarball', join(dir, packed.split('\n').pop()));

  const nodes = { current: process.execPath };
  for (const major of [22, 24]) {
    const prefix = join(dir, `node${major}`);
    run('npm', 'install', '--prefer-offline', '--no-audit', '--silent', '--prefix', prefix, `node@${major}`);
    nodes[major] = join(prefix, 'node_modules/node/bin/node');
    if (!run(nodes[major], '--version').startsWith(`v${major}.`)) throw new Error(`no Node ${major}`);
  }
  project.provide('nodes', nodes);
  return () => rmSync(dir, { recursive: true });
}
