import Database from 'libsql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectError, failure, loadedOnly, open, paramsOf, project } from '../support/project.js';

const withParams = (params, top = {}, options = {}) =>
  open({ ...top, reports: { a: { module: './echo.js', params } } }, {}, options);
const MARCH_31 = { now: new Date('2026-03-31T12:00Z') };

test('takes its steps from left to right, wherever in the params it stands', async () => {
  const locator = withParams({
    today: '${date()}',
    steps: ['${date(-1 day)}', '${date(+2 weeks)}', '${date(-1 month)}', '${date( -1 year , +1 days )}'],
    range: { from: '${date(start of month, -1 month)}', to: '${date(start of month, -1 day)}' },
    starts: '${date(start of week)} ${date(start of quarter)} ${date(start of year)}T00:00',
    fallback: '${REPORT_DAY:-${date(-1 day)}}',
    escaped: '$${date()}',
  });
  expect(await paramsOf(locator, 'a', {}, MARCH_31)).toEqual({
    today: '2026-03-31',
    steps: ['2026-03-30', '2026-04-14', '2026-02-28', '2025-04-01'],
    range: { from: '2026-02-01', to: '2026-02-28' },
    starts: '2026-03-30 2026-01-01 2026-01-01T00:00',
    fallback: '2026-03-30',
    escaped: '${date()}',
  });
});

test("agrees with SQLite's calendar on every day around two leap years and a century", async () => {
  // SQLite runs on past the end of a shorter month, so the earlier of that day and the month's last is taken.
  const months = (n) =>
    `min(date(d, '${n} months'), date(d, 'start of month', '${n} months', '+1 month', '-1 day'))`;
  const STEPS = {
    '-1 day': "date(d, '-1 day')",
    '+9 weeks': "date(d, '+63 days')",
    '-1 month': months('-1'),
    '+13 months': months('+13'),
    '-1 year': months('-12'),
    'start of week': "date(d, '-6 days', 'weekday 1')",
    'start of quarter': "date(d, 'start of month', '-' || ((strftime('%m', d) - 1) % 3) || ' months')",
    'start of year, -1 day': "date(d, 'start of year', '-1 day')",
    'start of month, -1 month': "date(d, 'start of month', '-1 month')",
  };
  const locator = await withParams({ all: Object.keys(STEPS).map((steps) => `\${date(${steps})}`) });
  const sql = `with recursive days(d, n) as (values ('2023-12-01', 0), ('2099-12-01', 0), ('1999-12-01', 0)
    union all select date(d, '+1 day'), n + 1 from days where n < 500) select d, ${Object.values(STEPS)} from days`;
  const rows = new Database(':memory:').prepare(sql).raw().all();
  expect(rows.length).toBe(1503);
  for (const [day, ...expected] of rows)
    expect([day, (await paramsOf(locator, 'a', undefined, { now: new Date(day) })).all]).toEqual([
      day,
      expected,
    ]);
});

describe('today', () => {
  const params = { days: ['${date()}', '${date(-1 day)}'] };

  test.each([
    [undefined, '2026-03-28T23:30Z', '2026-03-28', '2026-03-27'],
    ['Europe/Berlin', '2026-03-28T22:59:59Z', '2026-03-28', '2026-03-27'],
    ['Europe/Berlin', '2026-03-28T23:00Z', '2026-03-29', '2026-03-28'],
    // The day before was 23 hours long, and in October it is 25.
    ['Europe/Berlin', '2026-03-29T22:00Z', '2026-03-30', '2026-03-29'],
    ['Europe/Berlin', '2026-10-25T22:59Z', '2026-10-25', '2026-10-24'],
    // This day has no midnight.
    ['America/Santiago', '2026-09-06T04:00Z', '2026-09-06', '2026-09-05'],
    ['Pacific/Kiritimati', '2025-12-31T10:00Z', '2026-01-01', '2025-12-31'],
  ])("in the call's zone %s at %s is %s", async (timeZone, time, ...days) => {
    const locator = withParams(params, timeZone && { timeZone: 'Pacific/Pago_Pago' });
    expect(await paramsOf(locator, 'a', {}, { timeZone, now: new Date(time) })).toEqual({ days });
  });

  test("is in the config's zone, and changes at midnight on a server that keeps running", async () => {
    const locator = await withParams(params, { timeZone: 'Asia/Tokyo' });
    onTestFinished(() => vi.useRealTimers());
    for (const [time, day] of [
      ['2026-01-31T14:59:59Z', '2026-01-31'],
      ['2026-01-31T15:00:00Z', '2026-02-01'],
    ]) {
      vi.setSystemTime(time);
      const all = [
        await paramsOf(locator, 'a'),
        locator.createReportSync('a').params,
        await locator.generate('a'),
      ];
      expect(all.map(({ days }) => days[0])).toEqual([day, day, day]);
    }
  });

  test.each([
    [{ timeZone: 'Europe/Berlni' }, 'timeZone'],
    [{ now: '2026-03-31' }, 'now'],
    [{ now: new Date('soon') }, 'now'],
  ])('cannot come from %j', async (options, path) => {
    expect(await failure(paramsOf(withParams(params), 'a', {}, options))).toMatchObject({
      code: 'PARAMS_INVALID',
      issues: [{ path }],
    });
  });
});

test('is shown as written by describe, gives way to a caller, and applies to an empty field', async () => {
  const locator = await open(`reports:
  back.\${matrix.n}:
    matrix: { n: [3] }
    module: ./echo.js
    params:
      from: \${date(-\${matrix.n} days)}
    schema: { properties: { from: { format: date } } }`);
  const form = (query) =>
    paramsOf(locator, 'back.3', new URLSearchParams(query), { coerce: 'form', ...MARCH_31 });
  expect([
    (await locator.describe('back.3')).params,
    await form('from='),
    await form('from=2020-01-01'),
  ]).toEqual([{ from: '${date(-3 days)}' }, { from: '2026-03-28' }, { from: '2020-01-01' }]);
});

test.each([
  [
    'reports:\n  a: { module: ./echo.js, params: { d: "${date(-1 mnth)}" } }',
    '2:40',
    'Did you mean "-1 month"?',
  ],
  [
    'reports:\n  a: { module: ./echo.js, params: { d: "${date(start of moth)}" } }',
    '2:40',
    'Did you mean "start of month"?',
  ],
  ['reports:\n  a: { module: ./echo.js, params: { d: "${date(1 day)}" } }', '2:40', 'A step is + or -'],
  [
    'reports:\n  a: { module: ./echo.js, params: { d: "${date(end of month)}" } }',
    '2:40',
    'Commas join steps',
  ],
  ['schema: {}', '1:1', 'Did you mean "schemas"?'],
  [
    'reports:\n  a: { module: ./echo.js, params: { d: "${date(+99999 years)}" } }',
    '2:40',
    'outside the years',
  ],
  ['reports:\n  a: { module: "./${date()}.js" }', '2:16', "only for a report's params"],
  [
    'services: { s: { module: ./echo.js, params: { d: "${date()}" } } }\nreports: { a: { module: ./echo.js, inject: { s: s } } }',
    '1:50',
    "only for a report's params",
  ],
  ['timeZone: Europe/Berlni\nreports: { a: ./echo.js }', '1:11', 'unknown timeZone'],
  ['locale: de_DE\nreports: { a: ./echo.js }', '1:9', 'unknown locale'],
])('%s is refused at its line', async (yaml, position, message) => {
  expectError(await failure(paramsOf(open(yaml), 'a')), 'CONFIG_INVALID', position, message);
});

loadedOnly("check validates it with today's value, and shows that", async () => {
  const locator = await open(
    'reports:\n  a:\n    module: ./echo.js\n    params: { ok: "${date()}", bad: "${date()}" }\n    schema: { properties: { ok: { format: date }, bad: { format: date-time } } }',
  );
  expect((await locator.check()).map(({ line, message }) => [line, message])).toEqual([
    [4, expect.stringMatching(/bad must be a date and time.* is the text "\d{4}-\d\d-\d\d"/)],
  ]);
});

loadedOnly.each([
  [['--now', '2026-03-31'], '2026-03-31'],
  [['--now', '2026-03-31', '--time-zone', 'Pacific/Pago_Pago'], '2026-03-31'],
  [['--now', '2026-03-31T23:30'], '2026-03-31'],
  [['--now', '2026-03-31T13:00Z'], '2026-04-01'],
  [['--now', '2026-03-31T13:00Z', '--time-zone', 'UTC'], '2026-03-31'],
  [['--now', '2026-02-30'], undefined],
  [['--now', '31.03.2026'], undefined],
  [['--time-zone', 'Mars'], undefined],
])('run %j', async (flags, day) => {
  const app = project({
    'reports.yaml':
      'timeZone: Pacific/Auckland\nreports: { a: { module: ./echo.js, params: { d: "${date()}" } } }',
  });
  const { code, stdout } = await app.cli('run', 'a', '-f', 'json', ...flags);
  expect([code, stdout && JSON.parse(stdout).d]).toEqual(day ? [0, day] : [2, '']);
});

loadedOnly('the flags of run hold for a report that is called through $locator', async () => {
  const app = project({
    'reports.yaml':
      'reports: { a: { module: ./echo.js, params: { d: "${date()}" } }, b: { module: ./b.js, inject: { reports: $locator } } }',
    'b.js': "export default ({ reports }) => ({ generate: () => reports.generate('a') })",
  });
  const { stdout } = await app.cli(
    'run',
    'b',
    '-f',
    'json',
    '--now',
    '2020-01-05T23:00Z',
    '--time-zone',
    'Asia/Tokyo',
  );
  expect(JSON.parse(stdout)).toEqual({ d: '2020-01-06' });
});
