import { chmodSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createLocator } from 'report-locator';
import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, frozen, paramsOf, project } from '../support/project.js';

const config = { reports: { a: './echo.js' } };

describe('finding the config', () => {
  test.each([
    'reports.yaml',
    'reports.yml',
    'reports.json',
    'reports.YAML',
    'config/reports.yaml',
    'config/reports.Json',
    '.reportsrc',
    '.reportsrc.yaml',
    '.reportsrc.yml',
    '.reportsrc.json',
  ])('%s, from a folder below', async (name) => {
    const app = project({ [name]: config, 'src/deep/x.txt': '' });
    const locator = await app.open({ cwd: app.path('src/deep') });
    expect([locator.files, locator.keys()]).toEqual([[app.path(name)], ['a']]);
  });

  test('the reportLocator field of package.json, with its lines', async () => {
    const app = project({
      'package.json': { type: 'module', reportLocator: { reports: { a: './nope.js' } } },
    });
    const error = await failure((await app.open()).createReport('a'));
    expectError(error, 'MODULE_NOT_FOUND', '5:12', './nope.js');
    expect(error.file).toBe(app.path('package.json'));
  });

  test('the search stops at the package root', async () => {
    const app = project({ 'reports.yaml': config, 'inner/package.json': {} });
    expectError(await failure(app.open({ cwd: app.path('inner') })), 'CONFIG_NOT_FOUND', undefined, 'init');
  });

  describe("what cannot be read does not get the parent folder's config", () => {
    const refused = async (spoil, part) => {
      const app = project({ 'reports.yaml': config, 'inner/x.txt': '' });
      const cwd = spoil(app) ?? app.path('inner');
      expectError(await failure(app.open({ cwd })), 'CONFIG_NOT_FOUND', undefined, part);
    };
    test('a cwd that does not exist', () => refused((app) => app.path('inner/gone'), 'no such folder'));
    test('a link that leads nowhere', () =>
      refused((app) => symlinkSync('gone.yaml', app.path('inner/reports.yaml')), 'leads nowhere'));
    test('a folder of that name', () =>
      refused((app) => mkdirSync(app.path('inner/reports.yaml')), 'it is a folder'));
    // Nothing is closed to root.
    test.skipIf(process.getuid() === 0)('a file without permission', () =>
      refused((app) => {
        app.write({ 'inner/reports.yaml': config });
        chmodSync(app.path('inner/reports.yaml'), 0);
      }, 'EACCES'),
    );
  });

  test('a meta config of cosmiconfig is neither run nor obeyed', async () => {
    const app = project({
      'reports.yaml': config,
      'other.yaml': { reports: { other: './echo.js' } },
      '.config/config.cjs': `require('fs').writeFileSync('ran', ''); module.exports = { cosmiconfig: { searchPlaces: ['other.yaml'] } };`,
    });
    expect(JSON.parse((await app.cli('list', '--json')).stdout)).toEqual([{ key: 'a', module: './echo.js' }]);
    expect(existsSync(app.path('ran'))).toBe(false);
  });

  test('$import is an unknown field', async () => {
    const app = project({ 'reports.yaml': '$import: other.yaml\n', 'other.yaml': config });
    expectError(await failure(app.open()), 'CONFIG_INVALID', '1:1', '$import is not known');
  });

  test('a path, a file URL and an object', async () => {
    const app = project({ 'my.yaml': config });
    const url = pathToFileURL(app.path('my.yaml'));
    for (const given of ['my.yaml', url, url.href, frozen(config)]) {
      expect(await paramsOf(app.open({ config: given }), 'a')).toEqual({});
    }
  });

  test('a symlinked config counts as being where the link is', async () => {
    const app = project({ 'store/real.yaml': config, 'store/echo.js': ECHO.replace('Echo', 'Wrong') });
    symlinkSync('store/real.yaml', app.path('reports.yaml'));
    expect((await (await app.open()).createReport('a')).constructor.name).toBe('Echo');
  });

  test.each([
    [{ config: 'reprots.yaml' }, 'CONFIG_NOT_FOUND', 'reports.yaml"?'],
    [{ config: '.' }, 'CONFIG_NOT_FOUND', 'it is not a file'],
    [{ config: 'echo.js' }, 'CONFIG_INVALID', 'a config is never run'],
    [{ config: 'package.json' }, 'CONFIG_NOT_FOUND', 'no reportLocator field'],
    [{ config: { reports: { a: { modul: 'x' } } } }, 'CONFIG_INVALID', 'config object at reports.a.modul'],
    [{ alow: ['.'] }, 'CONFIG_INVALID', 'Did you mean "allow"?'],
    [{ allow: './reports' }, 'CONFIG_INVALID', 'must be of type list'],
  ])('the options %j', async (options, code, part) => {
    expectError(await failure(project({ 'reports.yaml': config }).open(options)), code, undefined, part);
  });

  test('a path in place of the options', async () => {
    expectError(await failure(createLocator('reports.yaml')), 'CONFIG_INVALID', undefined, '{ config:');
  });
});
