// Deno and Bun, from conda-forge. Each starts twice, so that the second start reads the cache that the first wrote.

import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { host, must } from './install.js';

const app = host([], {
  'reports.yaml': `reports:
  sales:
    module: ./sales.js
    params: { year: 2025 }
    schema: { properties: { year: { type: integer }, top: { default: 3 } } }`,
  'sales.js': 'export default (params) => ({ generate: () => [params] })',
  'main.js': `const { createLocator } = await import(process.argv[2]);
    const locator = await createLocator();
    console.log(await new Response(await locator.stream('sales', {}, { format: 'csv' })).text());
    console.log('line', (await locator.describe('sales')).origins.year.line);
    await locator.createReport('sales', { year: 'x' }).catch(({ code, line }) => console.log(code, line));`,
});

test.each([
  ['deno', 'run --allow-all'],
  ['bun', 'run'],
])('%s runs a loaded config, again from its cache, and a built one', async (name, command) => {
  const prefix = join(app.dir, `${name}-home`);
  await must(
    app.dir,
    'micromamba',
    'create',
    '-y',
    '-q',
    '-p',
    prefix,
    '--override-channels',
    '-c',
    'conda-forge',
    name,
  );
  const cache = join(app.dir, 'node_modules/.cache');
  await app.run('report-locator build');
  rmSync(cache, { recursive: true });
  const env = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(prefix, 'cache'), DO_NOT_TRACK: '1' };
  for (const from of ['report-locator', 'report-locator', './reports.gen.mjs']) {
    const printed = await app.run(`${prefix}/bin/${name} ${command} main.js ${from}`, env);
    expect([printed, existsSync(cache)]).toEqual(['year,top\n2025,3\nline 4\nPARAMS_INVALID 2\n', true]);
  }
});
