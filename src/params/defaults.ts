// Adds the defaults of a JSON Schema to params. ajv's own `useDefaults` depends on the order of keywords, and
// keeps what a losing branch added. So schema/defaults-rules.ts compiles the defaults into rules, and this
// file applies them.
//
// Take the params `{ out: { kind: 'csv' } }` and this schema:
//
//   properties:
//     zone: { default: UTC }
//     out:
//       oneOf:
//         - properties: { kind: { const: pdf }, paper: { default: A4 } }
//         - properties: { kind: { const: csv }, sep: { default: "," } }
//
//  1. The root's rule adds `zone`, a default that always applies. It then leads on to the rule for `out`.
//  2. That rule has a choice, the `oneOf`. The value meets the second branch, so that is taken, and adds `sep`.
//  3. An `if` would be decided now, with the other defaults in place.
//  4. If a later default has changed the answer of a choice, all is undone and done again with that choice last.

import { deepCopy, MAX_DEPTH } from '../util/copy.js';
import { isContainer, isObject, type PlainObject } from '../util/values.js';
import { toRegExp } from './pattern.js';

type PathStep = string | number;

/**
 * One branch of a choice. It applies if the test numbered `test` passes, or if the value `has` that property.
 * With neither, it always applies, as an `else` does.
 */
export interface Branch {
  test?: number;
  has?: string;
  rule?: number | undefined;
}

/**
 * A set of branches of which at most one applies. It is a `union` for `anyOf` and `oneOf`, and otherwise a
 * condition.
 */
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

/**
 * What one subschema says about defaults, together with all that it takes in through `$ref` and `allOf`.
 * Built catalogues hold these rules, so the names of their fields must not change.
 */
export interface DefaultsRule {
  defaults: [PathStep, unknown][];
  reaches: ChildRule[];
  choices: Choice[];
}

export interface CompiledDefaults {
  /** The rule for the root comes first. The list is empty if the schema has no defaults. */
  rules: readonly DefaultsRule[];
  /** The tests of the branches, by the numbers that the rules use. */
  tests: readonly ((value: unknown) => boolean)[];
}

/** The properties that were added, in order, so that they can be removed again. */
export type UndoLog = [owner: object, step: PathStep][];

/** Removes what the log lists after its first `keep` items. */
export function undo(undoLog: UndoLog, keep: number): void {
  for (const [owner, step] of undoLog.splice(keep).reverse()) {
    if (Array.isArray(owner) && step === owner.length - 1) owner.pop();
    else Reflect.deleteProperty(owner, step);
  }
}

type Container = PlainObject | unknown[];

/** One `anyOf`, `oneOf` or `if` that must be decided for one value. */
interface Decision {
  validator: CompiledDefaults;
  choice: Choice;
  value: Container;
  depth: number;
  /** Lower numbers are decided first. Unions start at 0, and conditions at 1. */
  priority: number;
  taken?: Branch;
}

const NO_BRANCH: Branch = {};
/** Only defaults that bring further defaults without end reach this number. */
const MAX_ADDED_DEFAULTS = 2_000_000;
const MAX_ROUNDS = 10;

function getChildSteps({ step, fromIndex, matching, except }: ChildRule, value: Container): PathStep[] {
  if (step !== undefined) return (typeof step === 'number') === Array.isArray(value) ? [step] : [];
  if (Array.isArray(value)) return fromIndex === undefined ? [] : [...value.keys()].slice(fromIndex);
  if (fromIndex !== undefined) return [];
  const matches = (name: string) => (pattern: string) => toRegExp(pattern).test(name);
  return Object.keys(value).filter((name) =>
    matching === undefined
      ? !except?.names.includes(name) && !except?.patterns.some(matches(name))
      : matches(name)(matching),
  );
}

const getOwn = (value: Container, step: PathStep) =>
  Object.hasOwn(value, step) ? (value as PlainObject)[step] : undefined;

function branchApplies({ test, has }: Branch, { validator, value }: Decision): boolean {
  if (has !== undefined) return !Array.isArray(value) && getOwn(value, has) !== undefined;
  return test === undefined || validator.tests[test]?.(value) === true;
}

const findApplyingBranch = (decision: Decision) =>
  decision.choice.branches.find((branch) => branchApplies(branch, decision)) ?? NO_BRANCH;

/**
 * Adds the defaults to one set of params: first those that always apply, then those of unions, then those of
 * conditions.
 */
class DefaultsSolver {
  #decisions: Map<Container, Decision[]> | undefined;
  /** Counts the lists and objects that were added. Each of those may need defaults of its own. */
  #addedContainers = 0;

  constructor(private readonly undoLog: UndoLog) {}

  fill(validators: readonly CompiledDefaults[], params: PlainObject): void {
    let previouslyStale: Decision[] = [];
    for (let round = 0; ; round++) {
      this.#applyUntilDone(validators, 0, params, 0);
      if (!this.#decisions || round === MAX_ROUNDS) return;
      // A later default may have changed the answer of a decision. Then we start again, and make that
      // decision last.
      const stale = [...this.#decisions.values()].flat().filter((decision) => {
        const { taken, choice } = decision;
        if (!taken) return false;
        return choice.union && taken !== NO_BRANCH
          ? !branchApplies(taken, decision)
          : findApplyingBranch(decision) !== taken;
      });
      if (
        stale.length === previouslyStale.length &&
        stale.every((decision, i) => decision === previouslyStale[i])
      )
        return;
      for (const decision of stale) decision.priority = 2 + round;
      previouslyStale = stale;
      undo(this.undoLog, 0);
    }
  }

  /**
   * Applies one rule of each validator to `value`, and decides the choices that it meets, until none is left.
   */
  #applyUntilDone(
    validators: readonly CompiledDefaults[],
    rule: number,
    value: Container,
    depth: number,
  ): void {
    for (;;) {
      const undecided: Decision[] = [];
      const addedBefore = this.#addedContainers;
      for (const validator of validators) this.#apply(validator, rule, value, depth, undecided);
      if (this.#addedContainers > addedBefore) continue;
      if (undecided.length === 0) return;
      const priority = undecided.reduce((least, decision) => Math.min(least, decision.priority), Infinity);
      for (const decision of undecided)
        if (decision.priority === priority && !decision.taken) this.#decide(decision);
    }
  }

  #apply(
    validator: CompiledDefaults,
    index: number,
    value: Container,
    depth: number,
    undecided: Decision[],
  ): void {
    if (depth > MAX_DEPTH || this.undoLog.length > MAX_ADDED_DEFAULTS)
      throw new RangeError('defaults without end');
    const { defaults, reaches, choices } = validator.rules[index] as DefaultsRule;
    const isList = Array.isArray(value);
    for (const [step, defaultValue] of defaults) {
      const fits = isList ? typeof step === 'number' && step <= value.length : typeof step === 'string';
      if (!fits || getOwn(value, step) !== undefined) continue;
      if (isObject(defaultValue)) this.#addedContainers++;
      (value as PlainObject)[step] = isObject(defaultValue) ? deepCopy(defaultValue) : defaultValue;
      this.undoLog.push([value, step]);
    }
    for (const reach of reaches) {
      for (const step of getChildSteps(reach, value)) {
        const part = getOwn(value, step);
        if (isContainer(part)) this.#apply(validator, reach.rule, part, depth + 1, undecided);
      }
    }
    for (const choice of choices) {
      const decision = this.#decisionFor(validator, choice, value, depth);
      if (!decision.taken) undecided.push(decision);
      else if (decision.taken.rule !== undefined)
        this.#apply(validator, decision.taken.rule, value, depth, undecided);
    }
  }

  #decisionFor(validator: CompiledDefaults, choice: Choice, value: Container, depth: number): Decision {
    this.#decisions ??= new Map();
    const all = this.#decisions.get(value) ?? [];
    const known = all.find((decision) => decision.choice === choice);
    if (known) return known;
    const decision = { validator, choice, value, depth, priority: choice.union ? 0 : 1 };
    this.#decisions.set(value, [...all, decision]);
    return decision;
  }

  #decide(decision: Decision): void {
    const { validator, choice, value, depth } = decision;
    const take = (branch: Branch) => {
      decision.taken = branch;
      this.undoLog.push([decision, 'taken']);
      if (branch.rule !== undefined) this.#applyUntilDone([validator], branch.rule, value, depth);
    };
    if (!choice.union) {
      take(findApplyingBranch(decision));
      return;
    }
    // A branch that the value meets as it is comes before one that it meets only with that branch's defaults.
    const met = choice.branches.filter((branch) => branchApplies(branch, decision));
    const start = this.undoLog.length;
    for (const branch of new Set([...met, ...choice.branches])) {
      take(branch);
      if (branchApplies(branch, decision)) return;
      undo(this.undoLog, start);
    }
    take(NO_BRANCH);
  }
}

/**
 * Writes the defaults into `params`, but never into an instance of a class. It lists each in the empty
 * `undoLog`.
 */
export function addDefaults(
  validators: readonly CompiledDefaults[],
  params: PlainObject,
  undoLog: UndoLog,
): void {
  new DefaultsSolver(undoLog).fill(validators, params);
}
