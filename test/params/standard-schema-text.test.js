import { describe, expect, test } from 'vitest';
import { failure, paramsOf, project } from '../support/project.js';
import { LIBRARIES, sampleForms, toCode, toJsonSchema } from '../support/random-forms.js';

const object = (properties, more) => ({ type: 'object', properties, ...more });
const COERCE = { coerce: true };
const FORM = { coerce: 'form' };

const zod = (optional) => ({
  plain: `z.object({ n: z.number(), name: z.string(), all: z.boolean(), ids: z.array(z.number()), range: ${optional('z.object({ from: z.number(), to: z.number() })')}, day: ${optional('z.number()')} })`,
  union: `z.union([z.object({ country: z.literal('DE'), zip: z.number(), n: z.number() }), z.object({ country: z.literal('US'), zip: z.any(), code: z.string(), n: z.number() })])`,
});

// biome-ignore format: a table
describe.each([
  ['zod 4', "import { z } from 'zod'", { ...zod((s) => `${s}.optional()`), caught: 'z.object({ limit: z.number().catch(10), name: z.string().transform((s) => s.length) })' }],
  ['zod 3', "import { z } from 'zod/v3'", { ...zod((s) => `${s}.optional()`), caught: 'z.object({ limit: z.number().catch(10), name: z.string().transform((s) => s.length) })' }],
  ['zod/mini', "import * as z from 'zod/mini'", { ...zod((s) => `z.optional(${s})`), caught: 'z.object({ limit: z.catch(z.number(), 10), name: z.pipe(z.string(), z.transform((s) => s.length)) })' }],
  ['valibot', "import * as z from 'valibot'", { ...zod((s) => `z.optional(${s})`), caught: 'z.object({ limit: z.fallback(z.number(), 10), name: z.pipe(z.string(), z.transform((s) => s.length)) })' }],
])('text for %s', (_, imports, schemas) => {
  test('plain fields, nested names, a union and a fallback', async () => {
    const names = Object.keys(schemas);
    const classes = names.map((name) => `export class ${name} extends Echo { static params = ${schemas[name]} }`);
    const reports = Object.fromEntries(names.map((name) => [name, { module: './a.js', export: name }]));
    reports.plain.params = { range: { from: 1, to: 9 } };
    const files = { 'reports.json': { reports }, 'a.js': [imports, "import Echo from './echo.js'", ...classes].join('\n') };
    const locator = await project(files, { link: ['zod', 'valibot'] }).open();
    const form = (key, query) => paramsOf(locator, key, new URLSearchParams(query), COERCE);
    expect(await form('plain', 'n=1&name=007&all=on&ids=4&range.from=3&day=')).toEqual({ n: 1, name: '007', all: true, ids: [4], range: { from: 3, to: 9 } });
    expect(await form('union', 'country=US&zip=01234&code=5&n=2')).toEqual({ country: 'US', zip: '01234', code: '5', n: 2 });
    expect(await form('union', 'country=DE&zip=01234&n=2')).toEqual({ country: 'DE', zip: 1234, n: 2 });
    expect(await form('caught', 'limit=5&name=123')).toEqual({ limit: 5, name: 3 });
    expect(await form('caught', 'limit=many&name=1')).toEqual({ limit: 10, name: 1 });
    expect((await failure(form('plain', 'n=x&name=1&all=true&ids[]=1'))).issues.map(({ path }) => path)).toEqual(['n']);
    expect((await failure(paramsOf(locator, 'union', { country: 'DE', zip: '1', n: '2' }))).code).toBe('PARAMS_INVALID');
  });
});

function withStatic(schema, imports = '', entry = {}) {
  const code = `${imports}; import Echo from './echo.js'; export default class extends Echo { static params = ${schema} }`;
  return project(
    { 'reports.json': { reports: { a: { module: './a.js', ...entry } } }, 'a.js': code },
    { link: ['zod', 'valibot', 'arktype'] },
  ).open();
}

test('an async Standard Schema of no known library gets converted text', async () => {
  const locator = withStatic(`{ '~standard': { version: 1, vendor: 'own', validate: async (value) =>
    typeof value.n === 'number' ? { value } : { issues: [{ message: 'no', path: [{ key: 'n' }] }] } } }`);
  expect(await paramsOf(locator, 'a', { n: '1', zip: '01' }, COERCE)).toEqual({ n: 1, zip: '01' });
});

test('digits that are no date do not become a timestamp', async () => {
  const locator = withStatic('z.object({ day: z.coerce.date() })', "import { z } from 'zod/v3'");
  expect((await failure(paramsOf(locator, 'a', { day: '20251399' }, COERCE))).issues[0].path).toBe('day');
});

test("each instance has its own copy of a Standard Schema's default", async () => {
  const locator = await withStatic(
    'v.object({ deep: v.optional(v.any(), { list: [1] }) })',
    "import * as v from 'valibot'",
  );
  (await paramsOf(locator, 'a')).deep.list.push(2);
  expect(await paramsOf(locator, 'a')).toEqual({ deep: { list: [1] } });
});

const send = (locator, query) => paramsOf(locator, 'a', new URLSearchParams(query), FORM);

describe.each(['zod', 'zod3'])('with %s', (library) => {
  const opened = (schema, entry) => withStatic(schema, LIBRARIES[library], entry);

  // biome-ignore format: a table
  test.each([
    ["z.object({ zip: z.preprocess((s) => String(s).startsWith('1') ? 'Berlin' : 'other', z.enum(['Berlin', 'other'])) })", 'zip=01234', { zip: 'other' }],
    ['z.object({ n: z.preprocess((s) => s.length, z.number()).optional() })', 'n=007', { n: 3 }],
    ['z.object({ n: z.preprocess((s) => s, z.number()), l: z.preprocess((s) => s, z.array(z.boolean())) })', 'n=7&l=on', { n: 7, l: [true] }],
    ['z.preprocess((all) => all, z.object({ range: z.object({ from: z.number() }) }))', 'range.from=3', { range: { from: 3 } }],
    ["z.union([z.object({ k: z.literal('x') }), z.object({ k: z.literal('y'), ids: z.array(z.number()) })])", 'k=y&ids=2', { k: 'y', ids: [2] }],
    ['z.object({ limit: z.coerce.number().default(50), big: z.coerce.bigint().optional(), day: z.coerce.date().optional() })', 'limit=&big=&day=', { limit: 50 }],
    ['z.object({ ids: z.array(z.coerce.number()), off: z.coerce.boolean() })', 'ids=&ids=5&off=false', { ids: [5], off: false }],
    ['z.object({ a: z.string().uuid().or(z.number()), b: z.string().max(1).or(z.number()), c: z.string().regex(/^x/i).or(z.number()), d: z.string().datetime().or(z.number()) })', 'a=7&b=77&c=7&d=7', { a: 7, b: 77, c: 7, d: 7 }],
    ['z.object({ paid: z.boolean().catch(false), note: z.string() })', 'paid=false&paid=on&note=', { paid: true, note: '' }],
    ['z.object({ n: z.nativeEnum({ 1: "One", One: 1 }), t: z.tuple([z.string(), z.number()]) })', 'n=1&t[0]=1&t[1]=2', { n: 1, t: ['1', 2] }],
    ['(() => { const node = z.lazy(() => z.object({ n: z.number(), next: node.optional() })); return node; })()', 'n=1&next.next.n=3&next.n=2', { n: 1, next: { n: 2, next: { n: 3 } } }],
  ])('%s reads %s', async (schema, query, expected) => {
    expect(await send(opened(schema), query)).toEqual(expected);
  });

  test("text that only the entry's schema names stays text", async () => {
    const locator = opened('z.object({ n: z.number() })', { schema: object({ zip: { type: 'string' } }) });
    expect(await send(locator, 'n=1&zip=01234')).toEqual({ n: 1 });
  });

  test('a refinement runs once, and sees only what the caller sent', async () => {
    const locator = await opened(`z.object({ n: z.number(), all: z.boolean(),
      id: z.union([z.string(), z.number()]).refine((id) => globalThis.lookUp(id), 'unknown') })`);
    const seen = [];
    globalThis.lookUp = async (id) => seen.push(id) && [7, 'a'].includes(id);
    expect(await send(locator, 'n=1&all=on&id=a')).toEqual({ n: 1, all: true, id: 'a' });
    expect((await failure(send(locator, 'n=1&all=on&id=007'))).issues).toEqual([
      { path: 'id', message: 'unknown' },
    ]);
    expect(seen).toEqual(['a', '007']);
    globalThis.lookUp = () => true;
    expect(locator.createReportSync('a', { n: 1, all: true, id: 2 }).params.id).toBe(2);
  });

  // vitest fails the run if a rejection goes unhandled.
  test('a lookup that rejects fails the call with its own error', async () => {
    const locator = await opened(
      "z.object({ n: z.number().refine(() => Promise.reject(new Error('down'))) })",
    );
    await expect(send(locator, 'n=7')).rejects.toEqual(new Error('down'));
    await expect(locator.generate('a', { n: 7 })).rejects.toEqual(new Error('down'));
  });
});

test.each([
  ['zod', 'z.object({ a: z.string().transform((text) => JSON.parse(text)) })'],
  ['valibot', 'z.object({ a: z.pipe(z.string(), z.transform((text) => JSON.parse(text))) })'],
])('a transform of %s that throws at once is PARAMS_INVALID', async (library, schema) => {
  const error = await failure(send(withStatic(schema, LIBRARIES[library]), 'a={'));
  expect([error.code, error.cause.name]).toEqual(['PARAMS_INVALID', 'SyntaxError']);
});

test.each([
  ['zod', 'z.object({ at: z.iso.time({ precision: 0 }), note: z.string() })'],
  ['valibot', 'z.object({ at: z.pipe(z.string(), z.isoTimeSecond()), note: z.string() })'],
])('a time gets the seconds that %s asks for', async (library, schema) => {
  expect(await send(withStatic(schema, LIBRARIES[library]), 'at=14:30&note=14:30')).toEqual({
    at: '14:30:00',
    note: '14:30',
  });
});

test.each([
  ['zod3', "z.object({ a: z.string().length(2).catch('xx'), b: z.string().time().catch('xx') })"],
  ['mini', "z.object({ a: z.catch(z.string().check(z.length(2)), 'xx'), b: z.catch(z.iso.time(), 'xx') })"],
  [
    'valibot',
    "z.object({ a: z.fallback(z.pipe(z.string(), z.length(2)), 'xx'), b: z.fallback(z.pipe(z.string(), z.isoTime()), 'xx') })",
  ],
])('an empty field gives way to the configured value, not to the fallback of %s', async (library, schema) => {
  const params = { a: 'DE', b: '14:30' };
  expect(await send(withStatic(schema, LIBRARIES[library], { params }), 'a=&b=')).toEqual(params);
});

test('a transform of zod/mini does not stand in the way of createReportSync', async () => {
  const locator = await withStatic(
    'z.object({ a: z.pipe(z.string(), z.transform((s) => s.length)) })',
    LIBRARIES.mini,
  );
  expect([
    await paramsOf(locator, 'a', { a: 'x' }),
    locator.createReportSync('a', { a: 'xy' }).params,
  ]).toEqual([{ a: 1 }, { a: 2 }]);
});

test('a library that cannot be read gets the values that its issues refuse converted', async () => {
  const locator = await withStatic(`{ '~standard': { version: 1, vendor: 'own', validate(value) {
    const tests = { tags: (l) => Array.isArray(l) && l.every((t) => typeof t === 'string'), name: (s) => s.length > 3 && !Array.isArray(s), range: (r) => typeof r === 'object' };
    const issues = Object.keys(tests).filter((name) => name in value && !tests[name](value[name])).map((name) => ({ path: [name], message: 'no ' + typeof value[name] }));
    return issues.length ? { issues } : { value };
  } } }`);
  expect(await send(locator, 'tags=4&zip=01&range.from=a')).toEqual({
    tags: ['4'],
    zip: '01',
    range: { from: 'a' },
  });
  expect(await send(locator, 'tags[0]=4&name=')).toEqual({ tags: ['4'] });
  expect((await failure(send(locator, 'name=12'))).issues).toEqual([{ path: 'name', message: 'no string' }]);
});

test('one form gives the same params under a JSON Schema and under each library', async () => {
  const forms = sampleForms(20261224, 120, 8);
  const files = {};
  const reports = Object.fromEntries(
    forms.map(({ model }, i) => [`json.${i}`, { module: './echo.js', schema: toJsonSchema(model) }]),
  );
  for (const [library, imports] of Object.entries(LIBRARIES)) {
    const classes = forms.map(
      ({ model }, i) => `export class R${i} extends Echo { static params = ${toCode(model, library)} }`,
    );
    files[`${library}.js`] = [imports, "import Echo from './echo.js';", ...classes].join('\n');
    for (const i of forms.keys()) reports[`${library}.${i}`] = { module: `./${library}.js`, export: `R${i}` };
  }
  const locator = await project(
    { 'reports.json': { reports }, ...files },
    { link: ['zod', 'valibot', 'arktype'] },
  ).open();
  const outcome = (key, query) =>
    paramsOf(locator, key, new URLSearchParams(query), FORM).catch(({ code }) => code);

  const counts = { accepted: 0, refused: 0 };
  for (const [i, { model, queries }] of forms.entries()) {
    for (const query of queries) {
      const expected = await outcome(`json.${i}`, query);
      counts[expected === 'PARAMS_INVALID' ? 'refused' : 'accepted']++;
      for (const library of Object.keys(LIBRARIES)) {
        const where = `${toCode(model, library)} ?${query}`;
        expect([where, await outcome(`${library}.${i}`, query)]).toEqual([where, expected]);
      }
    }
  }
  // The property would hold of nothing if every form were refused.
  expect([counts.accepted > 500, counts.refused > 100]).toEqual([true, true]);
});
