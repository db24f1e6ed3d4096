import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { project } from '../support/project.js';

const name = fc.constantFrom('a', 'b', 'c');
const scalar = fc.constantFrom(0, 1, 2, 'x', 'y', true, null);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    scalar,
    scalar,
    fc.dictionary(name, tie('value')),
    fc.array(tie('value'), { maxLength: 2 }),
  ),
}));

const rarely = (arbitrary, weight) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight }, { arbitrary, weight: 1 });

/** `refs` may be referred to; a definition only refers to those before it, so none goes round in a circle. */
function schemaOf(depth, refs) {
  const leaf = {
    default: rarely(value, 1),
    type: rarely(fc.constantFrom('integer', 'string', 'object'), 8),
    const: rarely(scalar, 8),
    maximum: rarely(fc.constant(1), 5),
    required: rarely(fc.uniqueArray(name, { maxLength: 1 }), 4),
    ...(refs.length > 0 && { $ref: rarely(fc.constantFrom(...refs.map((one) => `#/$defs/${one}`)), 3) }),
  };
  if (depth === 0) return fc.record(leaf);
  const inner = schemaOf(depth - 1, refs);
  const several = fc.array(inner, { minLength: 1, maxLength: 2 });
  return fc.record({
    ...leaf,
    type: fc.constant(undefined),
    const: fc.constant(undefined),
    properties: fc.dictionary(name, inner),
    ...Object.fromEntries(
      ['allOf', 'anyOf', 'oneOf', 'prefixItems'].map((keyword) => [keyword, rarely(several, 4)]),
    ),
    ...Object.fromEntries(['if', 'then', 'else'].map((keyword) => [keyword, rarely(inner, 1)])),
    items: rarely(inner, 5),
    dependentSchemas: rarely(fc.dictionary(name, inner, { maxKeys: 1 }), 5),
  });
}

const schemas = fc
  .tuple(schemaOf(2, ['p', 'q']), schemaOf(1, []), schemaOf(1, ['p']))
  .map(([root, p, q]) => ({ ...root, $defs: { p, q } }));

const sample = (arbitrary, numRuns) =>
  JSON.parse(JSON.stringify(fc.sample(arbitrary, { seed: 20261221, numRuns })));

/** The independent judge. One instance serves all schemas, because each new one compiles the meta-schema again. */
const ajv = new Ajv2020({ strict: false, code: { optimize: false } });

/** Each property is tried in this many parts, so that no test comes near the timeout on a busy machine. */
const PARTS = 5;

function getPart(list, part) {
  const size = list.length / PARTS;
  return list.slice((part - 1) * size, part * size);
}

const partNumbers = Array.from({ length: PARTS }, (_, index) => index + 1);

describe('no params and {}, and fresh, cached and built locators agree, and a constructor gets only what is valid', () => {
  const calls = [undefined, {}, ...sample(fc.dictionary(name, value), 25), undefined];
  const allSchemas = sample(schemas, 400);

  test.each(partNumbers)('part %i', async (part) => {
    const all = getPart(allSchemas, part);
    const configOf = (indexes) => ({
      reports: Object.fromEntries(indexes.map((i) => [i, { module: './echo.js', schema: all[i] }])),
    });
    const app = project({ 'reports.json': configOf([...all.keys()]) });

    async function outcomes(locator) {
      const byKey = {};
      for (const key of locator.keys()) {
        const one = (params) =>
          locator.createReport(key, params).then(
            (report) => ({ params: report.params }),
            ({ code, issues }) => ({ code, issues }),
          );
        byKey[key] = [];
        for (const params of calls) byKey[key].push(await one(params));
      }
      return byKey;
    }

    const first = await app.open();
    const fresh = await outcomes(first);
    expect(await outcomes(await app.open())).toEqual(fresh);

    const counts = { refused: 0, accepted: 0, withDefaults: 0 };
    for (const [key, results] of Object.entries(fresh)) {
      expect([results[0], results.at(-1)]).toEqual([results[1], results[1]]);
      const validate = ajv.compile(all[key]);
      for (const [i, { params, code }] of results.entries()) {
        if (params) expect([key, params, validate(params)]).toEqual([key, params, true]);
        else expect(code).toBe('PARAMS_INVALID');
        counts[params ? 'accepted' : 'refused']++;
        if (params && JSON.stringify(params) !== JSON.stringify(calls[i] ?? {})) counts.withDefaults++;
      }
    }
    // The property would hold of nothing if the generated schemas refused everything, or had no defaults.
    expect(Math.min(...Object.values(counts))).toBeGreaterThan(500 / PARTS);

    // A schema whose own defaults are invalid cannot be built.
    const faulty = new Set((await first.check()).map(({ key }) => key));
    const sound = first.keys().filter((key) => !faulty.has(key));
    app.write({ 'reports.json': configOf(sound) });
    expect(sound.length).toBeGreaterThan(75 / PARTS);
    expect(await outcomes(await app.open({}, { built: true }))).toEqual(
      Object.fromEntries(sound.map((key) => [key, fresh[key]])),
    );
  });
});

describe('paramsSchema accepts all that the locator does, and its defaults change nothing', () => {
  const calls = sample(fc.dictionary(name, value), 40);
  const allSchemas = sample(schemas, 300);
  const allConfigured = sample(fc.dictionary(name, value, { maxKeys: 1 }), 300);

  test.each(partNumbers)('part %i', async (part) => {
    const all = getPart(allSchemas, part);
    const configured = getPart(allConfigured, part);
    const reports = Object.fromEntries(
      all.map((schema, i) => [i, { module: './echo.js', schema, params: configured[i] }]),
    );
    const locator = await project({ 'reports.json': { reports } }).open();
    const outcome = (key, params) => locator.generate(key, params).catch(({ code }) => code);
    let accepted = 0;
    for (const key of locator.keys()) {
      const form = await locator.paramsSchema(key);
      const validate = ajv.compile(form);
      // A param that only some branches declare is shown as they declare it, though the others would take anything.
      const isDeclared = (param) => param in all[key].properties || !(param in form.properties);
      for (const params of calls) {
        if (!Object.keys(params).every(isDeclared) || (await outcome(key, params)) === 'PARAMS_INVALID')
          continue;
        accepted++;
        expect([key, params, form, validate(params)]).toEqual([key, params, form, true]);
      }
      const shown = Object.entries(form.properties).filter(([, property]) => 'default' in property);
      const defaults = Object.fromEntries(shown.map(([param, property]) => [param, property.default]));
      const plain = await outcome(key);
      if (plain !== 'PARAMS_INVALID') expect([key, await outcome(key, defaults)]).toEqual([key, plain]);
    }
    expect(accepted).toBeGreaterThan(1000 / PARTS);
  });
});
