import { AsyncLocalStorage } from 'node:async_hooks';
import { render, workbook } from 'report-locator';
import { describe, expect, test, vi } from 'vitest';
import { cursor, fail, KINDS, opened } from '../support/cursors.js';
import { expectError, failure, gate, open } from '../support/project.js';

async function toList(rows) {
  const list = [];
  for await (const row of rows) list.push(row);
  return list;
}

const STAFF = `currency: EUR
reports:
  plain: ./echo.js
  staff: { module: ./echo.js, columns: [name, boss.name, { key: bonus, type: money, total: sum }] }`;
const ada = { name: 'Ada', salary: 9000, bonus: '1.50', boss: { name: 'Bo', salary: 9900 } };

describe('columns', () => {
  test("the entry's columns leave a row no other field, and carry labels, types and the currency", async () => {
    const input = {
      title: 'Staff',
      columns: [{ key: 'name', label: 'Name', type: 'text' }],
      rows: [ada, {}],
    };
    const { rows, ...head } = await (await open(STAFF)).dataset('staff', {}, { input });
    expect(head).toEqual({
      title: 'Staff',
      columns: [
        { key: 'name', label: 'Name', type: 'text' },
        { key: 'boss.name', label: 'boss.name' },
        { key: 'bonus', label: 'bonus', type: 'money', currency: 'EUR', total: 'sum' },
      ],
    });
    expect(await toList(rows)).toEqual([
      { name: 'Ada', 'boss.name': 'Bo', bonus: '1.50' },
      { name: null, 'boss.name': null, bonus: null },
    ]);
  });

  test.each(['table', 'html', 'csv'])('a dataset is written as %s just as its report is', async (format) => {
    const locator = await open(STAFF);
    const lists = { columns: ['salary', 'bonus', 'boss.name', 'name'], rows: [[9000, 1.5, 'Bo', 'Ada']] };
    for (const input of [[ada, ada], lists]) {
      for (const columns of [undefined, ['bonus', 'name']]) {
        const options = { input, columns, currency: 'JPY' };
        expect(await render(await locator.dataset('staff', {}, options), { format })).toBe(
          await locator.display('staff', {}, { ...options, format }),
        );
      }
    }
  });

  test("the currency of an outer call wins over the config's, but not over the inner call's", async () => {
    const locator = await open(STAFF);
    const show = async (currency) =>
      render(await locator.dataset('staff', {}, { input: [ada], currency }), { currency: 'JPY' });
    expect([await show(undefined), await show('GBP')]).toEqual([
      expect.stringMatching(/ ¥2$/),
      expect.stringMatching(/ £1.50$/),
    ]);
    expect(await render(await locator.dataset('staff', {}, { input: [ada] }))).toMatch(/ €1.50$/);
  });

  test('without columns, a row is what its toJSON gives', async () => {
    const input = [{ secret: 1, toJSON: () => ({ id: 7 }) }];
    const { rows, ...head } = await (await open(STAFF)).dataset('plain', {}, { input });
    expect([head, await toList(rows)]).toEqual([{}, [{ id: 7 }]]);
  });

  test('a value that does not fit rejects in the first row, and fails the loop in a later one', async () => {
    const locator = await open(STAFF);
    const wrong = { bonus: 'n/a' };
    const early = await failure(locator.dataset('staff', {}, { input: [wrong] }));
    expectError(early, 'OUTPUT_INVALID', undefined, 'row 1, column "bonus"');
    const { rows } = await locator.dataset('staff', {}, { input: [ada, wrong] });
    expectError(await failure(toList(rows)), 'OUTPUT_INVALID', undefined, 'row 2, column "bonus"');
  });
});

test("the report's own display is not asked", async () => {
  const { rows } = await (await opened()).dataset(
    'a',
    {},
    { context: { input: () => [{ n: 1 }], display: fail } },
  );
  expect(await toList(rows)).toEqual([{ n: 1 }]);
});

test.each([
  ['text', 'dataset needs rows'],
  [{ rows: [], rowCount: 0 }, 'with the fields "rows", "rowCount"'],
  [Uint8Array.of(1), 'dataset needs rows'],
  [['line'].values(), 'item 1 is'],
  [workbook([]), 'the output is a workbook'],
])('the output %o is refused', async (input, part) => {
  expectError(
    await failure((await open(STAFF)).dataset('plain', {}, { input })),
    'OUTPUT_INVALID',
    undefined,
    part,
  );
});

describe.each(Object.keys(KINDS))('the life of a call that reads an %s', (kind) => {
  async function start(cursorOptions, options) {
    const source = cursor(kind, cursorOptions);
    const locator = await opened();
    const { rows } = await locator.dataset('a', {}, { context: { input: () => source.rows }, ...options });
    return { source, locator, rows };
  }

  test('it reads no further than it is asked, and has closed the cursor when a loop is left', async () => {
    const { source, rows } = await start();
    for await (const { n } of rows) if (n === 199) break;
    expect([source.read < 205, source.closed]).toEqual([true, 1]);
  });

  test('return closes rows that were never read', async () => {
    const { source, rows } = await start();
    await rows.return();
    expect(source.closed).toBe(1);
  });

  test('a second loop is refused, since it would find no rows', async () => {
    const { source, rows } = await start({ length: 3 });
    expect([await toList(rows), source.closed]).toEqual([[{ n: 0 }, { n: 1 }, { n: 2 }], 1]);
    expectError(await failure(toList(rows)), 'OUTPUT_INVALID', undefined, 'only once');
  });

  test('an abort closes the cursor, and fails the loop', async () => {
    const controller = new AbortController();
    const { source, rows } = await start({}, { signal: controller.signal });
    controller.abort(new Error('gone'));
    await vi.waitFor(() => expect(source.closed).toBe(1));
    await expect(toList(rows)).rejects.toThrow('gone');
  });

  test('dispose waits for a loop that is under way', async () => {
    const { locator, rows } = await start({ length: 50 });
    const [all] = await Promise.all([toList(rows), locator.dispose()]);
    expect(all).toHaveLength(50);
  });

  test('dispose closes rows that nobody has taken, and a later loop fails', async () => {
    const { source, locator, rows } = await start();
    await locator.dispose();
    expect([source.closed, (await failure(toList(rows))).code]).toEqual([1, 'DISPOSED']);
  });
});

test('around lasts until the rows are read, and each row is read in its async context', async () => {
  const [tenants, log, ended] = [new AsyncLocalStorage(), [], gate()];
  async function around({ method, context }, next) {
    await tenants.run(context, next);
    log.push(`${method} ended`);
    ended.release();
  }
  const locator = await open('reports: { a: ./echo.js }', {}, { around });
  async function* input() {
    for (let i = 0; i < 3; i++) yield { tenant: tenants.getStore() };
  }
  const { rows } = await locator.dataset('a', {}, { input: input(), context: 'acme' });
  await tenants.run('other', async () => {
    for await (const { tenant } of rows) log.push(tenant);
  });
  await ended.promise;
  expect(log).toEqual(['acme', 'acme', 'acme', 'dataset ended']);
});
