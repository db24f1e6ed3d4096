import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT, temporaryFolder, writeFiles } from '../support/project.js';
import { install, must, ourVersion, TARBALL } from './install.js';
import { followPage } from './transcript.js';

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

test("the README's example prints what it says, before and after each edit", async () => {
  const { dir, text } = fromPage('README.md', '');
  const { printed, actual } = await followPage(text, { cwd: dir });
  expect([actual, actual.length]).toEqual([printed, 3]);
});

test('the page on choosing the class gets the classes that it names, and prints what explain does', async () => {
  const { dir, text } = fromPage('docs/choosing.md', '', 'Why did I get');
  const paths = ['tax/general.ts', 'tax/CA.ts', 'audit/general.ts', 'acme/tax.ts'];
  const calls = [...text.matchAll(/^await (.*); \/\/ ([\w/.]+)/gm)];
  writeFiles(dir, {
    ...Object.fromEntries(paths.map((path) => [path, `export default class { path = '${path}'; }`])),
    'main.js': `import { createLocator } from 'report-locator'; const locator = await createLocator();
      console.log(${calls.map(([, call]) => `(await ${call}).path`)});`,
  });
  expect(await must(dir, 'node', 'main.js')).toBe('tax/general.ts tax/CA.ts acme/tax.ts\n');
  const { printed, actual } = await followPage(text, { cwd: dir });
  expect(actual).toEqual(printed);
});

test('a preview of many rows says that there are more, and shows no total', async () => {
  const { dir, text } = recipe('A preview');
  const { printed, actual } = await followPage(text, { cwd: dir });
  expect(actual).toEqual(printed);
  writeFiles(dir, {
    'reports.yaml':
      'reports: { sales: { module: ./endless.js, columns: [{ key: n, type: number, total: sum }] } }',
    'endless.js': 'export default () => ({ async *generate() { for (let n = 1; ; n++) yield { n }; } });',
  });
  expect(await must(dir, 'node', 'preview.js')).toMatch(
    />200<\/td><\/tr>\n<\/tbody>\n<\/table>\n<p>There are more rows/,
  );
});

test("the README's first commands", async () => {
  expect(await fromPage('README.md', 'Install').shell()).toContain('Hello, world!');
});

test('testing with vitest', async () => {
  expect(await recipe('Testing with vitest').shell()).toContain('3 passed');
});

test('a bundle for any host', async () => {
  expect(await recipe('A bundle for any host').shell()).toBe(TABLE);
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
