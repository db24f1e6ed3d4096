// A download that fails must never reach a client as a whole file.

import { describe, expect, test } from 'vitest';
import { host } from './install.js';

describe.each(['1', '2'])('behind cors() in @hono/node-server %s', (version) => {
  const app = host(['hono@4', `@hono/node-server@${version}`], {
    'reports.yaml': 'reports: { a: ./a.js }',
    'a.js': `export default ({ failAt }) => ({ async *generate() {
      for (let n = 0; n !== failAt; n++) yield { n };
      throw new Error('lost');
    } });`,
    'main.js': `import { once } from 'node:events'; import { setTimeout as sleep } from 'node:timers/promises';
      import { serve } from '@hono/node-server'; import { Hono } from 'hono'; import { cors } from 'hono/cors';
      import { createLocator } from 'report-locator';
      const locator = await createLocator();
      const app = new Hono().use(cors()).get('/:method/:fault', async (c) => {
        const [{ method, fault }, controller] = [c.req.param(), new AbortController()];
        const result = await locator[method]('a', { failAt: Number(fault) }, { format: 'csv', signal: controller.signal });
        if (fault === 'abort') controller.abort();
        await sleep(10);
        return new Response(result.body ?? result, { headers: result.headers });
      });
      const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' });
      await once(server, 'listening');
      for (const path of ['download', 'stream'].flatMap((method) => ['abort', 5, 1500, 2500].map((fault) => method + '/' + fault))) {
        const answer = fetch('http://127.0.0.1:' + server.address().port + '/' + path).then(async (one) => [one.status, await one.text()]);
        if ((await answer.catch(() => []))[0] === 200) console.log(path, 'looks whole');
      }
      console.log('done');
      process.exit();`,
  });

  test('a failure or an abort breaks the response, however early it comes', async () => {
    expect(await app.run('node main.js')).toMatch(/^(?!.*looks whole).*done\n$/s);
  });
});
