import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { startLanguageServer } from '../support/language-server.js';
import { BIN, ECHO, project, ROOT } from '../support/project.js';

const CLASSES = `import { z } from 'zod';
import * as v from 'valibot';
export class Static {
  static schema = { properties: { limit: { type: 'integer', description: 'How many rows' } }, additionalProperties: false };
  generate() {}
}
export class Zod {
  static params = z.object({ top: z.coerce.number().default(7654), unit: z.enum(['km', 'mi']), range: z.strictObject({ from: z.iso.date() }).optional() });
  generate() {}
}
export class Valibot { static params = v.object({ depth: v.number() }); generate() {} }
export class Db { static schema = { properties: { url: { type: 'string' }, pool: { type: 'integer' } } }; rows() {} }`;

const CONFIG = `include: [more/base.yaml]
schemas:
  meta: { properties: { roles: { type: array, items: { enum: [finance, audit] } } }, additionalProperties: false }
x-shared: &shared { year: 2025, region: EU }
services:
  db: { module: ./classes.js, export: Db, params: { url: secret-url, pool: "\${POOL:-2}" } }
  args: { module: ./echo.js, positional: [file], params: { file: "\${configDir}/a.db" } }
reports:
  short: ./echo.js
  sales:
    module: ./echo.js
    params: { <<: *shared, limit: 10, zip: 01234, range: { to: "\${TO:-3}" }, ids: [1, "\${ID:-2}"], undeclared: 1 }
    schema: ./sales.schema.yaml
    inject: { db: db, reports: $locator }
    input: { service: db, method: rows }
    meta: { roles: [finance] }
  child: { extends: sales, params: { limit: 5 }, inject: { db: "\${DB:-db}" } }
  template: { abstract: true, extends: sales, params: { year: null, region: US } }
  filled: { extends: template, params: { year: 2020 } }
  tax.\${matrix.region}:
    matrix: { region: [EU, US], role: [audit] }
    extends: sales
    params: { region: "\${matrix.region}", year: 2021 }
    meta: { roles: ["\${matrix.role}"] }
  tax.US: { params: { year: 2022 } }
  inline:
    module: ./echo.js
    params: { n: 1 }
    schema:
      $schema: http://json-schema.org/draft-04/schema#
      required: [n, fromCaller]
      properties: { n: { type: integer, minimum: 0, exclusiveMinimum: true, x-note: 1 }, pair: { type: array, items: [{ type: [string, "null"] }] } }
  static: { module: ./classes.js, export: Static }
  zod: { module: ./classes.js, export: Zod, params: { top: "5", unit: km } }
  valibot: { module: ./classes.js, export: Valibot, params: { depth: 1 } }
  layered: { params: { limit: 2 } }
  dated: { module: ./classes.js, export: Zod, params: { range: { from: "\${date(-1 day)}" } } }
  anchored: &anchored { module: ./echo.js, params: { a: 1 }, schema: { properties: { a: {} }, additionalProperties: false } }
  merged: { <<: *anchored, params: { b: 1 }, schema: { properties: { b: {} }, additionalProperties: false } }
  reclassed: { <<: { module: ./classes.js, export: Static }, export: Zod, params: { unit: mi } }
`;

const FILES = {
  'reports.yaml': CONFIG,
  'classes.js': CLASSES,
  'more/base.yaml':
    'reports:\n  layered: { module: ../classes.js, export: Static, params: { limit: later } }\n',
  'sales.schema.yaml': `type: object
properties:
  year: { type: integer, description: The fiscal year }
  region: { $ref: "#/$defs/region" }
  limit: { type: integer, minimum: 1 }
  zip: { type: string }
  draft: { type: boolean }
  note: { anyOf: [{ type: string }, { type: "null" }] }
  range: { type: object, properties: { to: { type: integer }, inner: { $ref: "#/properties/range" } }, additionalProperties: false }
  ids: { type: array, items: { type: integer } }
$defs: { region: { enum: [EU, US] } }`,
};

const read = (app, name) => readFileSync(app.path(name), 'utf8');

// The server takes longer to start than most of these tests take to run, so they share one.
let server;
beforeAll(async () => {
  server = await startLanguageServer();
});
afterAll(() => server.stop());

/** Writes the project's schema, and opens an editor with it. */
async function edit(app, ...flags) {
  const { code, stderr } = await app.sharedCli('schema', '-o', 'own.json', ...flags);
  expect(code, stderr).toBe(0);
  await server.useSchema(app.path('own.json'));
  return { open: server.open, stderr };
}

const example = (files) => project({ ...FILES, ...files }, { link: ['zod', 'valibot'] });
const END = /$/;

// biome-ignore format: a table
const MISTAKES = [
  ['limit: 10', 'limt: 10', 'Did you mean "limit"?'],
  ['{ limit: 5 }', '{ Limit: 5 }', 'Did you mean "limit"?'],
  ['limit: 10', 'limit: ten', 'Incorrect type'],
  ['limit: 10', 'limit: 0', 'below the minimum'],
  ['region: US', 'region: Mars', 'Valid values: "EU", "US"'],
  ['ids: [1,', 'ids: [one,', 'Incorrect type'],
  ['range: { to:', 'range: { ot:', 'ot is not allowed'],
  ['year: 2021', 'year: soon', 'Incorrect type'],
  ['year: 2022', 'yaer: 2022', 'Did you mean "year"?'],
  ['unit: km', 'unti: km', 'unti is not allowed'],
  ['depth: 1', 'depth: far', 'Incorrect type'],
  ['depth: 1', 'deep: 1', 'deep is not allowed'],
  ['pool: "${POOL:-2}"', 'pool: many', 'Incorrect type'],
  ['{ file:', '{ path:', 'path is not allowed'],
  ['{ db: db,', '{ db: bd,', 'No service has this key'],
  ['service: db', 'service: bd', 'No service has this key'],
  ['extends: template', 'extends: tempalte', 'No report has this key'],
  ['n: { type: integer', 'n: { type: integr', 'Value is not accepted'],
  ['required: [n', 'requierd: [n', 'requierd is not allowed'],
  ['{ type: array, items: { enum', '{ type: list, items: { enum', 'Value is not accepted'],
  ['meta: { roles: [finance]', 'meta: { rolse: [finance]', 'rolse is not allowed'],
  ['roles: [finance] }', 'roles: [sales] }', 'Valid values'],
  [END, '  new: { module: ./classes.js, export: Static, params: { limit: x } }', 'Incorrect type'],
  [END, '  new: { extends: sales, params: { note: 1 } }', 'Incorrect type'],
  [END, '  tax.EU: { params: { draft: 1 } }', 'Incorrect type'],
];

// biome-ignore format: a table
const RIGHT_EDITS = [
  [END, ''],
  [END, '  new: { module: ./echo.js, params: { year: any, limt: 1 } }'],
  [END, '  new: { extends: sales, schema: true, params: { year: any } }'],
  [END, '  new: { extends: static, module: ./echo.js, params: { other: 1 } }'],
  [END, '  new: { extends: "${PARENT:-sales}", params: }'],
  ['static: { module: ./classes.js, export: Static }', 'static: { module: ./classes.js, export: Zod, params: { unit: mi } }'],
  ['limit: 10', 'limit: 10, limits: 2, other: 3, note: null'],
  ['region: US', 'region: "${REGION:-US}"'],
];

describe('in yaml-language-server', () => {
  test('each mistake is underlined on its line, and check --strict refuses it too', async () => {
    const app = example();
    const editor = await edit(app);
    for (const [from, to, message] of MISTAKES) {
      const text = CONFIG.replace(from, () => to);
      const line = CONFIG.slice(0, from === END ? undefined : CONFIG.indexOf(from)).split('\n').length;
      const { underlines } = await editor.open(text);
      expect.soft(underlines, to).toEqual([expect.stringContaining(message)]);
      expect.soft(Number.parseInt(underlines[0], 10), to).toBe(line);
      app.write({ 'reports.yaml': text });
      expect.soft((await app.sharedCli('check', '--strict')).code, to).toBe(1);
    }
  });

  test('nothing that check --strict accepts is underlined', async () => {
    const app = example();
    const editor = await edit(app);
    expect((await editor.open(FILES['more/base.yaml'])).underlines).toEqual([]);
    for (const [from, to] of RIGHT_EDITS) {
      const text = CONFIG.replace(from, () => to);
      expect.soft((await editor.open(text)).underlines, to).toEqual([]);
      app.write({ 'reports.yaml': text });
      expect.soft((await app.sharedCli('check', '--strict')).stdout, to).toBe('');
    }
  });

  test('a mistake stays underlined when the schema is written again', async () => {
    const text = CONFIG.replace('limit: 10', 'limt: 10')
      .replace('depth: 1', 'depth: far')
      .replace('unit: km', 'unit: m')
      .replace('{ file:', '{ path:');
    const editor = await edit(example({ 'reports.yaml': text }));
    const { underlines } = await editor.open(text);
    expect(underlines.map((one) => Number.parseInt(one, 10)).sort()).toEqual([12, 34, 35, 7]);
  });

  test('names, values and keys are completed, and a param shows its description', async () => {
    const editor = await edit(example());
    const complete = async (entry) =>
      (await editor.open(`reports:\n  ${entry.replaceAll('\n', '\n    ')}\n`)).complete();
    // biome-ignore format: a table
    for (const [entry, labels] of [
      ['sales:\nmodule: ./echo.js\nparams:\n  ‸', ['year', 'region', 'draft']],
      ['sales:\nmodule: ./echo.js\nparams:\n  region: ‸', ['EU', 'US']],
      ['sales:\nparams:\n  draft: ‸', ['true', 'false']],
      ['sales:\nparams:\n  range:\n    ‸', ['to']],
      ['new:\nmodule: ./echo.js\nparams:\n  ‸', ['year', 'n']],
      ['new:\nmodule: ./classes.js\nexport: Zod\nparams:\n  unit: ‸', ['km', 'mi']],
      ['new:\nextends: static\nparams:\n  ‸', ['limit']],
      ['new:\nextends: ‸', ['sales', 'template', 'tax.EU']],
      ['new:\ninject:\n  db: ‸', ['db', 'args', '$locator']],
      ['new:\ninput:\n  service: ‸', ['db']],
      ['new:\nmeta:\n  ‸', ['roles']],
      ['new:\nschema:\n  ‸', ['properties', 'required']],
      ['new:\nschema:\n  properties:\n    a:\n      type: ‸', ['integer']],
    ])
      expect.soft(await complete(entry), entry).toEqual(expect.arrayContaining(labels));
    expect(await (await editor.open('reports:\n  sales:\n    params:\n      ye‸ar: 1\n')).hover()).toContain(
      'The fiscal year',
    );
  });

  test('a broken module leaves only its own params unknown, with a warning', async () => {
    const editor = await edit(example({ 'classes.js': 'export class {' }));
    expect(editor.stderr).toMatch(/warning: MODULE_FAILED: .*its params stay unknown/);
    const { underlines } = await editor.open(
      CONFIG.replace('unit: km', 'unti: 1').replace('limit: 10', 'limit: ten'),
    );
    expect(underlines).toEqual([expect.stringMatching(/^12: Incorrect type/)]);
  });

  test('a discovered class is known by its key and by its path, and the options add services and keywords', async () => {
    const app = example({
      'reports.yaml': 'discover: [found.js]',
      'found.js': `import { Report } from 'report-locator';
        export class Found extends Report { static schema = { properties: { n: { type: 'integer' } } }; generate() {} }`,
      'options.js': "export default { services: { clock: {} }, ajv: (ajv) => ajv.addKeyword('unit') };",
    });
    const editor = await edit(app, '--options', 'options.js');
    const { underlines } = await editor.open(`reports:
  Found: { params: { n: x } }
  new: { module: ./found.js, export: Found, params: { n: x } }
  right: { module: ./echo.js, inject: { clock: clock }, schema: { unit: km } }`);
    expect(underlines.map((text) => text[0]).sort()).toEqual(['2', '3']);
    expect(read(app, 'own.json')).not.toContain(app.dir);
  });

  test("the first line of init's config leads to the schema", async () => {
    const app = project();
    await app.cli('init');
    const editor = await startLanguageServer();
    onTestFinished(editor.stop);
    const config = read(app, 'reports.yaml');
    expect((await editor.open(config, app.dir)).underlines).toEqual([]);
    expect((await editor.open(config.replace('{ name:', '{ nmae:'), app.dir)).underlines).toHaveLength(1);
    expect((await app.cli('schema', '--check')).code).toBe(0);
  });

  test('the example config has no underline', async () => {
    const editor = await edit(project(), '-c', join(ROOT, 'config/reports.yaml'));
    const config = readFileSync(join(ROOT, 'config/reports.yaml'), 'utf8').replace(
      /.*yaml-language-server.*/,
      '',
    );
    expect([editor.stderr, (await editor.open(config)).underlines]).toEqual(['Wrote own.json\n', []]);
  });

  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
    (name) => name.endsWith('.md'),
  );
  /** A block whose first line is a comment with a path is that file. */
  const getFileName = (text) => /^(?:#|\/\/) (\S+)\n/.exec(text)?.[1] ?? 'reports.yaml';
  const configs = pages.flatMap((page) => {
    const found = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(?:yaml|json)\n(.*?)^```/gms);
    const blocks = [...found].map(([, text]) => text.replace(/.*yaml-language-server.*/, ''));
    const files = Object.fromEntries(blocks.toReversed().map((text) => [getFileName(text), text]));
    return blocks
      .filter((text) => /^(reports|services):/m.test(text))
      .map((text, index) => [page, index + 1, text, files]);
  });

  test.each(configs)('the config in %s, number %i, has no underline', async (_, __, text, files) => {
    // The page may leave out modules and services. Stand-ins let the schema know the entry's params.
    const { reports = {}, services = {} } = parse(text, { merge: true });
    const entries = [...Object.values(reports), ...Object.values(services)];
    const used = entries.flatMap(({ inject = {}, input }) => [
      ...Object.values(inject).flat(),
      input?.service ?? '$locator',
    ]);
    const standIns = used.filter((key) => !key.startsWith('$') && !services[key]).map((key) => [key, {}]);
    const app = project({
      ...files,
      [getFileName(text)]: text,
      'options.js': `export default ${JSON.stringify({ services: Object.fromEntries(standIns) })}`,
    });
    for (const entry of entries) {
      const path = entry.module ?? entry;
      const named = entry.export ? `\nexport { Echo as ${entry.export.split('.')[0]} };` : '';
      if (/^\.\/[\w/.-]+$/.test(path)) app.write({ [path]: ECHO + named });
    }
    const editor = await edit(app, '--options', 'options.js', '-c', getFileName(text));
    expect((await editor.open(text)).underlines).toEqual([]);
  });
});

describe('the file', () => {
  test('is a JSON Schema that holds no configured value, and is the same in another folder', async () => {
    const [app, other] = [example(), example()];
    await Promise.all([app.cli('schema'), other.cli('schema')]);
    const text = read(app, 'reports.schema.json');
    expect(text).toBe(read(other, 'reports.schema.json'));
    expect(text).not.toMatch(/secret-url|\b(2025|7654|01234)\b/);
    const validate = new Ajv({ strict: false }).compile(JSON.parse(text));
    const configs = [CONFIG, CONFIG.replace('limit: 10', 'limt: 10')];
    expect(configs.map((config) => validate(parse(config, { merge: true })))).toEqual([true, false]);
  });

  test('is stale for --check after a schema has changed, but not after a value has', async () => {
    const app = example();
    expect((await app.cli('schema', '--check')).stderr).toContain('is missing');
    await app.cli('schema');
    app.write({ 'reports.yaml': CONFIG.replace('limit: 10', 'limit: 11') });
    expect((await app.cli('schema', '--check')).code).toBe(0);
    app.write({ 'reports.yaml': CONFIG.replace('minimum: 0', 'minimum: -1') });
    expect(await app.cli('schema', '--check')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is stale'),
    });
  });

  test.each(['schema', 'init'])('of someone else is not overwritten by %s', async (command) => {
    const app = command === 'init' ? project() : example();
    app.write({ 'reports.schema.json': '{}' });
    expect([(await app.cli(command)).code, read(app, 'reports.schema.json')]).toEqual([
      command === 'init' ? 0 : 1,
      '{}',
    ]);
  });

  test('is written again by --watch after a class has changed', async () => {
    const app = example();
    const child = spawn(process.execPath, [BIN, 'schema', '--watch'], { cwd: app.dir });
    onTestFinished(() => child.kill());
    const written = (text) =>
      vi.waitFor(() => expect(read(app, 'reports.schema.json')).toContain(text), { timeout: 60_000 });
    await written('How many rows');
    app.write({ 'classes.js': CLASSES.replace('How many rows', 'The row count') });
    await written('The row count');
  });
});
