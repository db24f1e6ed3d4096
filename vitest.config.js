import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/*.test.js'],
    // The built package runs outside vitest's module graph, as it does for users, so Node loads the reports.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 60_000,
    hookTimeout: 900_000,
    expect: { requireAssertions: true },
  },
});
