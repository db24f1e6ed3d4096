import { describe, expect, test } from 'vitest';
import { expectError, failure, loadedOnly, open, project } from '../support/project.js';

test('meta merges like params, has only the matrix filled in, and is listed without an import', async () => {
  const locator = await open(
    `reports:
  t: { abstract: true, module: ./loud.js, meta: { group: Tax, roles: [admin] } }
  a.\${matrix.n}: { extends: t, matrix: { n: [1] }, description: "No. \${matrix.n}", meta: { roles: [all], n: "\${matrix.n}", file: "\${matrix.n}-\${HOME}-\${user.name}" } }
  plain: ./echo.js`,
    { 'loud.js': 'globalThis.imports = (globalThis.imports ?? 0) + 1; export default class {}' },
  );
  const before = globalThis.imports;
  const meta = { group: 'Tax', roles: ['all'], n: 1, file: '1-${HOME}-${user.name}' };
  locator.list()[0].meta.roles.push('vandal');
  expect(locator.list()).toEqual([
    { key: 'a.1', description: 'No. 1', meta },
    { key: 'plain', description: undefined, meta: {} },
  ]);
  expect(globalThis.imports).toBe(before);
  expect((await locator.describe('a.1')).meta).toEqual(meta);
});

describe('schemas.meta', () => {
  const config = (meta) => `schemas:
  meta: { properties: { roles: { type: array, items: { enum: [admin, finance] } } }, required: [roles], additionalProperties: false }
reports:
  base: { abstract: true, module: ./echo.js, meta: { roles: [finance] } }
  template: { abstract: true, module: ./echo.js }
  a: { extends: base, meta: ${meta} }`;

  test('judges the merged meta, and passes over abstract entries', async () => {
    expect((await open(config('{}'))).list()[0].meta).toEqual({ roles: ['finance'] });
  });

  test.each([
    ['{ role: [admin] }', '6:31', 'meta.role is not known. Did you mean "roles"?'],
    ['{ roles: admin }', '6:38', 'meta.roles must be a list, but is the text "admin". Put it in [ ].'],
    ['{ roles: [finance, amdin] }', '6:48', 'meta.roles[1] must be one of "admin", "finance"'],
    ['{} }\n  b: { module: ./echo.js', '7:3', 'report "b": meta.roles is required.'],
  ])('refuses %s at its line', async (meta, position, message) => {
    expectError(await failure(open(config(meta))), 'CONFIG_INVALID', position, message);
  });

  test('may be a file, and the later layer wins for each schema alone', async () => {
    const files = {
      'base.yaml': 'schemas: { meta: false, context: { required: [tenant] } }',
      'meta.json': { required: ['group'] },
    };
    const yaml = (meta) =>
      `include: [base.yaml]\nschemas: { meta: meta.json }\nreports: { a: { module: ./echo.js, meta: ${meta} } }`;
    expect((await failure(open(yaml('{}'), files))).message).toContain('meta.group is required');
    expect((await failure((await open(yaml('{ group: x }'), files)).createReport('a'))).code).toBe(
      'CONTEXT_INVALID',
    );
  });

  test('that is itself wrong is an error at its line', async () => {
    const error = await failure(open('schemas:\n  meta: { requried: [roles] }'));
    expectError(error, 'SCHEMA_INVALID', '2:11', 'schemas.meta');
  });

  loadedOnly('holds for register and reload, which leave the last good entry in force', async () => {
    const app = project({ 'reports.yaml': config('{}') });
    const locator = await app.open();
    for (const entry of [class {}, { extends: 'a', meta: { role: [] } }])
      expect((await failure(() => locator.register('a', entry))).code).toBe('CONFIG_INVALID');
    app.write({ 'reports.yaml': config('{ role: [admin] }') });
    expectError(await failure(locator.reload()), 'CONFIG_INVALID', '6:31', 'meta.role');
    expect(locator.list()).toEqual([{ key: 'a', description: undefined, meta: { roles: ['finance'] } }]);
  });
});
