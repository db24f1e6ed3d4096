// vitest ends its workers before Node would write their coverage, so each test file writes it when it is done.
import { takeCoverage } from 'node:v8';
import { afterAll } from 'vitest';
import { stopSharedCli } from './shared-cli.js';

if (process.env.NODE_V8_COVERAGE) {
  afterAll(async () => {
    await stopSharedCli();
    takeCoverage();
  });
}
