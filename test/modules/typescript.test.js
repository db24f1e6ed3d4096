import { readdirSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { filesOfLayout, LAYOUTS } from '../support/typescript-layouts.js';

const run = async (app, flags = []) => JSON.parse((await app.node([...flags, 'run.mjs'])).stdout);

test.each(Object.keys(LAYOUTS))('%s', async (name) => {
  const [expected, files, flags] = LAYOUTS[name];
  const app = project(filesOfLayout(files));
  expect(await run(app, flags)).toEqual(
    expected instanceof RegExp ? expect.stringMatching(expected) : expected,
  );
});

test('the cache spares the compiler, and notices an edited base tsconfig and a file that an alias now prefers', async () => {
  const base = (...folders) => ({
    compilerOptions: { paths: { '@/*': folders.map((folder) => `./${folder}/*`) } },
  });
  const says = (text) => `export const which: string = '${text}';`;
  const app = project(
    filesOfLayout({
      'tsconfig.json': { extends: './base.json' },
      'base.json': base('first', 'second'),
      'second/a.ts': says('second'),
      'third/a.ts': says('third'),
      'src/report.ts': `import { which } from '@/a';
        export class R { generate() { return [which, Object.keys(require.cache).some((file) => file.endsWith('typescript.cjs'))]; } }`,
    }),
  );
  expect([await run(app), await run(app)]).toEqual([
    ['second', true],
    ['second', false],
  ]);
  app.write({ 'first/a.ts': says('first') });
  expect(await run(app)).toEqual(['first', true]);
  app.write({ 'base.json': base('third') });
  expect(await run(app)).toEqual(['third', true]);
});

test('an app that outlives a build is told to restart', async () => {
  const config = (type) => ({
    reports: { a: { module: './echo.js', schema: { properties: { x: { type } } } } },
  });
  const app = project({ 'reports.json': config('string') });
  const locator = await app.open({}, { built: true });
  const folder = readdirSync(app.dir).find((name) => name.startsWith('built'));
  rmSync(app.path(`${folder}/reports.gen`), { recursive: true });
  await expect(locator.createReport('a')).rejects.toThrow('restart the app');
});
