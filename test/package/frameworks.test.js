import { describe, expect, test } from 'vitest';
import { APP, BUILT, EXPECTED, loaded } from './app.js';
import { host, ourVersion } from './install.js';

describe('vitest', () => {
  const testOf = (head) => `import { expect, test } from 'vitest'; ${head}
    test('it', async () => expect(await result()).toBe(${JSON.stringify(EXPECTED)}));`;
  const app = host([ourVersion('vitest')], {
    ...APP,
    'src/built.test.ts': testOf(BUILT),
    'src/loaded.test.ts': testOf(loaded('{ importModule: (url) => import(url) }')),
  });

  test('built, and loaded with importModule', async () => {
    expect(await app.run('report-locator build; vitest run')).toMatch(/Tests +2 passed \(2\)/);
  });
});

describe('Vite SSR', () => {
  const app = host(['vite@8'], {
    ...APP,
    'src/built.ts': BUILT,
    'src/loaded.ts': loaded('{ importModule: (url) => import(/* @vite-ignore */ url) }'),
    'dev.js': `import { createServer } from 'vite';
      const vite = await createServer({ server: { middlewareMode: true, ws: false }, logLevel: 'error' });
      console.log(await (await vite.ssrLoadModule(process.argv[2])).result());
      await vite.close();`,
    'vite.config.js': 'export default { ssr: { noExternal: process.env.BUNDLE ? true : [] } };',
    'serve.js': "console.log(await (await import('./dist/built.js')).result());",
  });

  test.each(['built', 'loaded'])('the dev server, %s', async (entry) => {
    expect(await app.run(`report-locator build; node dev.js /src/${entry}.ts`)).toBe(`${EXPECTED}\n`);
  });

  test.each([
    ['external', ''],
    ['bundled', '1'],
  ])('a production build, with the package %s', async (_, BUNDLE) => {
    await app.run('report-locator build; vite build --ssr src/built.ts', { BUNDLE });
    expect(await app.run('node serve.js')).toBe(`${EXPECTED}\n`);
  });
});

describe('Next', () => {
  const route = (runtime) => `import { result } from '../../src/built';
    export const runtime = '${runtime}';
    export const dynamic = 'force-dynamic';
    export const GET = async () => new Response(await result());`;
  const { 'tsconfig.json': _, ...withoutTsconfig } = APP;
  const app = host(
    ['next@16', 'react@19', 'react-dom@19', 'typescript@5', '@types/node@20', '@types/react@19'],
    {
      ...withoutTsconfig,
      'tsconfig.json': {
        compilerOptions: { module: 'esnext', moduleResolution: 'bundler', strict: true, noEmit: true },
      },
      'src/built.ts': BUILT,
      'app/nodejs/route.ts': route('nodejs'),
      'app/edge/route.ts': route('edge'),
      'ask.js': `import { once } from 'node:events'; import { createServer } from 'node:http'; import next from 'next';
      const app = next({ dev: false, quiet: true });
      await app.prepare();
      const server = createServer(app.getRequestHandler()).listen(0, '127.0.0.1');
      await once(server, 'listening');
      for (const path of ['nodejs', 'edge'])
        console.log(await (await fetch('http://127.0.0.1:' + server.address().port + '/' + path)).text());
      process.exit();`,
    },
  );

  test.each(['--turbopack', '--webpack'])('next build %s, then a route on each runtime', async (flag) => {
    const env = { NEXT_TELEMETRY_DISABLED: '1' };
    await app.run(`report-locator build; next build ${flag}`, env);
    expect(await app.run('node ask.js', env)).toContain(`${EXPECTED}\n${EXPECTED}\n`);
  });
});
