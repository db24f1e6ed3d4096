// What a JSON Schema says about defaults and about text, as data. compile-rules.ts compiles these rules, and solver.ts
// applies them. Built catalogues hold them, so a field may be renamed only if validator.ts still stores its old name.

import { readScalar } from '../util/numerals.js';
import type { PathStep } from '../util/path.js';
import { type Container, getOwn, isPlainObject } from '../util/values.js';
import { type ChildSelector, selectsChild } from './child-schemas.js';
import type { Discriminators } from './flatten-schema.js';

/**
 * One branch of a choice. It applies if the test numbered `test` passes, or if the value `has` that property.
 * With neither, it always applies, as an `else` does.
 */
export interface Branch {
  test?: number;
  has?: string;
  rule?: number | undefined;
  /** Set for a branch of a union. */
  discriminators?: Discriminators;
}

/** A set of branches of which at most one applies. It is a `union` for `anyOf` and `oneOf`, and otherwise a condition. */
export interface Choice {
  union: boolean;
  branches: Branch[];
}

/** Leads from a list or an object to the rule for some of its children. */
export interface ChildRule extends ChildSelector {
  rule: number;
}

/** A `type`, `enum` or `const` that refuses all text but `texts`, and takes values of these JSON `types`. */
export interface TypeLimit {
  types: string[];
  texts?: string[];
}

/** The default of one property or item. `number` counts the defaults of the schema, to tell where it was written. */
export type Default = [step: PathStep, value: unknown, number?: number];

/** What one subschema says, together with all that it takes in through `$ref` and `allOf`. */
export interface Rule {
  defaults: Default[];
  childRules: ChildRule[];
  choices: Choice[];
  typeLimits?: TypeLimit[];
  /** Set if `minLength`, `pattern` or `format` refuses empty text. */
  refusesEmpty?: boolean;
}

export interface RuleSet {
  /** The rule for the root comes first. The list is empty if there is nothing to do. */
  rules: readonly Rule[];
  /** The tests of the branches, by the numbers that the rules use. */
  tests: readonly ((value: unknown) => boolean)[];
}

export function getChildSteps(selector: ChildSelector, value: Container): PathStep[] {
  const { step } = selector;
  if (step !== undefined) return (typeof step === 'number') === Array.isArray(value) ? [step] : [];
  const steps: PathStep[] = Array.isArray(value) ? Array.from(value.keys()) : Object.keys(value);
  return steps.filter((child) => selectsChild(selector, child));
}

export function branchApplies({ test, has }: Branch, { tests }: RuleSet, value: unknown): boolean {
  if (has !== undefined) return isPlainObject(value) && getOwn(value, has) !== undefined;
  return test === undefined || tests[test]?.(value) === true;
}

/** Whether the discriminators of a branch show that `value` cannot meet it, whatever is added to the value or converted in it. */
export function isRuledOut({ types, tags }: Discriminators, value: Container): boolean {
  if (types && !types.includes(Array.isArray(value) ? 'array' : 'object')) return true;
  return tags.some(([name, allowed]) => {
    const tag = getOwn(value, name);
    if (tag === undefined || tag === '' || allowed.includes(tag)) return false;
    return typeof tag !== 'string' || !allowed.includes(readScalar(tag === 'on' ? 'true' : tag));
  });
}

/** Returns the JSON types that a rule wants in place of a text or a repeated field, or undefined if it takes that. */
export function findWantedTypes(
  ruleSet: RuleSet,
  index: number,
  text: string | string[],
): string[] | undefined {
  const { typeLimits = [], refusesEmpty, childRules, choices } = ruleSet.rules[index] as Rule;
  const isList = Array.isArray(text);
  const refusesEmptyItems = ({ fromIndex, rule }: ChildRule) =>
    fromIndex === 0 && findWantedTypes(ruleSet, rule, '');
  const isRefusedAsEmpty = isList
    ? text.includes('') && childRules.some(refusesEmptyItems)
    : text === '' && refusesEmpty;
  let wanted: string[] | undefined = isRefusedAsEmpty ? (isList ? ['array'] : []) : undefined;
  for (const { types, texts } of typeLimits) {
    if (!(isList ? types.includes('array') : texts?.includes(text))) wanted = wanted?.concat(types) ?? types;
  }
  for (const { union, branches } of choices) {
    const applying = branches.find((branch) => branchApplies(branch, ruleSet, text));
    if (union && applying) continue;
    const answers = (union ? branches : [applying]).map((branch) =>
      branch?.rule === undefined ? undefined : findWantedTypes(ruleSet, branch.rule, text),
    );
    // A branch that takes lists may take this one too, once its items are converted.
    if (
      isList &&
      union &&
      branches.some(
        ({ discriminators }, i) => !answers[i] && (discriminators?.types?.includes('array') ?? true),
      )
    )
      continue;
    for (const types of answers) if (types) wanted = wanted?.concat(types) ?? types;
  }
  return wanted;
}

/** Whether each union of a rule has a branch that takes `value`. */
export function meetsUnions(ruleSet: RuleSet, index: number, value: unknown): boolean {
  const { choices } = ruleSet.rules[index] as Rule;
  return choices.every(
    ({ union, branches }) => !union || branches.some((one) => branchApplies(one, ruleSet, value)),
  );
}
