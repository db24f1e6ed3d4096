import { Report, render } from 'report-locator';
import { expect, test } from 'vitest';
import { expectError, failure, open } from '../support/project.js';

test.each([
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-2+3', "'-2+3"],
  ['@SUM(A1)', "'@SUM(A1)"],
  [' =1', "' =1"],
  ['\t=1', `"'\t=1"`],
  ['＝1', "'＝1"],
  [-5, '-5'],
  ['-5.25', '-5.25'],
  ['-1,234.56', '"-1,234.56"'],
  ['-80,00', '"-80,00"'],
  ['-12.5%', '-12.5%'],
  ['-$1,234.50', '"-$1,234.50"'],
  ['-1\u202f234,50\u00a0€', '"-1\u202f234,50\u00a0€"'],
  ['-$A$1', "'-$A$1"],
  ['-1%+A1', "'-1%+A1"],
  ['-1 A1', "'-1 A1"],
  ['-1,2\n=1', `"'-1,2\n=1"`],
  ['\\.', '"\\."'],
  ['a,"b"\nc', '"a,""b""\nc"'],
  ['a;=1', '"a;=1"'],
  ['\x1b[2J', '\\u001b[2J'],
  [null, '""'],
  [new Date(0), '1970-01-01T00:00:00.000Z'],
  [{ a: [1] }, '"{""a"":[1]}"'],
])('the CSV cell %j', async (value, cell) => {
  expect(await render([{ '=x': value }], { format: 'csv' })).toBe(`'=x\n${cell}`);
});

test('a table lines up wide characters and numbers, and shows control characters', async () => {
  const rows = [
    { name: '東京', n: 5 },
    { name: 'e\u0301👩‍👩‍👧', n: 1200 },
    { name: '\x07', extra: true },
  ];
  expect((await render({ title: 'a\nb', rows })).split('\n')).toEqual([
    'a\\u000ab',
    '',
    'name       n  extra',
    '------  ----  -----',
    '東京       5',
    'e\u0301👩‍👩‍👧     1200',
    '\\u0007        true',
  ]);
});

test('HTML escapes titles, headings, cells and other values', async () => {
  const text = `<b a="'">&`;
  const html = await render({ title: text, rows: [{ [text]: text }] }, { format: 'html' });
  expect(html.split('&lt;b a=&quot;&#39;&quot;&gt;&amp;')).toHaveLength(4);
  expect(await render(['<b>'], { format: 'html' })).toBe('<pre>[\n  &quot;&lt;b&gt;&quot;\n]</pre>');
});

test.each([
  ['<b>\n', 'html', '<b>\n'],
  [{ total: 1 }, 'table', '{\n  "total": 1\n}'],
  [{ rows: [], total: 1 }, 'csv', '{\n  "rows": [],\n  "total": 1\n}'],
  [[], 'table', '(no rows)'],
  [
    { columns: ['b', { key: 'a', label: 'A' }], rows: [{ a: 1, b: 2, c: 3 }, [4, 5]] },
    'csv',
    'b,A\n2,1\n4,5',
  ],
  [{ columns: ['constructor', 'a'], rows: [{ a: 1 }] }, 'csv', 'constructor,a\n,1'],
  [['\x9b', 10n], 'json', '[\n  "\\u009b",\n  "10"\n]'],
  [undefined, 'json', 'null'],
])('%o as %s', async (output, format, text) => {
  expect(await render(output, { format })).toBe(text);
});

test('an unknown format', async () => {
  expectError(
    await failure(render([], { format: 'cvs' })),
    'PARAMS_INVALID',
    undefined,
    'Did you mean "csv"?',
  );
});

test("display uses the report's own method, which for a Report is render", async () => {
  const locator = await open('reports:');
  locator.register('own', () => ({
    generate: () => 1,
    display: (output, { format }) => `${output} as ${format}`,
  }));
  locator.register(
    'base',
    class extends Report {
      generate = () => [this.params];
    },
  );
  expect(await locator.display('own', {}, { format: 'markdown' })).toBe('1 as markdown');
  expect(await locator.display('base', { a: 1 }, { format: 'csv' })).toBe('a\n1');
});
