import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { ROOT, temporaryFolder } from '../support/project.js';
import { host, must, POSTGRES, TARBALL } from './install.js';
import { findFreePort } from './postgres.js';
import { followPage } from './transcript.js';

const read = (page) => readFileSync(join(ROOT, 'docs', page), 'utf8');
const [recipeFiles, ...recipes] = read('recipes.md').split(/^## /m);
const recipe = (heading) => recipes.find((one) => one.startsWith(heading));
const tools = host(['pg-boss@10', 'pnpm@10', 'winston@3']);

/** Makes an empty folder, with the tarball beside it. */
function emptyFolder() {
  const top = temporaryFolder();
  onTestFinished(() => rmSync(top, { recursive: true, force: true }));
  cpSync(TARBALL, join(top, `report-locator-${manifest.version}.tgz`));
  mkdirSync(join(top, 'shop'));
  return join(top, 'shop');
}

async function createDatabase(name) {
  await must(ROOT, 'psql', `${POSTGRES}/postgres`, '-c', `create database ${name}`);
  return `${POSTGRES}/${name}`;
}

async function expectAsPrinted(text, options) {
  const { printed, actual } = await followPage(text, options);
  expect(actual).toEqual(printed);
}

/** The guide shows November 2026 as last month. This maps its days to those of the real last month. */
function daysOfLastMonth() {
  const first = new Date(
    `${new Date().toLocaleDateString('sv-SE', { timeZone: 'Europe/Berlin' }).slice(0, 7)}-01`,
  );
  const [year, month] = new Date(first - 1).toISOString().split('-');
  return { '2026-11-': `${year}-${month}-`, '/11/2026': `/${month}/${year}` };
}

test("the guide's server has at most 50 lines", () => {
  const [, code] = /^\/\/ src\/server\.ts\n(.*?)^```/ms.exec(read('guide.md'));
  expect(code.trimEnd().split('\n').length).toBeLessThanOrEqual(50);
});

test('the guide, in an empty folder', async () => {
  const replacements = {
    ...daysOfLastMonth(),
    'postgres://localhost/shop': await createDatabase('shop'),
    3000: String(await findFreePort()),
  };
  await expectAsPrinted(read('guide.md'), { cwd: emptyFolder(), replacements });
});

test('a report made of others', () =>
  expectAsPrinted(recipeFiles + recipe('A report made of others'), { cwd: tools.dir }));

test.each(['A catalogue of loggers', 'Tracing with OpenTelemetry', 'OpenAPI'])('%s', (heading) =>
  expectAsPrinted(recipeFiles + recipe(heading), { cwd: tools.dir }),
);

describe('NestJS', () => {
  const packages = ['common', 'core', 'testing', 'platform-express'].map((name) => `@nestjs/${name}@11`);
  const tooling = ['typescript@5', 'jest@29', 'ts-jest@29', '@types/jest@29', '@types/node@20'];
  const app = host([...packages, 'reflect-metadata', 'rxjs', ...tooling], {
    'tsconfig.json': {
      compilerOptions: {
        ...{ module: 'nodenext', target: 'es2023', strict: true, skipLibCheck: true, isolatedModules: true },
        ...{ experimentalDecorators: true, emitDecoratorMetadata: true, outDir: 'dist' },
      },
      include: ['src'],
    },
    'src/main.ts': `import { NestFactory } from '@nestjs/core';
      import { OrdersService } from './orders.service';
      import { ReportsModule } from './reports.module';
      function* failing() { for (let year = 0; year < 50_000; year++) yield { year }; throw new Error('mine'); }
      NestFactory.create(ReportsModule, { logger: false }).then(async (app) => {
        app.use((request: { user?: object }, _: unknown, next: () => void) => { request.user = { name: 'bo' }; next(); });
        await app.listen(0, '127.0.0.1');
        for (const path of ['my-orders?year=2024', 'my-orders?year=x', 'other', 'my-orders/csv', 'my-orders/csv?year=x']) {
          const response = await fetch((await app.getUrl()) + '/reports/' + path);
          console.log(response.ok ? await response.text() : response.status);
        }
        Object.assign(app.get(OrdersService), { find: failing });
        const cut = await fetch((await app.getUrl()) + '/reports/my-orders/csv');
        console.log(await cut.text().then(() => 'looks whole', () => 'cut'));
        await app.close();
      });`,
  });

  test('the recipe, and then its compiled server', async () => {
    await app.run('npm pkg delete type');
    await expectAsPrinted(recipe('NestJS'), { cwd: app.dir });
    expect(await app.run('tsc && node dist/main.js')).toBe(
      '[{"customer":"bo","year":2024}]\n400\n404\ncustomer,year\nbo,2026\n400\ncut\n',
    );
  });
});

test('a cursor from pg', () =>
  expectAsPrinted(recipe('A cursor from pg'), {
    cwd: tools.dir,
    env: { DATABASE_URL: `${POSTGRES}/postgres` },
  }));

test('a batch on several machines', async () => {
  const env = { DATABASE_URL: await createDatabase('queue') };
  await expectAsPrinted(recipeFiles + recipe('A batch on several machines'), { cwd: tools.dir, env });
});

test('a pnpm monorepo', async () => {
  const env = { PATH: `${join(tools.dir, 'node_modules/.bin')}:${process.env.PATH}` };
  await expectAsPrinted(recipe('A pnpm monorepo'), { cwd: emptyFolder(), env });
});
