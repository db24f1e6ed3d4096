// In watch mode, this bundles src/ again before each run. It skips the slow steps of the build, such as the type check.
import { rmSync } from 'node:fs';
import { bundle } from '../../scripts/bundle.js';
import { generate } from '../../scripts/generate.js';

async function rebuild() {
  rmSync('dist/chunks', { recursive: true, force: true });
  generate();
  await bundle('esm');
}

export default async function setup(project) {
  if (!project.vitest.config.watch) return;
  await rebuild();
  project.onTestsRerun(rebuild);
}
