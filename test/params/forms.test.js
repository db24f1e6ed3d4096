import { describe, expect, test } from 'vitest';
import { failure, open, paramsOf } from '../support/project.js';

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
