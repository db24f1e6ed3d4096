import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These tests run twice: with a locator that loads the config, and with one from a built catalogue. */
const ALSO_BUILT = [
  'test/config/{empty-fields,fixed-and-unset,meta}.test.js',
  'test/core/*.test.js',
  'test/errors/locator-error.test.js',
  'test/output/{stream,totals,xlsx}.test.js',
  'test/params/*.test.js',
];

/** The settings that keep `npm test` quick. */
const QUICK = {
  // A worker runs one file after another, so it loads the package once. A test must undo what it does to a global.
  isolate: false,
  // The property tests make much short-lived garbage, which a larger young generation collects less often.
  execArgv: ['--max-semi-space-size=64'],
  // At every start, Node reads the certificates that this variable names, which takes longer than the rest of the start.
  // These tests start Node hundreds of times, and use no network.
  env: { NODE_EXTRA_CA_CERTS: '' },
};

/** Without the times of an earlier run, vitest starts with the largest files. These are small, but slow. */
const SLOW = /test\/(?:properties\/|modules\/(?:typescript|compiled-app)|node\/reload)/;

/** Starts the slow files first, so that no core is left to finish one of them alone. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const isSlow = (file) => SLOW.test(file.moduleId);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}

export default defineConfig({
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'loaded',
          include: ['test/**/*.test.js'],
          exclude: ['test/package/**', 'test/bench/**'],
          globalSetup: 'test/support/rebuild.js',
          ...QUICK,
        },
      },
      {
        extends: true,
        test: { name: 'built', include: ALSO_BUILT, provide: { built: true }, ...QUICK },
      },
      {
        extends: true,
        test: {
          name: 'package',
          include: ['test/package/*.test.js'],
          globalSetup: 'test/package/pack.js',
          testTimeout: 300_000,
        },
      },
    ],
    // The built package runs outside vitest's module graph, as it does for users, so Node loads the reports.
    server: { deps: { external: [/\/dist\//, /\/reports\.gen\./] } },
    // For the same reason, vitest cannot see that the tests depend on src/.
    forceRerunTriggers: [`${import.meta.dirname}/src/!(generated)/**`, `${import.meta.dirname}/src/*.ts`],
    setupFiles: 'test/support/coverage.js',
    sequence: { sequencer: SlowFirst },
    // Many tests wait for a child process or a timer, so one worker more than cores keeps them busy.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 120_000,
    hookTimeout: 900_000,
    expect: { requireAssertions: true },
  },
  server: { watch: { ignored: ['**/dist/**', '**/src/generated/**'] } },
});
