import fc from 'fast-check';
import { LocatorError } from 'report-locator';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { frozen, paramsOf, project } from '../support/project.js';

const holds = (property, numRuns = 150) => fc.assert(property, { seed: 20261221, numRuns });
const plain = (value) => JSON.parse(JSON.stringify(value));

const text = fc.oneof(
  fc.string(),
  fc.constantFrom('NO', '007', '1.10', 'null', '<<', '2025-03-04', '東京', 'a\nb', ' a'),
);
const name = text.filter((key) => key !== '__proto__' && key !== '<<');
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      text.filter((one) => !one.includes('${')),
      fc.integer(),
      fc.double({ min: -1e9, max: 1e9, noNaN: true }),
      fc.boolean(),
      fc.constant(null),
    ),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(name, tie('value'), { maxKeys: 3 }),
  ),
}));
const params = fc.dictionary(name, value, { maxKeys: 4 }).map(plain);

test('YAML and JSON spellings of a config agree', async () => {
  const app = project();
  await holds(
    fc.asyncProperty(params, fc.constantFrom('block', 'flow'), async (configured, collectionStyle) => {
      // With entries after it, `a` is converted while the parser is still at work, and `d` at the end.
      const entry = () => ({ module: './echo.js', params: plain(configured) });
      const config = { reports: { a: entry(), b: 'echo', c: 'echo', d: entry() } };
      app.write({ 'a.yaml': stringify(config, { collectionStyle }), 'a.json': config });
      for (const file of ['a.yaml', 'a.json']) {
        const locator = app.open({ config: file });
        expect([await paramsOf(locator, 'a'), await paramsOf(locator, 'd')]).toEqual([
          configured,
          configured,
        ]);
      }
    }),
  );
});

test('the merge rule matches a plain model, through include, extends and a call', async () => {
  const app = project({
    'one.js':
      'export default (params) => ({ made: "one default", params }); export const named = (params) => ({ made: "one named", params });',
    'two.js':
      'export default (params) => ({ made: "two default", params }); export const named = (params) => ({ made: "two named", params });',
  });
  const few = fc.dictionary(fc.constantFrom('p', 'q', 'r'), value).map(plain);
  const layer = fc.record(
    { module: fc.constantFrom('one', 'two'), export: fc.constantFrom('default', 'named'), params: few },
    { requiredKeys: [] },
  );
  await holds(
    fc.asyncProperty(fc.tuple(layer, layer, layer), few, async (layers, given) => {
      const [first, second, third] = [{ module: 'one', ...layers[0] }, layers[1], layers[2]];
      const model = [first, second, third].reduce((under, over) => ({
        module: over.module ?? under.module,
        export: over.export ?? (over.module ? undefined : under.export),
        params: { ...under.params, ...over.params },
      }));
      app.write({
        '1.json': { reports: { a: first } },
        '2.json': { reports: { a: second } },
        'included.json': { include: ['1.json', '2.json'], reports: { a: third } },
        'extended.json': {
          reports: { a: { ...third, extends: 'b' }, b: { ...second, extends: 'c' }, c: first },
        },
      });
      for (const config of ['included.json', 'extended.json']) {
        expect(await (await app.open({ config })).createReport('a', given)).toEqual({
          made: `${model.module} ${model.export ?? 'default'}`,
          params: { ...model.params, ...given },
        });
      }
    }),
  );
});

test("no call changes the config or the caller's params", async () => {
  const app = project();
  const vandalise = (data) => {
    if (typeof data !== 'object' || data === null) return;
    Object.values(data).forEach(vandalise);
    data[Array.isArray(data) ? 0 : 'broken'] = true;
  };
  const schema = { additionalProperties: { properties: { added: { default: [1] } } } };
  await holds(
    fc.asyncProperty(params, fc.option(params, { nil: undefined }), async (configured, given) => {
      const locator = await app.open({
        config: frozen({ reports: { a: { module: './echo.js', params: configured, schema } } }),
      });
      const first = await paramsOf(locator, 'a', frozen(given), { coerce: true });
      const expected = structuredClone(first);
      vandalise(first);
      expect(await paramsOf(locator, 'a', given)).toEqual(expected);
    }),
  );
});

test('any mutation of a config either loads or gives a LocatorError', async () => {
  const yaml = `x-c: &c { module: ./echo.js }
include: [more.yaml]
services:
  s: { <<: *c, dispose: generate }
reports:
  t: { <<: *c, abstract: true, schema: { type: object, properties: { n: { type: integer, default: 1 }, s: { $ref: "#/$defs/s" } }, $defs: { s: { pattern: "^a" } } } }
  r\${matrix.n}:
    extends: t
    matrix: { n: [1, 02] }
    inject: { db: s }
    input: { service: s, method: generate }
    params:
      n: \${matrix.n}
      s: "\${A:-a}"
`;
  const json = JSON.stringify({
    reports: { a: { module: './echo.js', params: { n: [1, null] }, schema: { required: ['n'] } } },
  });
  const piece = fc.constantFrom(
    ...'{}[]:,"\'#&*!|>-?%@`\t\n \\$\0\u00a0é0'.split(''),
    '',
    '${',
    '<<: ',
    ': ',
    '- ',
    '? ',
    'null',
    '---\n',
    '*c',
    '&c ',
    '__proto__',
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), piece), { minLength: 1, maxLength: 3 });
  const app = project({ 'more.yaml': 'reports:' });
  const outcomes = new Set();
  await holds(
    fc.asyncProperty(
      fc.constantFrom(['a.yaml', yaml], ['a.yaml', yaml], ['a.json', json]),
      edits,
      async ([config, clean], changes) => {
        const edit = (before, [at, length, added]) =>
          before.slice(0, at % before.length) + added + before.slice((at % before.length) + length);
        app.write({ [config]: changes.reduce(edit, clean) });
        try {
          const locator = await app.open({ config, env: {}, cache: false });
          await locator.check();
          for (const key of locator.keys()) await locator.generate(key);
          outcomes.add('loads');
        } catch (error) {
          if (!(error instanceof LocatorError)) throw error;
          outcomes.add(error.code);
        }
      },
    ),
    2000,
  );
  expect([...outcomes]).toEqual(
    expect.arrayContaining(['loads', 'CONFIG_SYNTAX', 'CONFIG_INVALID', 'SCHEMA_INVALID']),
  );
});

test('variable substitution round-trips its escape, and never searches a value', async () => {
  const app = project();
  const tricky = fc.string({ unit: fc.constantFrom('$', '{', '}', '${', '${V}', ':-', '$&', 'a') });
  await holds(
    fc.asyncProperty(tricky, async (original) => {
      const configured = { escaped: original.split('${').join('$${'), filled: '${V}' };
      const locator = app.open({
        config: { reports: { a: { module: './echo.js', params: configured } } },
        env: { V: original },
      });
      expect(await paramsOf(locator, 'a')).toEqual({ escaped: original, filled: original });
    }),
  );
});
