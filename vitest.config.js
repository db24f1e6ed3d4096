import { defineConfig } from 'vitest/config';

const BOTH_WAYS = ['params', 'services', 'errors', 'serving', 'defaults', 'standard-schema', 'stream'];

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/*.test.js'] } },
      {
        extends: true,
        test: {
          name: 'built',
          include: BOTH_WAYS.map((name) => `test/${name}.test.js`),
          provide: { built: true },
        },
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
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 900_000,
    expect: { requireAssertions: true },
  },
});
