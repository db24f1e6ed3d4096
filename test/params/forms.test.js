import { describe, expect, test } from 'vitest';
import { failure, loadedOnly, open, paramsOf, project } from '../support/project.js';

describe('a form', () => {
  const properties = {
    ids: { type: 'array', items: { type: 'integer' } },
    tags: { type: 'array' },
    either: { type: ['string', 'array'] },
    all: { type: 'boolean' },
    note: { type: 'string' },
    year: { type: 'integer' },
    top: { type: 'integer', default: 3 },
    from: { format: 'date' },
    boxes: { anyOf: [{ type: 'boolean' }, { type: 'array', items: { type: 'boolean' } }] },
    at: { format: 'iso-date-time' },
    time: { anyOf: [{ type: 'null' }, { type: 'string', format: 'iso-time' }] },
    instant: { format: 'date-time' },
  };
  const opened = () =>
    open({ reports: { a: { module: './echo.js', params: { year: 2025 }, schema: { properties } } } });

  test('is converted only where the schema refuses its text', async () => {
    const locator = await opened();
    for (const [query, expected] of [
      ['ids=4&tags=4', { ids: [4], tags: ['4'] }],
      ['ids=4&ids=5', { ids: [4, 5] }],
      ['ids=&ids=5&ids=', { ids: [5] }],
      ['either=a&note=on&all=on', { either: 'a', note: 'on', all: true }],
      ['note=&year=&top=&from=&ids=&all=&other=', { note: '', other: '' }],
      ['all=false&all=on', { all: true }],
      ['all=&all=on', { all: true }],
      ['all=true&all=false', { all: false }],
      ['boxes=false&boxes=on', { boxes: [false, true] }],
      [
        'at=2025-03-04T14:30&time=14:30&note=14:30',
        { at: '2025-03-04T14:30:00', time: '14:30:00', note: '14:30' },
      ],
      ['boxes=on&boxes=&boxes=false', { boxes: [true, false] }],
      ['__proto__=a&__proto__=b', {}],
    ]) {
      const data = new FormData();
      for (const field of new URLSearchParams(query)) data.append(...field);
      for (const form of [new URLSearchParams(query), data]) {
        expect(await paramsOf(locator, 'a', form, { coerce: true })).toStrictEqual({
          year: 2025,
          top: 3,
          ...expected,
        });
      }
    }
  });

  test('is refused for what stays wrong, and without coerce', async () => {
    const locator = await opened();
    for (const [query, path] of [
      ['ids=x', 'ids[0]'],
      ['year=1&year=2', 'year'],
      ['all=yes', 'all'],
      ['all=yes&all=on', 'all'],
      ['instant=2025-03-04T14:30', 'instant'],
    ]) {
      expect(
        (await failure(locator.createReport('a', new URLSearchParams(query), { coerce: true }))).issues[0]
          .path,
      ).toBe(path);
    }
    expect((await failure(locator.createReport('a', new URLSearchParams()))).message).toContain(
      '{ coerce: true }',
    );
  });
});

loadedOnly(
  '-p gives a list of one where a list is wanted, which a plain object with coerce does not get',
  async () => {
    const schema = {
      properties: { ids: { type: 'array', items: { type: 'integer' } }, tags: { type: 'array' } },
    };
    const app = project({ 'reports.json': { reports: { a: { module: './echo.js', schema } } } });
    const { stdout } = await app.cli('run', 'a', '-f', 'json', '-p', 'ids=4', '-p', 'tags=4');
    expect(JSON.parse(stdout)).toEqual({ ids: [4], tags: ['4'] });
    expect((await failure(paramsOf(app.open(), 'a', { ids: '4' }, { coerce: true }))).issues[0].path).toBe(
      'ids',
    );
  },
);
