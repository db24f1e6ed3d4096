import { defineConfig } from 'vitest/config';

/** These tests run twice: with a locator that loads the config, and with one from a built catalogue. */
const ALSO_BUILT = [
  'test/config/{empty-fields,fixed-and-unset,meta}.test.js',
  'test/core/*.test.js',
  'test/errors/locator-error.test.js',
  'test/output/{stream,xlsx}.test.js',
  'test/params/*.test.js',
];

/**
 * Node reads the certificates that this variable names at every start, which takes longer than the rest of the start.
 * These tests start Node hundreds of times, and use no network.
 */
const OFFLINE_ENV = { NODE_EXTRA_CA_CERTS: '' };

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
          env: OFFLINE_ENV,
        },
      },
      {
        extends: true,
        test: { name: 'built', include: ALSO_BUILT, provide: { built: true }, env: OFFLINE_ENV },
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
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 900_000,
    expect: { requireAssertions: true },
  },
  server: { watch: { ignored: ['**/dist/**', '**/src/generated/**'] } },
});
