// Params that once cost far more than their size. The tests check the outcome of each, and the benchmark its time.

const list = (length, make) => Array.from({ length }, (_, i) => make(i));
const INTEGER = { type: 'integer' };
const one = (schema) => ({ properties: { x: schema } });

function tree(more = {}) {
  const kind = (name) => ({
    type: 'object',
    required: ['kind'],
    properties: { kind: { const: name }, ...more, child: { $ref: '#/$defs/node' } },
  });
  return { $defs: { node: { anyOf: [kind('a'), kind('b')] } }, ...one({ $ref: '#/$defs/node' }) };
}

const nested = (leaf, more) => () => ({
  x: list(60, () => 'b').reduce((child, kind) => ({ kind, ...more, child }), leaf),
});

export const COSTLY_CALLS = {
  'too many rows': {
    schema: { properties: { rows: { maxItems: 10, items: { required: ['a', 'b', 'c'] } } } },
    params: () => ({ rows: list(330_000, () => ({})) }),
  },
  'too many rows, with defaults': {
    schema: one({ maxItems: 10, items: { properties: { a: { default: 1 } } } }),
    params: () => ({ x: list(330_000, () => ({})) }),
  },
  'too many unique items': {
    schema: one({ maxItems: 10, uniqueItems: true }),
    params: () => ({ x: list(80_000, (i) => ({ i })) }),
  },
  'a valid tree': { schema: tree(), params: nested({ kind: 'b' }), isValid: true },
  'an invalid tree': { schema: tree(), params: nested({ kind: 'c' }) },
  'an invalid tree, with defaults': { schema: tree({ n: { default: 1 } }), params: nested({ kind: 'c' }) },
  'a tree of text': {
    schema: tree({ n: INTEGER }),
    params: nested({ kind: 'b' }, { n: '1' }),
    coerce: true,
    isValid: true,
  },
  'an invalid tree of text': {
    schema: tree({ n: INTEGER }),
    params: nested({ kind: 'b', n: 'x' }, { n: '1' }),
    coerce: true,
  },
  'a long URL': {
    schema: one({ maxLength: 100, format: 'url' }),
    params: () => ({ x: `http://${':'.repeat(40_000)}` }),
  },
  'many URLs after an error': {
    schema: { required: ['first'], ...one({ items: { format: 'url' } }) },
    params: () => ({ x: list(1000, () => `http://${':'.repeat(990)}`) }),
  },
  'a slow pattern behind maxLength': {
    schema: one({ maxLength: 10, pattern: '^(a+)+$' }),
    params: () => ({ x: `${'a'.repeat(60)}!` }),
  },
  '100,000 unknown names': {
    schema: { additionalProperties: false },
    params: () => Object.fromEntries(list(100_000, (i) => [i.toString(36), 1])),
  },
  'a name of 1 MB': { schema: { additionalProperties: false }, params: () => ({ ['n'.repeat(1e6)]: 1 }) },
  'many errors below a long name': {
    schema: { additionalProperties: { items: INTEGER } },
    params: () => ({ ['/'.repeat(500_000)]: list(100_000, () => null) }),
  },
  '20,000 numbers as text': {
    schema: one({ items: INTEGER }),
    params: () => ({ x: list(20_000, String) }),
    coerce: true,
    isValid: true,
  },
  '20,000 optional numbers as text': {
    schema: one({ items: { anyOf: [INTEGER, { type: 'null' }] } }),
    params: () => ({ x: list(20_000, String) }),
    coerce: true,
    isValid: true,
  },
  '1 MB of numbers as text, and a word': {
    schema: one({ items: INTEGER }),
    params: () => ({ x: [...list(250_000, () => '1'), 'word'] }),
    coerce: 'form',
  },
  '40,000 huge indexes': {
    schema: one({ type: 'array', items: INTEGER }),
    params: () => Object.fromEntries(list(40_000, (i) => [`x[${1e12 - i}]`, '1'])),
    coerce: 'form',
    isValid: true,
  },
  '50,000 nested names': {
    schema: one({ type: 'object', additionalProperties: INTEGER }),
    params: () => Object.fromEntries(list(50_000, (i) => [`x.n${i}`, '1'])),
    coerce: 'form',
    isValid: true,
  },
};
