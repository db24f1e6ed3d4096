// A server of node:http, with no framework.

import { describe, expect, test } from 'vitest';
import { writeFiles } from '../support/project.js';
import { host, must } from './install.js';

const { dir } = host([], {
  'reports.yaml': `services:
  orders: ./src/orders.ts
reports:
  sales:
    module: ./src/sales.ts
    input: { service: orders, method: ofYear }
    meta: { group: Sales }
    schema:
      properties: { year: { type: integer, default: 2025 } }
      additionalProperties: false
  sales.2025: { extends: sales, params: { year: 2025 }, fixed: [year] }`,
  'src/orders.ts': `const ORDERS: Record<string, number[]> = { acme: [120, 80], globex: [7] };

export class Orders {
  async ofYear({ year }: { year: number }, { tenant }: { tenant: string }) {
    return year === 2025 ? ORDERS[tenant] : [];
  }
}`,
  'server.js': `import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { createLocator, LocatorError } from 'report-locator';

const locator = await createLocator({ watch: true });
const tenants = new Map([['Bearer a', 'acme'], ['Bearer g', 'globex']]);

export const server = createServer(async (request, response) => {
  const json = (status, value) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
  try {
    const tenant = tenants.get(request.headers.authorization);
    if (!tenant) return response.writeHead(401).end();
    const url = new URL(request.url, 'http://localhost');
    const key = decodeURIComponent(url.pathname.slice(1));
    if (key === '') return json(200, locator.list());
    if (!locator.has(key)) return response.writeHead(404).end();
    const { body, headers } = await locator.download(key, url.searchParams, { coerce: 'form', context: { tenant } });
    await pipeline(body, response.writeHead(200, headers));
  } catch (error) {
    if (response.headersSent) return console.error(error); // pipeline has cut the connection
    if (error instanceof LocatorError && error.code === 'PARAMS_INVALID') return json(400, error.issues);
    console.error(error);
    response.writeHead(500).end();
  }
});
server.on('close', () => locator.dispose()).listen(process.env.PORT ?? 3000, '127.0.0.1');`,
  'src/sales.ts': `import { Report } from 'report-locator';
export class Sales extends Report<{ year: number }, number[]> {
  generate(amounts: number[]) { return [{ year: this.params.year, total: amounts.reduce((sum, amount) => sum + amount, 0) }]; }
}`,
});

describe('an HTTP handler', () => {
  /** Sends all requests, each `[token, path]`, at once. */
  async function answers(requests) {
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
