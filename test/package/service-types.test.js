// `check --types` with the packages that teams use as services. Their types are generic, overloaded and recursive.
import { describe, expect, test } from 'vitest';
import { host } from './install.js';

const PACKAGES =
  'kysely@0.28 knex@3 pino@10 lru-cache@11 ioredis@6 type-fest@5 pg@8 @types/pg@8 @types/node@20'.split(' ');

const SOURCE = `import type { Redis } from 'ioredis';
import type { Knex } from 'knex';
import type { Generated, Kysely } from 'kysely';
import type { LRUCache } from 'lru-cache';
import type { Pool } from 'pg';
import type { Logger } from 'pino';
import type { JsonObject, JsonValue, PartialDeep, Tagged } from 'type-fest';
interface Order { id: number; total: number }
interface Tables { orders: { id: Generated<number>; total: number } }
export class Sales {
  constructor(readonly params: {
    kysely?: Kysely<Tables>; knex?: Knex; orders?: Knex<Order, Order[]>; log?: Logger; audit?: Logger<'audit'>;
    cache?: LRUCache<string, Order[]>; redis?: Redis; pool?: Pool;
    json?: JsonValue; object?: JsonObject; deep?: PartialDeep<{ a: { b: number[] } }>; id?: Tagged<string, 'Id'>;
  }) {}
  generate() { return []; }
}
export class Logs { constructor(readonly params: { log: Logger }) {} generate() { return []; } }
export class AnyTable<DB> { constructor(readonly params: { db: Kysely<DB> }) {} generate() { return []; } }
export const open = (): Kysely<Tables> => process.exit(9);`;

const RIGHT = `services:
  pool: { module: pg, export: Pool, params: { connectionString: x, max: 3 }, dispose: end }
  dialect: { module: kysely, export: PostgresDialect, inject: { pool: pool } }
  kysely: { module: kysely, export: Kysely, inject: { dialect: dialect }, params: { log: [error] } }
  typed: { module: ./src/all.ts, export: open }
  knex: { module: knex, factory: true, params: { client: pg, connection: { host: x, port: 1 }, pool: { max: 2 } } }
  knex2: { module: knex, export: knex, factory: true, params: { client: pg, connection: "\${U:-x}" } }
  log: { module: pino, factory: true, params: { level: info, redact: [a], transport: { target: x, options: { a: 1 } } } }
  log2: { module: pino, export: pino, factory: true }
  cache: { module: lru-cache, export: LRUCache, params: { max: 10, ttl: 5 } }
  redis: { module: ioredis, export: Redis, params: { host: x, port: 1 } }
  redis2: { module: ioredis, positional: [port, host], params: { host: x, port: 1 } }
  redis3: { module: ioredis, positional: [url], params: { url: x } }
  redis4: ioredis
reports:
  t: { abstract: true, module: ./src/all.ts, export: Sales }
  all:
    extends: t
    inject: { kysely: kysely, knex: knex, orders: knex2, log: log, audit: log2, cache: cache, redis: redis, pool: pool }
    params: { json: { a: [1, { b: null }] }, object: { a: [x] }, deep: { a: { b: [1] } }, id: x }
  plain: { extends: t, params: { json: 1 }, inject: { redis: redis2, log: log2 } }
  generic: { module: ./src/all.ts, export: AnyTable, inject: { db: typed } }
  generic2: { module: ./src/all.ts, export: AnyTable, inject: { db: kysely } }
`;

const WRONG = `include: [reports.yaml]
services:
  redis: { params: { hots: x, port: one } }
  cache: { unset: [max, ttl] }
  knex: { params: { clinet: pg } }
  kysely: { inject: { dialect: pool } }
reports:
  swapped: { extends: t, inject: { kysely: knex, log: cache, cache: log } }
  values: { extends: t, params: { object: [1] } }
  forgotten: { module: ./src/all.ts, export: Logs }`;

describe.each(['typescript@5', 'typescript@7'])('with %s', (compiler) => {
  const compilerOptions = { module: 'nodenext', target: 'es2022', strict: true, types: ['node'] };
  const app = host([compiler, ...PACKAGES], {
    'tsconfig.json': { compilerOptions, include: ['src'] },
    'src/all.ts': SOURCE,
    'reports.yaml': RIGHT,
    'wrong.yaml': WRONG,
  });

  test('a right config raises no alarm', async () => {
    expect(await app.run('report-locator check --types --strict 2>&1')).toBe('No problems in 4 reports.\n');
  });

  test('each mistake is found', async () => {
    const printed = await app.run('report-locator check --types --strict --json -c wrong.yaml || true');
    expect(JSON.parse(printed).map(({ message }) => message)).toEqual(
      [
        'the param "dialect" needs Dialect, but the service "pool" is Pool.',
        'configures "clinet", but knex takes no such param. Did you mean "client"?',
        'LRUCache requires "max" or "maxSize",',
        'the param "port" needs number',
        'configures "hots", but Redis takes no such param. Did you mean "host"?',
        'the param "kysely" needs Kysely<Tables>',
        'the param "log" needs Logger',
        'the param "cache" needs LRUCache<string, Order[]',
        'the param "object" needs JsonObject',
        'Logs requires "log", but the entry does not inject it. Did you mean to inject "log"?',
      ].map((part) => expect.stringContaining(part)),
    );
  });
});
