import type { ErrorObject } from 'ajv';
import type { Position } from '../errors/problem.js';
import { decodeTaggedJson, encodeTaggedJson } from '../util/tagged-json.js';
import type { PlainObject } from '../util/values.js';
import type { Rule, RuleSet } from './rules.js';

/** A function that ajv compiled. It never changes the value. */
export interface CheckFunction {
  (value: unknown): boolean;
  errors?: ErrorObject[] | null | undefined;
}

/** The same schema, compiled to go on after an error. It gives up once `budget.left` is below zero. See schema/gather.ts. */
export interface Gatherer {
  gather: CheckFunction;
  budget: { left: number };
}

/**
 * The function for a whole schema, which stops at the first error, followed by one for each branch that the rules need.
 * An older built catalogue has no gatherer, and its first function finds all errors.
 */
export type CheckFunctions = readonly [CheckFunction, ...CheckFunction[]] & { getGatherer?: () => Gatherer };

/** The part of a validator that is stored as data. */
export interface ValidatorData {
  /** The schema, with all that it refers to copied into it. */
  schema?: boolean | PlainObject;
  /** The same with only JSON Pointers in its `$ref`s, if `schema` may have others. */
  linked?: unknown;
  /** The rules for its defaults. */
  rules: readonly Rule[];
  /** The rules for its defaults and for text. */
  textRules?: readonly Rule[];
}

/** A compiled JSON Schema. */
export interface Validator extends ValidatorData, RuleSet {
  check: CheckFunction;
  getGatherer?: (() => Gatherer) | undefined;
  /** Returns the place where the default with that number was written. */
  locateDefault?(number: number): Position | undefined;
  /** Set if it may use the app's own keywords or formats, whose answer for the same value can change. */
  varies?: boolean;
}

/** The names under which built catalogues hold some fields of a rule. */
const STORED_NAMES = { childRules: 'reaches', typeLimits: 'demands', discriminators: 'marks' };
const NAMES_IN_CODE = Object.fromEntries(
  Object.entries(STORED_NAMES).map(([name, stored]) => [stored, name]),
);

function renameRuleFields(data: ValidatorData, names: Record<string, string>): ValidatorData {
  const rename = <Part extends object>(part: Part) =>
    Object.fromEntries(Object.entries(part).map(([name, value]) => [names[name] ?? name, value])) as Part;
  const renameRule = (rule: Rule) =>
    rename({
      ...rule,
      choices: rule.choices.map((choice) => ({ ...choice, branches: choice.branches.map(rename) })),
    });
  return {
    ...data,
    rules: data.rules.map(renameRule),
    ...(data.textRules && { textRules: data.textRules.map(renameRule) }),
  };
}

export const encodeValidatorData = (data: ValidatorData) =>
  encodeTaggedJson(renameRuleFields(data, STORED_NAMES));

/** Joins the encoded data with its functions. Fresh, cached and built validators all come this way. */
export function assembleValidator(data: string, checks: CheckFunctions): Validator {
  const [check, ...tests] = checks;
  return {
    ...renameRuleFields(decodeTaggedJson(data), NAMES_IN_CODE),
    check,
    tests,
    getGatherer: checks.getGatherer,
  };
}

/** Returns the errors of the function's last run. It forgets them, since they hold on to the caller's data. */
function takeErrors(check: CheckFunction): ErrorObject[] {
  const errors = check.errors ?? [];
  check.errors = null;
  return errors;
}

/** The work that a call may spend on finding further errors. It is enough for a few hundred, or for 20,000 good values. */
export const GATHERING_STEPS = 20_000;

/** Finds the errors of a value that `check` has just refused, as far as `steps` of work go. */
export function gatherErrors({ check, getGatherer }: Validator, value: unknown, steps: number) {
  const first = takeErrors(check);
  if (!getGatherer) return { errors: first, isComplete: true };
  const { gather, budget } = getGatherer();
  budget.left = steps;
  gather(value);
  const [errors, isComplete] = [takeErrors(gather), budget.left >= 0];
  return { errors: errors.length > 0 ? errors : first, isComplete };
}
