// The package as its checkers see it, and as other installers and crowded projects lay it out.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ECHO, exec, ROOT } from '../support/project.js';
import { gitUrl, host, NODES, TARBALL } from './install.js';

test.each([
  ['publint', 'run', TARBALL, '--strict'],
  ['attw', TARBALL],
])('%s finds nothing wrong', async (tool, ...args) => {
  const { code, stdout } = await exec(join(ROOT, 'node_modules/.bin', tool), args);
  expect(code, stdout).toBe(0);
});

describe('beside eslint 9, which has an older ajv', () => {
  const app = host([], {
    'echo.js': ECHO,
    'reports.yaml': `reports:
  a: { module: ./echo.js, schema: { properties: { day: { type: string, format: date, formatMinimum: 2020-01-01 } } } }`,
    'main.js': `const locator = await (await import(process.argv[2])).createLocator();
      for (const day of ['2025-03-04', '2019-03-04', '2025-02-30']) {
        console.log(await locator.createReport('a', { day }).then(() => 'ok', (error) => error.code));
      }`,
  });

  test('dates are checked: fresh, cached and built', async () => {
    await app.run(`rm -r node_modules package-lock.json; echo '{ "type": "module" }' > package.json
      npm install --prefer-offline --no-audit eslint@9; npm install --prefer-offline --no-audit ${TARBALL}`);
    for (const owner of ['report-locator', 'ajv-formats'])
      expect(existsSync(join(app.dir, 'node_modules', owner, 'node_modules/ajv'))).toBe(true);
    const printed = await app.run(
      'node main.js report-locator; node main.js report-locator; report-locator build; node main.js ./reports.gen.mjs',
    );
    expect(printed).toBe('ok\nPARAMS_INVALID\nPARAMS_INVALID\n'.repeat(3));
  });

  test.each(Object.keys(NODES))('import and require give one copy on Node %s', async (node) => {
    const script = `import('report-locator').then((imported) =>
      console.log(Object.entries(require('report-locator')).map(([name, value]) => value === imported[name]).join()))`;
    app.write({ 'both.cjs': script });
    expect(await app.run(`${NODES[node]} both.cjs`)).toBe('true,true,true,true,true\n');
  });
});

/** An app that includes the catalogue of a package, whose reports come from a dependency of its own. */
const WITH_CATALOGUE = (include) => ({
  'inner/package.json': {
    name: 'inner',
    version: '1.0.0',
    type: 'module',
    exports: { import: './index.js' },
  },
  'inner/index.js': ECHO,
  'shared/package.json': { name: 'shared', version: '1.0.0', dependencies: { inner: '1.0.0' } },
  'shared/reports.yaml': 'reports: { shared: { module: inner, params: { from: shared } } }',
  'app/typed.ts':
    'enum From { Here = "typed" } export class Typed { generate() { return { from: From.Here }; } }',
  'app/reports.yaml': `${include}
  typed: { module: ./typed.ts, schema: { properties: { day: { format: date } } } }`,
  'app/main.js': `const locator = await (await import(process.argv[2])).createLocator();
    for (const key of process.argv.slice(3)) console.log((await locator.generate(key, { day: '2025-03-04' })).from);`,
});
const PACK = 'npm pack --silent ./inner ./shared >&2; cd app';

const getRegistry = async (app) => (await app.run('npm config get registry')).trim();

async function getModernYarnSettings(app) {
  const registry = await getRegistry(app);
  return {
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    YARN_GLOBAL_FOLDER: join(app.dir, 'store'),
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
  };
}

const getYarn1Settings = async (app) => ({
  YARN_REGISTRY: await getRegistry(app),
  YARN_CACHE_FOLDER: join(app.dir, 'store'),
});

describe('under pnpm', () => {
  const app = host(['pnpm@10'], WITH_CATALOGUE('include: [node_modules/shared/reports.yaml]\nreports:'));

  test("an included catalogue finds its package's dependencies, loaded and built", async () => {
    const dependencies = { 'report-locator': `file:${TARBALL}`, shared: 'file:../shared-1.0.0.tgz' };
    const pnpm = { overrides: { inner: 'file:../inner-1.0.0.tgz' } };
    app.write({ 'app/package.json': { type: 'module', dependencies, pnpm } });
    const printed =
      await app.run(`${PACK}; pnpm install --store-dir ../store >&2; test ! -e node_modules/inner
      node main.js report-locator shared typed; pnpm exec report-locator build; node main.js ./reports.gen.mjs shared`);
    expect(printed).toBe('shared\ntyped\nshared\n');
  });
});

describe('under Yarn PnP', () => {
  const app = host(
    ['@yarnpkg/cli-dist@4'],
    WITH_CATALOGUE('reports:\n  own: { module: inner, params: { from: own } }'),
  );

  test('an import-only package is found, loaded and built', async () => {
    const dependencies = { 'report-locator': `file:${TARBALL}`, inner: 'file:../inner-1.0.0.tgz' };
    app.write({ 'app/package.json': { type: 'module', dependencies }, 'app/yarn.lock': '' });
    const env = await getModernYarnSettings(app);
    const script = `${PACK}; yarn install >&2; test -e .pnp.cjs
      yarn node main.js report-locator own typed; yarn report-locator build; yarn node main.js ./reports.gen.mjs own`;
    expect(await app.run(script, env)).toBe('own\ntyped\nown\n');
  });
});

/** Serves the app's repository.git for the length of a test, as plain files that git can clone. It returns the URL. */
async function serveRepository(app) {
  await app.run('git -C repository.git update-server-info');
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://127.0.0.1');
    const file = join(app.dir, pathname.replace('repository.git', 'repository.git/.git'));
    if (existsSync(file)) response.end(readFileSync(file));
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return `git+http://127.0.0.1:${server.address().port}/repository.git`;
}

// installed.test.js does the same with npm.
describe.each([
  ['yarn@1', 'yarn install', 'yarn --silent', getYarn1Settings],
  ['@yarnpkg/cli-dist@4', 'touch yarn.lock; yarn install', 'yarn', getModernYarnSettings],
  ['pnpm@10', 'pnpm install --store-dir ../store', 'pnpm exec', () => ({})],
])('%s installs a package that runs', (installer, install, execute, getSettings) => {
  const app = host([installer]);

  async function commitRepository() {
    const url = await gitUrl(join(app.dir, 'repository.git'));
    const commit = (await app.run('git -C repository.git rev-parse HEAD')).trim();
    const refusesFileUrls = installer.startsWith('@yarnpkg');
    return `${refusesFileUrls ? await serveRepository(app) : url}#${commit}`;
  }

  test.each(['tarball', 'git'])('from %s', { timeout: 900_000 }, async (from) => {
    const source = from === 'git' ? await commitRepository() : `file:${TARBALL}`;
    app.write({
      [`${from}/package.json`]: { type: 'module', dependencies: { 'report-locator': source } },
      [`${from}/reports.yaml`]: 'reports: { typed: ./typed.ts }',
      [`${from}/typed.ts`]: 'enum Word { Hi = "hi" } export class Typed { generate() { return Word.Hi; } }',
      // pnpm and modern Yarn build a git dependency only if the app allows it.
      'git/pnpm-workspace.yaml': { onlyBuiltDependencies: [`report-locator@${source}`] },
      'git/.yarnrc.yml': { approvedGitRepositories: ['http://127.0.0.1:*/repository.git'] },
    });
    const script = `cd ${from}; ${install} >&2; ${execute} report-locator run typed`;
    expect(await app.run(script, await getSettings(app))).toBe('hi\n');
  });
});

test('packing gives the repository its prepare script back', () => {
  const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(scripts.prepare).toBe('npm run build');
});
