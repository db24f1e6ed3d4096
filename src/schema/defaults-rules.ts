// Compiles the defaults of a linked schema into rules. params/defaults.ts applies them, and starts with an
// example.

import type { Branch, ChildRule, Choice, DefaultsRule } from '../params/defaults.js';
import { asEntries, asList, flattenSchema, getDependentSchemas } from '../params/flatten-schema.js';
import { getAtPath, type Path } from '../util/path.js';
import type { PlainObject } from '../util/values.js';
import { listSubschemas } from './walk.js';

const getTupleItems = (schema: PlainObject) => asList(schema.prefixItems ?? schema.items);
const getRestItems = (schema: PlainObject) =>
  Array.isArray(schema.items) ? schema.additionalItems : schema.items;

/** The names and name patterns of the properties that a schema declares. */
export interface DeclaredParams {
  names: string[];
  patterns: string[];
}

function listProperties(schemas: PlainObject[]): DeclaredParams {
  const keys = (keyword: string) =>
    schemas.flatMap((schema) => asEntries(schema[keyword]).map(([name]) => name));
  return { names: keys('properties'), patterns: keys('patternProperties') };
}

/** Finds the params that a linked schema mentions, in any branch. */
export function findDeclaredParams(root: unknown): DeclaredParams {
  const schemas = flattenSchema(root, root, { branches: true });
  const { names, patterns } = listProperties(schemas);
  return { names: [...names, ...schemas.flatMap(({ required }) => asList(required).map(String))], patterns };
}

/** A rule that still refers to subschemas themselves, rather than to the numbers of their rules. */
interface UnnumberedRule {
  defaults: DefaultsRule['defaults'];
  reaches: (Omit<ChildRule, 'rule'> & { schema: unknown })[];
  choices: { union: boolean; branches: { test?: Path; has?: string; schema: unknown }[] }[];
}

function findChildRules(schema: PlainObject, root: unknown): UnnumberedRule['reaches'] {
  const all = flattenSchema(schema, root, { branches: true });
  const covered = (keyword: (one: PlainObject) => unknown) => all.some((one) => keyword(one) !== undefined);
  return [
    ...asEntries(schema.properties).map(([step, part]) => ({ step, schema: part })),
    ...asEntries(schema.patternProperties).map(([matching, part]) => ({ matching, schema: part })),
    { except: listProperties([schema]), schema: schema.additionalProperties },
    {
      except: listProperties(all),
      schema: !covered((one) => one.additionalProperties) && schema.unevaluatedProperties,
    },
    ...getTupleItems(schema).map((part, step) => ({ step, schema: part })),
    { fromIndex: getTupleItems(schema).length, schema: getRestItems(schema) },
    {
      fromIndex: Math.max(...all.map((one) => getTupleItems(one).length)),
      schema: !covered((one) => getRestItems(one) ?? one.contains) && schema.unevaluatedItems,
    },
  ];
}

function findChoices(schema: PlainObject, path: Path): UnnumberedRule['choices'] {
  const unions = ['anyOf', 'oneOf'].map((keyword) => ({
    union: true,
    branches: asList(schema[keyword]).map((part, i) => ({ test: [...path, keyword, i], schema: part })),
  }));
  const condition = [{ test: [...path, 'if'], schema: schema.then }, { schema: schema.else }];
  const conditions = [
    ...(schema.if === undefined ? [] : [condition]),
    ...getDependentSchemas(schema).map(([has, part]) => [{ has, schema: part }]),
  ];
  return [...unions, ...conditions.map((branches) => ({ union: false, branches }))];
}

/** Returns the rules, and the path of each subschema that they need as a test. */
export function compileDefaultsRules(root: unknown): { rules: DefaultsRule[]; tests: Path[] } {
  const paths = new Map(listSubschemas(root));
  const rules: DefaultsRule[] = [];
  const tests: Path[] = [];
  if (![...paths.keys()].some((schema) => schema.default !== undefined)) return { rules, tests };

  // A value's own default comes before one that it refers to.
  const findDefault = (schema: unknown) =>
    [schema, ...flattenSchema(schema, root)]
      .map((one) => getAtPath(one, ['default']))
      .find((one) => one !== undefined);
  const unnumbered = new Map<unknown, UnnumberedRule>();
  for (const schema of paths.keys()) {
    const parts = flattenSchema(schema, root);
    const reaches = parts.flatMap((part) => findChildRules(part, root));
    const defaults = reaches.flatMap(({ step, schema: part }): DefaultsRule['defaults'] => {
      const defaultValue = step === undefined ? undefined : findDefault(part);
      return step === undefined || defaultValue === undefined ? [] : [[step, defaultValue]];
    });
    const choices = parts.flatMap((part) => findChoices(part, paths.get(part) ?? []));
    unnumbered.set(schema, { defaults, reaches, choices });
  }

  // Only a schema that leads to a default gets a rule. Schemas may be recursive, so this repeats until no
  // more are found.
  const leadsToDefault = new Set<unknown>();
  const isUseful = ({ schema }: { schema: unknown }) => leadsToDefault.has(schema);
  for (let before = -1; before < leadsToDefault.size; ) {
    before = leadsToDefault.size;
    for (const [schema, { defaults, reaches, choices }] of unnumbered) {
      const next = [...reaches, ...choices.flatMap(({ branches }) => branches)];
      if (defaults.length > 0 || next.some(isUseful)) leadsToDefault.add(schema);
    }
  }

  const numbers = new Map<unknown, number>(leadsToDefault.has(root) ? [[root, 0]] : []);
  const getRuleNumber = (schema: unknown) =>
    numbers.get(schema) ?? numbers.set(schema, numbers.size).size - 1;
  const toBranch = ({ schema, test, ...rest }: UnnumberedRule['choices'][0]['branches'][0]): Branch => ({
    ...rest,
    ...(test && { test: tests.push(test) - 1 }),
    ...(leadsToDefault.has(schema) && { rule: getRuleNumber(schema) }),
  });
  // A map's iteration also visits what is added on the way.
  for (const schema of numbers.keys()) {
    const { defaults, reaches, choices } = unnumbered.get(schema) as UnnumberedRule;
    rules.push({
      defaults,
      reaches: reaches
        .filter(isUseful)
        .map(({ schema: part, ...rest }) => ({ ...rest, rule: getRuleNumber(part) })),
      choices: choices
        .filter(({ branches }) => branches.some(isUseful))
        .map(({ union, branches }): Choice => ({ union, branches: branches.map(toBranch) })),
    });
  }
  return { rules, tests };
}
