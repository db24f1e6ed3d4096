import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { exec, ROOT, temporaryFolder, writeFiles } from '../support/project.js';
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

test("the README's example prints what it says, and so does its error", async () => {
  const { dir, text } = fromPage('README.md', '');
  const { printed, actual } = await followPage(text, { cwd: dir });
  expect([actual, actual.length]).toEqual([printed, 1]);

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

describe('an HTTP handler', () => {
  /** Sends all requests, each `[token, path]`, at once. */
  async function answers(requests) {
    const { dir } = recipe('An HTTP handler');
    writeFiles(dir, {
      'client.js': `import { once } from 'node:events'; import { server } from './server.js';
      if (!server.listening) await once(server, 'listening');
      const answers = await Promise.all(${JSON.stringify(requests)}.map(async ([token, path]) => {
        const headers = { authorization: 'Bearer ' + token };
        const response = await fetch('http://127.0.0.1:' + server.address().port + '/' + path, { headers });
        return response.status + ' ' + (await response.text());
      }));
      console.log(JSON.stringify(answers));
      server.close();`,
    });
    return JSON.parse(await must({ cwd: dir, env: { PORT: '0' } }, process.execPath, 'client.js'));
  }

  test('serves a report, a mistake and a menu', async () => {
    const paths = ['sales?year=2024', 'sales?year=x', 'constructor', 'sales?year=', ''];
    expect(await answers(paths.map((path) => ['a', path]))).toEqual([
      '200 year,total\n2024,0',
      '400 [{"path":"year","message":"must be an integer, but is the text \\"x\\"."}]',
      '404 ',
      '200 year,total\n2025,200',
      '200 [{"key":"sales","meta":{"group":"Sales"}},{"key":"sales.2025","meta":{"group":"Sales"}}]',
    ]);
  });

  test('keeps two tenants apart', async () => {
    const tokens = [...'ag'.repeat(50)];
    expect(await answers(tokens.map((token) => [token, 'sales.2025']))).toEqual(
      tokens.map((token) => `200 year,total\n2025,${token === 'a' ? 200 : 7}`),
    );
  });

  test('lets a query choose neither the tenant nor a fixed param', async () => {
    const paths = ['sales?tenant=acme', 'sales?context=acme', 'sales.2025?year=2024'];
    expect(await answers([...paths.map((path) => ['g', path]), ['x', 'sales']])).toEqual([
      expect.stringMatching(/^400 .*"path":"tenant"/),
      expect.stringMatching(/^400 .*"path":"context"/),
      expect.stringMatching(/^400 .*"path":"year".*is fixed/),
      '401 ',
    ]);
  });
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
