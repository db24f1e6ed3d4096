// What a release has built must run on every later one. A file of formats/ holds the lines of a project as that
// release left them: never build it again, and add another for a new format.
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { expectError, failure, project } from '../support/project.js';
import format1 from './formats/built-1.json' with { type: 'json' };

test('a catalogue built in format 1', async () => {
  const app = project(
    Object.fromEntries(Object.entries(format1).map(([name, lines]) => [name, lines.join('\n')])),
  );
  const { createLocator } = await import(pathToFileURL(app.path('config/reports.gen.mjs')));
  const locator = await createLocator({ cwd: '/srv', env: { PORT: '8080' } });

  expect(locator.keys()).toEqual(['tax.NY', 'tax.CA', 'rows', 'strict']);
  expect(locator.list()[1]).toEqual({ key: 'tax.CA', description: 'Tax in CA', meta: { group: 'tax' } });
  const given = { day: '2025-03-04', price: 19.99, pair: [1, 2] };
  expect(await locator.generate('tax.NY', { ...given, out: { kind: 'csv' } })).toEqual({
    ...given,
    ...{ state: 'NY', port: 8080, zip: '01234', far: Infinity, tilde: '~f' },
    ...{ out: { kind: 'csv', sep: ',' }, zone: 'UTC' },
  });
  expect(await locator.generate('strict')).toEqual({ n: 1 });
  expect(await locator.generate('strict', { n: '2' }, { coerce: true })).toEqual({ n: 2 });
  expect(await locator.generate('rows')).toEqual([{ file: '/srv/config/a.db', old: 99, keys: 4 }]);
  expect((await locator.describe('tax.NY')).origins.port).toEqual({ file: 'config/reports.yaml', line: 15 });

  const wrong = await failure(
    locator.createReport('tax.NY', { day: '2019-01-01', price: 0.001, pair: [], zip: 'x' }),
  );
  expect(new Set(wrong.issues.map(({ path }) => path))).toEqual(new Set(['day', 'price', 'pair', 'zip']));
  expectError(
    await failure(locator.createReport('tax.NY', { state: 'CA' })),
    'PARAMS_INVALID',
    '8:3',
    'fixed',
  );
  expect((await failure(locator.createReport('template'))).message).toContain('abstract');

  const db = await locator.getService('db');
  await locator.dispose();
  expect(db.closed).toBe(true);
});
