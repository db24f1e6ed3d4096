// What a JSON Schema says about defaults and about text, as data. schema/rules.ts compiles these rules, and solver.ts
// applies them. Built catalogues hold them, so a field here may be added but never renamed.

import type { PathStep } from '../util/path.js';
import { type Container, getOwn, isPlainObject } from '../util/values.js';
import { readScalar } from './convert.js';
import { toRegExp } from './pattern.js';

/**
 * One branch of a choice. It applies if the test numbered `test` passes, or if the value `has` that property.
 * With neither, it always applies, as an `else` does.
 */
export interface Branch {
  test?: number;
  has?: string;
  rule?: number | undefined;
  marks?: BranchMarks;
}

/** What tells a branch of a union from the others at a glance: its `type`, and properties such as `kind: { const: a }`. */
export interface BranchMarks {
  types: string[] | undefined;
  tags: [name: string, allowed: unknown[]][];
}

/** A set of branches of which at most one applies. It is a `union` for `anyOf` and `oneOf`, and otherwise a condition. */
export interface Choice {
  union: boolean;
  branches: Branch[];
}

/** Leads from a list or an object to the rule for some of its children. With no selector, those are all properties. */
export interface ChildRule {
  rule: number;
  /** Selects one property or one item. */
  step?: PathStep;
  /** Selects the items from this index on. */
  fromIndex?: number;
  /** Selects the properties whose names match this pattern. */
  matching?: string;
  /** Selects all properties but these. */
  except?: { names: string[]; patterns: string[] };
}

/** A `type`, `enum` or `const` that refuses all text but `texts`, and takes values of these JSON `types`. */
export interface Demand {
  types: string[];
  texts?: string[];
}

/** The default of one property or item. `number` counts the defaults of the schema, to tell where it was written. */
export type Default = [step: PathStep, value: unknown, number?: number];

/** What one subschema says, together with all that it takes in through `$ref` and `allOf`. */
export interface Rule {
  defaults: Default[];
  reaches: ChildRule[];
  choices: Choice[];
  demands?: Demand[];
  /** Set if `minLength`, `pattern` or `format` refuses empty text. */
  refusesEmpty?: boolean;
}

export interface RuleSet {
  /** The rule for the root comes first. The list is empty if there is nothing to do. */
  rules: readonly Rule[];
  /** The tests of the branches, by the numbers that the rules use. */
  tests: readonly ((value: unknown) => boolean)[];
}

export function getChildSteps(
  { step, fromIndex, matching, except }: ChildRule,
  value: Container,
): PathStep[] {
  if (step !== undefined) return (typeof step === 'number') === Array.isArray(value) ? [step] : [];
  if (Array.isArray(value)) return fromIndex === undefined ? [] : Array.from(value.keys()).slice(fromIndex);
  if (fromIndex !== undefined) return [];
  const matches = (name: string) => (pattern: string) => toRegExp(pattern).test(name);
  return Object.keys(value).filter((name) =>
    matching === undefined
      ? !except?.names.includes(name) && !except?.patterns.some(matches(name))
      : matches(name)(matching),
  );
}

export function branchApplies({ test, has }: Branch, { tests }: RuleSet, value: unknown): boolean {
  if (has !== undefined) return isPlainObject(value) && getOwn(value, has) !== undefined;
  return test === undefined || tests[test]?.(value) === true;
}

/** Whether the marks of a branch show that `value` cannot meet it, whatever is added to the value or converted in it. */
export function isRuledOut({ types, tags }: BranchMarks, value: Container): boolean {
  if (types && !types.includes(Array.isArray(value) ? 'array' : 'object')) return true;
  return tags.some(([name, allowed]) => {
    const tag = getOwn(value, name);
    if (tag === undefined || tag === '' || allowed.includes(tag)) return false;
    return typeof tag !== 'string' || !allowed.includes(readScalar(tag === 'on' ? 'true' : tag));
  });
}

/** Returns the JSON types that a rule wants in place of `text`, or undefined if it takes that text. */
export function findWantedTypes(ruleSet: RuleSet, index: number, text: string): string[] | undefined {
  const { demands = [], refusesEmpty, choices } = ruleSet.rules[index] as Rule;
  let wanted: string[] | undefined = refusesEmpty && text === '' ? [] : undefined;
  for (const { types, texts } of demands) if (!texts?.includes(text)) wanted = wanted?.concat(types) ?? types;
  for (const { union, branches } of choices) {
    const applying = branches.find((branch) => branchApplies(branch, ruleSet, text));
    if (union && applying) continue;
    for (const branch of union ? branches : [applying]) {
      const types = branch?.rule === undefined ? undefined : findWantedTypes(ruleSet, branch.rule, text);
      if (types) wanted = wanted?.concat(types) ?? types;
    }
  }
  return wanted;
}
