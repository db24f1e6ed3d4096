import { render } from 'report-locator';
import { expect, test } from 'vitest';
import { expectError, failure, spyOnWarnings } from '../support/project.js';

const ROW = { id: 7, secret: 'hash', customer: { name: 'Ann', since: new Date(0) }, tags: ['a'] };
const json = async (output, columns) => JSON.parse(await render(output, { format: 'json', columns }));

test.each(['table', 'csv', 'json', 'html'])(
  '%s has only the chosen columns, from any source',
  async (format) => {
    const long = Array(1200).fill(ROW);
    for (const output of [[ROW], long, long.values(), { columns: ['secret', 'id'], rows: [ROW] }]) {
      const text = await render(output, { format, columns: ['customer.name', 'id'] });
      expect([/Ann.*7/s.test(text), /secret|hash|since/.test(text)]).toEqual([true, false]);
    }
  },
);

test("a chosen column is laid over the Dataset's", async () => {
  const output = {
    columns: [
      { key: 'id', label: 'No.' },
      { key: 'sum', label: 'Sum', type: 'money', currency: 'EUR' },
    ],
    rows: [{ id: 1, sum: 2, more: 3 }],
  };
  const columns = [{ key: 'sum', currency: 'USD', type: undefined }, 'more', 'id'];
  expect(await render(output, { columns })).toBe('  Sum  more  No.\n-----  ----  ---\n$2.00     3    1');
});

test('JSON keeps its shape, and the values of columns without a type', async () => {
  const columns = ['tags', { key: 'id', label: 'No.', type: 'text' }, 'absent'];
  const rows = [{ tags: ['a'], id: '7', absent: null }];
  expect(await json([ROW], columns)).toEqual(rows);
  expect(await json({ title: 'T', rows: [ROW].values() }, columns)).toEqual({ title: 'T', rows });
  expect(await json({ columns: ['id', 'secret'], rows: [ROW] }, columns)).toEqual({ columns, rows });
});

test("a Dataset's own columns leave JSON rows whole and unchanged, but their types apply", async () => {
  const columns = [
    { key: 'customer.since', type: 'date' },
    { key: 'absent', type: 'date' },
  ];
  const customer = { name: 'Ann', since: '1970-01-01' };
  expect(await json({ columns, rows: [ROW, 5] })).toEqual({ columns, rows: [{ ...ROW, customer }, 5] });
  expect(ROW.customer.since).toEqual(new Date(0));
  const ofDriver = { columns: [{ name: 'id', type: 3 }], rows: [[1]] };
  expect(await json(ofDriver)).toEqual(ofDriver);
});

test("a row that is a list follows the Dataset's columns, or else the chosen ones", async () => {
  const output = { columns: ['a', 'b', 'c'], rows: [[1, 2, 3]] };
  expect(await render(output, { format: 'csv', columns: ['c', 'a'] })).toBe('c,a\n3,1');
  expect(await json(output, ['c', 'a'])).toEqual({ columns: ['c', 'a'], rows: [[3, 1]] });
  expect(await render([[1, 2]], { format: 'csv', columns: ['x', 'y'] })).toBe('x,y\n1,2');
  expectError(await failure(json(output, ['d'])), 'OUTPUT_INVALID', undefined, 'have no "d"');
  expectError(await failure(json([[1, 2]], ['x'])), 'OUTPUT_INVALID', undefined, 'row 1 has 2 cells');
});

test('no rows still give a header', async () => {
  expect(await render([].values(), { format: 'csv', columns: ['a', 'b'] })).toBe('a,b');
});

test.each(['csv', 'json'])('a misspelt column gets a warning in %s', async (format) => {
  const warnings = spyOnWarnings();
  await render([ROW], { format, columns: ['tgas'] });
  expect(warnings).toEqual([expect.stringContaining('Did you mean "tags"?')]);
});

test.each(['table', 'json'])(
  'what is not rows is refused in %s, since it would show every field',
  async (format) => {
    for (const output of [{ rows: [ROW], rowCount: 1 }, [ROW, null]]) {
      const error = await failure(render(output, { format, columns: ['id'] }));
      expectError(error, 'OUTPUT_INVALID', undefined, '"columns" needs rows');
    }
  },
);

test.each([[[]], [[{ label: 'No.' }]]])('the option %j is refused', async (columns) => {
  expect((await failure(json([ROW], columns))).issues[0].path).toBe('columns');
});
