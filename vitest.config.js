import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/*.test.js'] } },
      { extends: true, test: { name: 'package', include: ['test/package/*.test.js'], testTimeout: 180_000 } },
    ],
    // The built package runs outside vitest's module graph, as it does for users, so Node loads the reports.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 60_000,
    hookTimeout: 900_000,
    expect: { requireAssertions: true },
  },
});
