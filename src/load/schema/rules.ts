// Works out where the defaults of a linked schema apply. runtime/validation/defaults.ts follows the result.
import { fromPointer, type Path, valueAt } from '../../runtime/path.js';
import type { Branch, Choice, Reach, Rule } from '../../runtime/validation/defaults.js';
import { type Data, isPlain } from '../../runtime/values.js';
import type { Declared } from './validators.js';
import { subschemas } from './walk.js';

const listed = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const named = (value: unknown): [string, unknown][] => (isPlain(value) ? Object.entries(value) : []);

const tupleOf = (schema: Data) => listed(schema.prefixItems ?? schema.items);
const restOf = (schema: Data) => (Array.isArray(schema.items) ? schema.additionalItems : schema.items);
const dependents = (schema: Data) => [...named(schema.dependentSchemas), ...named(schema.dependencies)];

/** The schemas that always apply to the same value as `schema`, with `branches` also those that may; itself last. */
function together(schema: unknown, root: unknown, branches = false, seen = new Set<Data>()): Data[] {
  if (!isPlain(schema) || seen.has(schema)) return [];
  seen.add(schema);
  const { $ref, allOf, anyOf, oneOf } = schema;
  const always = [
    typeof $ref === 'string' && $ref.startsWith('#') && valueAt(root, fromPointer($ref, root)),
    allOf,
  ];
  const maybe = [
    anyOf,
    oneOf,
    schema.if,
    schema.then,
    schema.else,
    dependents(schema).map(([, part]) => part),
  ];
  return [
    ...[...always, ...(branches ? maybe : [])].flat().flatMap((part) => together(part, root, branches, seen)),
    schema,
  ];
}

function propertiesOf(schemas: Data[]): Declared {
  const keys = (keyword: string) => schemas.flatMap((schema) => named(schema[keyword]).map(([name]) => name));
  return { names: keys('properties'), patterns: keys('patternProperties') };
}

/** The params that a linked schema speaks of, in any branch. */
export function declaredIn(root: unknown): Declared {
  const schemas = together(root, root, true);
  const { names, patterns } = propertiesOf(schemas);
  return { names: [...names, ...schemas.flatMap(({ required }) => listed(required).map(String))], patterns };
}

/** A rule before its subschemas have numbers. */
interface Sketch {
  defaults: Rule['defaults'];
  reaches: (Omit<Reach, 'rule'> & { schema: unknown })[];
  choices: { union: boolean; branches: { test?: Path; has?: string; schema: unknown }[] }[];
}

function reachesOf(schema: Data, root: unknown): Sketch['reaches'] {
  const all = together(schema, root, true);
  const covered = (keyword: (one: Data) => unknown) => all.some((one) => keyword(one) !== undefined);
  return [
    ...named(schema.properties).map(([step, part]) => ({ step, schema: part })),
    ...named(schema.patternProperties).map(([matching, part]) => ({ matching, schema: part })),
    { except: propertiesOf([schema]), schema: schema.additionalProperties },
    {
      except: propertiesOf(all),
      schema: !covered((one) => one.additionalProperties) && schema.unevaluatedProperties,
    },
    ...tupleOf(schema).map((part, step) => ({ step, schema: part })),
    { fromIndex: tupleOf(schema).length, schema: restOf(schema) },
    {
      fromIndex: Math.max(...all.map((one) => tupleOf(one).length)),
      schema: !covered((one) => restOf(one) ?? one.contains) && schema.unevaluatedItems,
    },
  ];
}

function choicesOf(schema: Data, path: Path): Sketch['choices'] {
  const unions = ['anyOf', 'oneOf'].map((keyword) => ({
    union: true,
    branches: listed(schema[keyword]).map((part, i) => ({ test: [...path, keyword, i], schema: part })),
  }));
  const condition = [{ test: [...path, 'if'], schema: schema.then }, { schema: schema.else }];
  const conditions = [
    ...(schema.if === undefined ? [] : [condition]),
    ...dependents(schema).map(([has, part]) => [{ has, schema: part }]),
  ];
  return [...unions, ...conditions.map((branches) => ({ union: false, branches }))];
}

/** The rules, and the path of each subschema that they need as a test. */
export function rulesOf(root: unknown): { rules: Rule[]; tests: Path[] } {
  const paths = new Map(subschemas(root));
  const rules: Rule[] = [];
  const tests: Path[] = [];
  if (![...paths.keys()].some((schema) => schema.default !== undefined)) return { rules, tests };

  // A value's own default comes before one that it refers to.
  const defaultOf = (schema: unknown) =>
    [schema, ...together(schema, root)]
      .map((one) => valueAt(one, ['default']))
      .find((one) => one !== undefined);
  const sketches = new Map<unknown, Sketch>();
  for (const schema of paths.keys()) {
    const parts = together(schema, root);
    const reaches = parts.flatMap((part) => reachesOf(part, root));
    const defaults = reaches.flatMap(({ step, schema: part }): Rule['defaults'] => {
      const preset = step === undefined ? undefined : defaultOf(part);
      return step === undefined || preset === undefined ? [] : [[step, preset]];
    });
    const choices = parts.flatMap((part) => choicesOf(part, paths.get(part) ?? []));
    sketches.set(schema, { defaults, reaches, choices });
  }

  // Only what leads to a default gets a rule.
  const fruitful = new Set<unknown>();
  const leadsOn = ({ schema }: { schema: unknown }) => fruitful.has(schema);
  for (let before = -1; before < fruitful.size; ) {
    before = fruitful.size;
    for (const [schema, { defaults, reaches, choices }] of sketches) {
      if (
        defaults.length > 0 ||
        reaches.some(leadsOn) ||
        choices.some(({ branches }) => branches.some(leadsOn))
      ) {
        fruitful.add(schema);
      }
    }
  }

  const numbers = new Map<unknown, number>(fruitful.has(root) ? [[root, 0]] : []);
  const ruleFor = (schema: unknown) => numbers.get(schema) ?? numbers.set(schema, numbers.size).size - 1;
  const toBranch = ({ schema, test, ...rest }: Sketch['choices'][0]['branches'][0]): Branch => ({
    ...rest,
    ...(test && { test: tests.push(test) - 1 }),
    ...(fruitful.has(schema) && { rule: ruleFor(schema) }),
  });
  // A map's iteration also visits what is added on the way.
  for (const schema of numbers.keys()) {
    const { defaults, reaches, choices } = sketches.get(schema) as Sketch;
    rules.push({
      defaults,
      reaches: reaches.filter(leadsOn).map(({ schema: part, ...rest }) => ({ ...rest, rule: ruleFor(part) })),
      choices: choices
        .filter(({ branches }) => branches.some(leadsOn))
        .map(({ union, branches }): Choice => ({ union, branches: branches.map(toBranch) })),
    });
  }
  return { rules, tests };
}
