// The one rule of variants: a call with a variant gives what a locator gives whose config has those entries written last.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { classFiles, project } from '../support/project.js';

const MATRIX = 'm.${matrix.x}';
const PLAIN_KEYS = ['a', 'b', 'c', 'd'];
const GENERATED_KEYS = ['m.p', 'm.q', 'm.r'];
const NAMES = ['u', 'v', 'w'];

const names = fc.subarray(NAMES, { minLength: 1 });
const fieldsWith = (value) => ({
  module: fc.constantFrom('./one.js', './two.js', ['./gone.js', './two.js']),
  params: fc.dictionary(fc.constantFrom(...NAMES), value, { noNullPrototype: true }),
  inject: fc.dictionary(fc.constantFrom('db', 'w'), fc.constantFrom('s1', 's2'), { noNullPrototype: true }),
  unset: names,
  fixed: names,
  factory: fc.constant(false),
  schema: fc.nat(2).map((n) => ({ properties: { u: { default: n } } })),
});
const partial = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const WITH_MATRIX = fieldsWith(fc.oneof(fc.nat(9), fc.constant('${matrix.x}')));

/** An entry extends only a key that comes before its own in this order, so there are no cycles. */
const ORDER = ['a', 'b', MATRIX, ...GENERATED_KEYS, 'c', 'd'];
function entryOf(key) {
  const parents = ORDER.slice(0, ORDER.indexOf(key)).filter((other) => other !== MATRIX);
  return partial({
    ...(key === MATRIX ? WITH_MATRIX : fieldsWith(fc.nat(9))),
    ...(parents.length > 0 && { extends: fc.constantFrom(...parents) }),
    abstract: fc.boolean(),
  });
}
const reports = partial(Object.fromEntries(ORDER.map((key) => [key, entryOf(key)])));
const variant = partial({
  ...Object.fromEntries(
    ORDER.map((key) => [key, partial(key === MATRIX ? WITH_MATRIX : fieldsWith(fc.nat(9)))]),
  ),
});
/** Its name `x` is that of the standard matrix too, with other values. */
const ownMatrix = fc.option(
  fc.tuple(fc.subarray(['a', 'c', 'm.q'], { minLength: 1 }), partial(WITH_MATRIX)),
  { nil: undefined },
);

const BASE = {
  services: { s1: './one.js', s2: './two.js' },
  reports: {
    ...Object.fromEntries(PLAIN_KEYS.map((key) => [key, { module: './one.js' }])),
    [MATRIX]: { module: './one.js', matrix: { x: ['p', 'q', 'r'] }, params: { x: '${matrix.x}' } },
  },
};

async function outcomesOf(locator, options) {
  const outcomeOf = (key, params) =>
    locator.createReport(key, params, options).then(
      ({ name, params: got }) => [name, JSON.stringify(got)],
      ({ code, issues }) => [code, issues],
    );
  return Promise.all(
    [...PLAIN_KEYS, ...GENERATED_KEYS].flatMap((key) => [outcomeOf(key), outcomeOf(key, { v: 'given' })]),
  );
}

test('a call with a variant gives what a config with those entries written last gives', async () => {
  const app = project({ ...classFiles('one', 'two'), 'base.json': BASE });
  let differing = 0;
  async function compare(included, main, ofIncluded, ofMain, matrix) {
    const [keys = [], entry] = matrix ?? [];
    const withMatrix = matrix ? { '${matrix.x}': { ...entry, matrix: { x: keys } } } : {};
    const writtenOut = keys.map((key) => [
      key,
      JSON.parse(JSON.stringify(entry).replaceAll('${matrix.x}', key)),
    ]);
    const variants = (own) => ({ variantBy: 'tenant', variants: { acme: own, other: { a: './two.js' } } });
    app.write({
      'included.json': { reports: included },
      'main.json': { reports: main },
      'varied.json': variants(ofIncluded),
      'last0.json': { reports: Object.fromEntries(writtenOut) },
      'last1.json': { reports: ofIncluded },
    });
    const include = ['base.json', 'included.json', 'main.json'];
    const open = (config) => app.open({ config, cache: false });
    const varied = await open({
      include: [...include, 'varied.json'],
      ...variants({ ...ofMain, ...withMatrix }),
    });
    const writtenLast = await open({ include: [...include, 'last0.json', 'last1.json'], reports: ofMain });
    const standard = await outcomesOf(await open({ include }));

    const outcomes = await outcomesOf(varied, { context: { tenant: 'acme' } });
    expect(outcomes).toEqual(await outcomesOf(writtenLast));
    expect(await outcomesOf(varied, { context: { tenant: 'nobody' } })).toEqual(standard);
    if (JSON.stringify(outcomes) !== JSON.stringify(standard)) differing++;
  }
  await fc.assert(fc.asyncProperty(reports, reports, variant, variant, ownMatrix, compare), {
    seed: 20261225,
    numRuns: 150,
  });
  expect(differing).toBeGreaterThan(120);
});
