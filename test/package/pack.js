// Packs what has been built, once for all the tests of this folder.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function pack(project) {
  const dir = mkdtempSync(join(tmpdir(), 'report-locator-'));
  const output = execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', dir]);
  project.provide('tarball', join(dir, String(output).trim().split('\n').pop()));
  return () => rmSync(dir, { recursive: true });
}
