// Compiles what a linked schema says about defaults and text into the rules of rules.ts. solver.ts
// applies them, and starts with an example.

import type { Path } from '../util/path.js';
import { isPlainObject, type PlainObject } from '../util/values.js';
import {
  type ChildSchema,
  type DeclaredNames,
  listChildSchemas,
  listDeclaredNames,
} from './child-schemas.js';
import {
  asList,
  findDiscriminators,
  flattenSchema,
  getDependentSchemas,
  listAllowedValues,
  listTypes,
} from './flatten-schema.js';
import { toRegExp } from './pattern.js';
import type { Branch, Default, Rule, TypeLimit } from './rules.js';
import { listSubschemas } from './subschemas.js';

/** Finds the params that a linked schema mentions, in any branch. */
export function findDeclaredParams(root: unknown): DeclaredNames {
  const schemas = flattenSchema(root, root, { branches: true });
  const { names, patterns } = listDeclaredNames(schemas);
  return { names: [...names, ...schemas.flatMap(({ required }) => asList(required).map(String))], patterns };
}

/** A rule that still refers to subschemas themselves, rather than to the numbers of their rules. */
interface UnnumberedRule {
  defaults: Default[];
  childRules: ChildSchema[];
  choices: { union: boolean; branches: UnnumberedBranch[] }[];
  text: Pick<Rule, 'typeLimits' | 'refusesEmpty'>;
}

interface UnnumberedBranch {
  test?: Path;
  has?: string;
  schema: unknown;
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

function findTextLimits(
  parts: readonly PlainObject[],
  formatTakesEmpty: (format: unknown) => boolean,
): UnnumberedRule['text'] {
  const typeLimits = parts.flatMap((part): TypeLimit[] => {
    const [types, allowed] = [listTypes(part), listAllowedValues(part)];
    if (types && !types.includes('string')) return [{ types }];
    const others = allowed?.map((value) => typeof value).filter((type) => type !== 'string');
    const texts = allowed?.filter((value) => typeof value === 'string');
    return others?.length && texts ? [{ types: [...new Set(others)], texts }] : [];
  });
  const refusesEmpty = parts.some((part) => {
    const { minLength, pattern, format } = part;
    if (typeof pattern === 'string' && !toRegExp(pattern).test('')) return true;
    return Boolean(minLength) || !formatTakesEmpty(format) || listAllowedValues(part)?.includes('') === false;
  });
  return { ...(typeLimits.length > 0 && { typeLimits }), ...(refusesEmpty && { refusesEmpty }) };
}

/** Returns the schemas whose rule has something to do, or leads to one that has. */
function findUsefulSchemas(all: ReadonlyMap<unknown, UnnumberedRule>, withText: boolean): Set<unknown> {
  const useful = new Set<unknown>();
  // Schemas may be recursive, so this repeats until no more are found.
  for (let before = -1; before < useful.size; ) {
    before = useful.size;
    for (const [schema, { defaults, childRules, choices, text }] of [...all].reverse()) {
      const hasWork = defaults.length > 0 || (withText && Object.keys(text).length > 0);
      const next = [...childRules, ...choices.flatMap(({ branches }) => branches)];
      if (hasWork || next.some((one) => useful.has(one.schema))) useful.add(schema);
    }
  }
  return useful;
}

/** Numbers the useful rules. It adds the path of each subschema that they need as a test to `tests`. */
function numberRules(
  root: unknown,
  all: ReadonlyMap<unknown, UnnumberedRule>,
  withText: boolean,
  tests: Map<string, Path>,
): Rule[] {
  const useful = findUsefulSchemas(all, withText);
  const isUseful = ({ schema }: { schema: unknown }) => useful.has(schema);
  const numbers = new Map<unknown, number>(useful.has(root) ? [[root, 0]] : []);
  const getRuleNumber = (schema: unknown) =>
    numbers.get(schema) ?? numbers.set(schema, numbers.size).size - 1;
  const getTestNumber = (path: Path) =>
    [...tests.set(JSON.stringify(path), path).keys()].indexOf(JSON.stringify(path));
  const toBranch = ({ schema, test, ...rest }: UnnumberedBranch, union: boolean): Branch => ({
    ...rest,
    ...(test && { test: getTestNumber(test) }),
    ...(useful.has(schema) && { rule: getRuleNumber(schema) }),
    ...(union && { discriminators: findDiscriminators(flattenSchema(schema, root), root) }),
  });
  const rules: Rule[] = [];
  // A map's iteration also visits what is added on the way.
  for (const schema of numbers.keys()) {
    const { defaults, childRules, choices, text } = all.get(schema) as UnnumberedRule;
    rules.push({
      defaults,
      childRules: childRules
        .filter(isUseful)
        .map(({ schema: part, ...rest }) => ({ ...rest, rule: getRuleNumber(part) })),
      choices: choices
        .filter(({ branches }) => branches.some(isUseful))
        .map(({ union, branches }) => ({
          union,
          branches: branches.map((branch) => toBranch(branch, union)),
        })),
      ...(withText && text),
    });
  }
  return rules;
}

/** Returns both sets of rules, the path of each subschema that they need as a test, and the subschema of each default. */
export function compileRules(root: unknown, formatTakesEmpty: (format: unknown) => boolean) {
  const paths = new Map(listSubschemas(root));
  const withDefault = [...paths.keys()].filter((schema) => schema.default !== undefined);
  const all = new Map<unknown, UnnumberedRule>();
  for (const schema of paths.keys()) {
    const parts = flattenSchema(schema, root);
    const childRules = parts.flatMap((part) => listChildSchemas(part, root));
    const defaults = childRules.flatMap(({ step, schema: child }): Default[] => {
      // A value's own default comes before one that it refers to.
      const holder = [child, ...flattenSchema(child, root)]
        .filter(isPlainObject)
        .find((one) => one.default !== undefined);
      return step === undefined || !holder ? [] : [[step, holder.default, withDefault.indexOf(holder)]];
    });
    const choices = parts.flatMap((part) => findChoices(part, paths.get(part) ?? []));
    all.set(schema, { defaults, childRules, choices, text: findTextLimits(parts, formatTakesEmpty) });
  }
  const tests = new Map<string, Path>();
  const [rules, textRules] = [numberRules(root, all, false, tests), numberRules(root, all, true, tests)];
  return { rules, textRules, tests: [...tests.values()], withDefault };
}
