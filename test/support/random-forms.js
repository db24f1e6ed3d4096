// Random forms: a model of the params, its schema in each library, and queries that mostly fit it.

import fc from 'fast-check';

const LEAVES = {
  text: {
    json: { type: 'string' },
    zod: 'z.string()',
    valibot: 'z.string()',
    arktype: "type('string')",
    texts: ['a', '007', '5', 'true', 'on'],
  },
  filled: {
    json: { type: 'string', minLength: 1 },
    zod: 'z.string().check(z.minLength(1))',
    zod3: 'z.string().min(1)',
    valibot: 'z.pipe(z.string(), z.minLength(1))',
    arktype: "type('string >= 1')",
    texts: ['a', '01'],
  },
  number: {
    json: { type: 'number' },
    zod: 'z.number()',
    valibot: 'z.number()',
    arktype: "type('number')",
    texts: ['1', '007', '2.5', '-3'],
  },
  small: {
    json: { type: 'integer', maximum: 5 },
    zod: 'z.int().check(z.lte(5))',
    zod3: 'z.number().int().max(5)',
    valibot: 'z.pipe(z.number(), z.integer(), z.maxValue(5))',
    arktype: "type('number.integer <= 5')",
    texts: ['1', '05', '3', '9'],
  },
  box: {
    json: { type: 'boolean' },
    zod: 'z.boolean()',
    valibot: 'z.boolean()',
    arktype: "type('boolean')",
    texts: ['on', 'true', 'false'],
  },
  choice: {
    json: { enum: ['x', '1'] },
    zod: "z.enum(['x', '1'])",
    valibot: "z.picklist(['x', '1'])",
    arktype: "type.enumerated('x', '1')",
    texts: ['x', '1'],
  },
  two: {
    json: { const: 2 },
    zod: 'z.literal(2)',
    valibot: 'z.literal(2)',
    arktype: 'type.unit(2)',
    texts: ['2'],
  },
};

const leaf = fc.constantFrom(...Object.keys(LEAVES)).map((name) => ({ kind: 'leaf', name }));
const list = leaf.map((item) => ({ kind: 'list', item }));
const union = (option) =>
  fc.array(option, { minLength: 2, maxLength: 2 }).map((options) => ({ kind: 'union', options }));
const object = (field) =>
  fc
    .dictionary(fc.constantFrom('a', 'b', 'c', 'd'), fc.record({ model: field, isOptional: fc.boolean() }), {
      minKeys: 1,
      maxKeys: 3,
    })
    .map((fields) => ({ kind: 'object', fields }));
const flat = fc.oneof(leaf, leaf, list, union(fc.oneof(leaf, leaf, list)));
const form = object(fc.oneof(flat, flat, flat, object(flat)));
const withTag = (model, tag) => ({
  ...model,
  fields: { k: { model: { kind: 'tag', tag } }, ...model.fields },
});
const tagged = union(form).map(({ options }) => ({
  kind: 'union',
  options: options.map((one, i) => withTag(one, `t${i}`)),
}));

export function toJsonSchema(model) {
  if (model.kind === 'leaf') return LEAVES[model.name].json;
  if (model.kind === 'tag') return { const: model.tag };
  if (model.kind === 'list') return { type: 'array', items: toJsonSchema(model.item) };
  if (model.kind === 'union') return { anyOf: model.options.map(toJsonSchema) };
  const fields = Object.entries(model.fields);
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(([name, field]) => [name, toJsonSchema(field.model)])),
    required: fields.filter(([, field]) => !field.isOptional).map(([name]) => name),
  };
}

export const LIBRARIES = {
  zod: "import * as z from 'zod';",
  mini: "import * as z from 'zod/mini';",
  zod3: "import { z } from 'zod/v3';",
  valibot: "import * as z from 'valibot';",
  arktype: "import { type } from 'arktype';",
};

/** Writes the schema as code. Its objects keep unknown names, as those of a JSON Schema do. */
export function toCode(model, library) {
  const code = (part) => toCode(part, library);
  const isArk = library === 'arktype';
  if (model.kind === 'leaf') return LEAVES[model.name][library] ?? LEAVES[model.name].zod;
  if (model.kind === 'tag') return `${isArk ? 'type.unit' : 'z.literal'}('${model.tag}')`;
  if (model.kind === 'list') return isArk ? `${code(model.item)}.array()` : `z.array(${code(model.item)})`;
  if (model.kind === 'union')
    return isArk ? `type.or(${model.options.map(code)})` : `z.union([${model.options.map(code)}])`;
  const fields = Object.entries(model.fields).map(([name, { model: part, isOptional }]) => {
    if (!isOptional) return `${name}: ${code(part)}`;
    return isArk ? `'${name}?': ${code(part)}` : `${name}: z.optional(${code(part)})`;
  });
  if (isArk) return `type({ ${fields} })`;
  return library === 'zod3' ? `z.object({ ${fields} }).passthrough()` : `z.looseObject({ ${fields} })`;
}

/** Returns an arbitrary of `[name, text]` pairs. */
function fieldsOf(model, name) {
  if (model.kind === 'tag') return fc.constant([[name, model.tag]]);
  if (model.kind === 'union') return fc.oneof(...model.options.map((option) => fieldsOf(option, name)));
  if (model.kind === 'list')
    return fc.array(fieldsOf(model.item, name), { minLength: 1, maxLength: 3 }).map((all) => all.flat());
  if (model.kind === 'leaf') {
    const { texts } = LEAVES[model.name];
    return fc.constantFrom(...texts, ...texts, '').map((text) => [[name, text]]);
  }
  const parts = Object.entries(model.fields).map(([step, field]) =>
    fieldsOf(field.model, name ? `${name}.${step}` : step),
  );
  return fc.tuple(...parts).map((all) => all.flat());
}

/** Returns `count` models, each with some queries. */
export function sampleForms(seed, count, queriesEach) {
  return fc.sample(fc.oneof(form, form, tagged), { seed, numRuns: count }).map((model, i) => ({
    model,
    queries: fc
      .sample(fieldsOf(model, ''), { seed: seed + i, numRuns: queriesEach })
      .map((fields) => String(new URLSearchParams(fields))),
  }));
}
