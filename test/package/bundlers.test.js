import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../support/project.js';
import { APP, BUILT, EXPECTED, loaded, MODULES } from './app.js';
import { host, must, ourVersion } from './install.js';

const PRINT = 'result().then(console.log);';
const FILES = { ...APP, 'src/built.ts': BUILT + PRINT, 'src/modules.ts': loaded(MODULES) + PRINT };

/** Runs a file of out/ where there is no node_modules. */
function runAlone(app, file) {
  const dir = temporaryFolder();
  onTestFinished(() => rmSync(dir, { recursive: true }));
  cpSync(join(app.dir, 'out'), dir, { recursive: true });
  return must(dir, process.execPath, file);
}

const withConfig = (entry) => (entry === 'modules' ? '; cp reports.yaml out' : '');

describe('esbuild', () => {
  const app = host([ourVersion('esbuild')], FILES);
  const bundle = (entry, flags) =>
    app.run(
      `report-locator build; rm -rf out; esbuild src/${entry}.ts --bundle --outdir=out ${flags}${withConfig(entry)}`,
    );
  const ESM = '--platform=node --format=esm --out-extension:.js=.mjs';
  const RECIPE = `${ESM} --banner:js="import { createRequire as r } from 'node:module'; const require = r(import.meta.url);"`;

  test.each([
    ['built', 'ESM', ESM, 'mjs'],
    ['built', 'split', `${ESM} --splitting --minify`, 'mjs'],
    ['built', 'CommonJS', '--platform=node', 'js'],
    ['built', 'neutral', '--platform=neutral --main-fields=module,main --out-extension:.js=.mjs', 'mjs'],
    ['modules', 'ESM', RECIPE, 'mjs'],
    ['modules', 'split', `${RECIPE} --splitting`, 'mjs'],
    ['modules', 'CommonJS', '--platform=node', 'js'],
  ])('%s, %s', async (entry, _, flags, extension) => {
    await bundle(entry, flags);
    expect(await runAlone(app, `${entry}.${extension}`)).toBe(`${EXPECTED}\n`);
  });

  test('a bundle for Node has nothing of the half that reads configs', async () => {
    const has = async (entry) => {
      await bundle(entry, ESM);
      const code = readFileSync(join(app.dir, `out/${entry}.mjs`), 'utf8');
      return [/from "node:/, /\.reportsrc/, /ajv\/dist\/compile/].map((sign) => sign.test(code));
    };
    expect([await has('built'), await has('modules')]).toEqual([
      [false, false, false],
      [true, true, true],
    ]);
  });

  test("for a browser: with only the web's globals, and no code from strings", async () => {
    await bundle('built', '--platform=browser --minify');
    const code = readFileSync(join(app.dir, 'out/built.js'), 'utf8');
    const web = { Response, ReadableStream, TextEncoder, TextDecoder, URL, setTimeout, clearTimeout };
    const printed = new Promise((log) =>
      runInNewContext(code, { ...web, console: { log } }, { contextCodeGeneration: { strings: false } }),
    );
    expect(await printed).toBe(EXPECTED);
  });
});

describe('webpack', () => {
  const app = host(['webpack@5', 'webpack-cli@7', 'esbuild-loader@4'], {
    ...FILES,
    'webpack.config.js': `export default {
      mode: 'production',
      output: { path: import.meta.dirname + '/out', filename: 'main.cjs', chunkFilename: '[id].cjs', clean: true },
      resolve: { extensions: ['.ts', '.js'] },
      module: { rules: [{ test: /\\.ts$/, loader: 'esbuild-loader' }] },
      performance: false,
    };`,
  });

  test.each([
    ['built', 'node'],
    ['built', 'web'],
    ['modules', 'node'],
  ])('%s, for %s, without a warning', async (entry, target) => {
    // A browser would fetch the chunks.
    const chunks = target === 'web' ? '--no-output-async-chunks --output-public-path /' : '';
    await app.run(
      `report-locator build; webpack --fail-on-warnings --entry ./src/${entry}.ts --target ${target} ${chunks}${withConfig(entry)}`,
    );
    expect(await runAlone(app, 'main.cjs')).toBe(`${EXPECTED}\n`);
  });
});

describe('workerd', () => {
  const app = host([ourVersion('esbuild'), 'miniflare@4.20260426.0'], {
    ...APP,
    'src/worker.ts': `${BUILT} export default { fetch: async () => new Response(await result()) };`,
    'ask.js': `import { Miniflare } from 'miniflare';
      const worker = new Miniflare({ modules: true, scriptPath: 'out/worker.js', compatibilityDate: '2026-04-01', cf: false });
      console.log(await (await fetch(await worker.ready)).text());
      await worker.dispose();`,
  });

  test('a worker without Node compatibility serves a report', async () => {
    await app.run('report-locator build');
    await app.run(
      'esbuild src/worker.ts --bundle --format=esm --conditions=workerd,worker,browser --outdir=out',
    );
    expect(await app.run('node ask.js')).toBe(`${EXPECTED}\n`);
  });
});
