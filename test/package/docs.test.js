import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { exec, ROOT, temporaryFolder, writeFiles } from '../support/project.js';
import { install, must, ourVersion, TARBALL } from './install.js';

const top = temporaryFolder();
const tools = ['vitest', 'esbuild', 'typescript'].map(ourVersion);
beforeAll(async () => void (await install(join(top, 'installed'), TARBALL, ...tools)));
afterAll(() => rmSync(top, { recursive: true, force: true }));

/**
 * A project made from sections of a page ('' is the text before the first heading). A code block whose first
 * line is a comment with a path is that file, and `sh` blocks are what `shell` runs.
 */
function fromPage(page, ...headings) {
  const [intro, ...sections] = readFileSync(join(ROOT, page), 'utf8').split(/^## /m);
  const text = headings
    .map((heading) => (heading ? sections.find((one) => one.startsWith(heading)) : intro))
    .join('');
  const blocks = [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)];
  const dir = mkdtempSync(join(top, 'page-'));
  writeFiles(dir, { 'package.json': { type: 'module' } });
  symlinkSync(join(top, 'installed/node_modules'), join(dir, 'node_modules'));
  for (const [, , code] of blocks) {
    const name = /^(?:#|\/\/) (\S+)\n/.exec(code)?.[1];
    if (name) writeFiles(dir, { [name]: code });
  }
  const script = blocks.flatMap(([, language, code]) => (language === 'sh' ? code : [])).join('');
  return { dir, text, shell: () => must(dir, 'bash', '-ec', script) };
}

const recipe = (heading) => fromPage('docs/recipes.md', '', heading);
const TABLE = 'year  total\n----  -----\n2025    200\n';

test("the README's example prints what it says, and so does its error", async () => {
  const { dir, text } = fromPage('README.md', '');
  const printed = await exec(process.execPath, ['main.mjs'], { cwd: dir, env: { FORCE_COLOR: '0' } });
  expect([printed.code, `// ${printed.stdout}`]).toEqual([0, /^\/\/ SalesReport.*\n/m.exec(text)[0]]);

  writeFiles(dir, {
    'reports.yaml': readFileSync(join(dir, 'reports.yaml'), 'utf8').replace(/sales\.mjs.*/, 'slaes.mjs'),
  });
  const { stdout } = await exec('npx', ['report-locator', 'check'], { cwd: dir });
  expect(fromPage('README.md', 'What it does').text).toContain(
    `\`\`\`\n${stdout.replace(/^(?=.)/gm, '  ')}  \`\`\``,
  );
});

test("the README's first commands", async () => {
  expect(await fromPage('README.md', 'Install').shell()).toContain('Hello, world!');
});

test('testing with vitest', async () => {
  expect(await recipe('Testing with vitest').shell()).toContain('3 passed');
});

test('an HTTP handler', async () => {
  const { dir } = recipe('An HTTP handler');
  writeFiles(dir, {
    'client.js': `import { once } from 'node:events'; import { server } from './server.js';
      if (!server.listening) await once(server, 'listening');
      for (const path of ['sales?year=2024', 'sales?year=x', 'constructor']) {
        const response = await fetch('http://127.0.0.1:' + server.address().port + '/' + path);
        console.log(response.status + ' ' + (await response.text()));
      }
      server.close();`,
  });
  expect((await exec(process.execPath, ['client.js'], { cwd: dir, env: { PORT: '0' } })).stdout).toBe(
    '200 year,total\n2024,0\n400 [{"path":"year","message":"must be an integer, but is the text \\"x\\"."}]\n404 \n',
  );
});

test('source in development, dist in production', async () => {
  const { dir, shell } = recipe('Source in development');
  expect(await shell()).toBe(TABLE + TABLE);
  rmSync(join(dir, 'src'), { recursive: true });
  expect(await must(dir, 'bash', '-c', 'REPORTS_DIR=dist npx report-locator run sales')).toBe(TABLE);
});

test('bundling with esbuild, and running the bundle on its own', async () => {
  const { dir, shell } = recipe('Bundling with esbuild');
  expect(await shell()).toBe(TABLE);
  const alone = join(top, 'alone');
  cpSync(join(dir, 'out'), alone, { recursive: true });
  const yaml = readFileSync(join(alone, 'reports.yaml'), 'utf8');
  const schema = {
    properties: { year: { default: 2025 }, a: { format: 'date', minLength: 1 }, b: { const: [1] } },
  };
  writeFiles(alone, {
    'package.json': {},
    'reports.yaml': 'include: [a.yaml, b.json]',
    'a.yaml': yaml,
    'b.json': { reports: { sales: { schema } } },
  });
  // The second run takes its validator from the cache.
  for (let run = 0; run < 2; run++) expect(await must(alone, process.execPath, 'app.mjs')).toBe(TABLE);
});
