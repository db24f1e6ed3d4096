// Adds the defaults of a JSON Schema to params and, if asked to, converts the text that the schema refuses. ajv's own
// `useDefaults` and `coerceTypes` depend on the order of keywords, and keep what a losing branch did. So this file
// applies the rules of rules.ts, and undoes what it tried for a branch that lost.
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

import {
  type Branch,
  branchApplies,
  type Choice,
  type Default,
  findWantedTypes,
  getChildSteps,
  isRuledOut,
  meetsUnions,
  type Rule,
  type RuleSet,
} from '../json-schema/rules.js';
import { deepCopy, MAX_DEPTH } from '../util/copy.js';
import type { PathStep } from '../util/path.js';
import {
  type Container,
  getOwn,
  isContainer,
  isObject,
  type PlainObject,
  setOrDelete,
} from '../util/values.js';
import type { TextConverter } from './convert.js';

/** One change to the params. It added a default if it has a `source`, and otherwise it converted text. */
export interface Change {
  owner: Container;
  step: PathStep;
  previous: unknown;
  source?: Default | undefined;
}

/** One `anyOf`, `oneOf` or `if` that must be decided for one value. */
interface Decision {
  ruleSet: RuleSet;
  choice: Choice;
  value: Container;
  depth: number;
  /** Lower numbers are decided first. Unions start at 0, and conditions at 1. */
  priority: number;
  /** The branch that is in force. */
  taken: Branch | undefined;
  /** The branch that the last search ended with, even if that has been undone since. */
  found: Branch;
  /** How often the branches have been tried out. It stays 0 if their discriminators leave only one. */
  searches: number;
  /** Another decision about the same value. */
  next: Decision | undefined;
}

const NO_BRANCH: Branch = {};
/** Only defaults that bring further defaults without end reach this number. */
const MAX_CHANGES = 2_000_000;
const MAX_ROUNDS = 10;
/** Each branch that is tried decides the unions within it again. Without a limit, the work would double with each level. */
const MAX_SEARCHES = 4;

/** Takes the defaults out of the params again. Converted text stays. */
export function removeDefaults(changes: readonly Change[]): void {
  for (const { owner, step, source } of changes.toReversed()) if (source) setOrDelete(owner, step, undefined);
}

function isStale({ taken, choice, ruleSet, value, searches }: Decision): boolean {
  if (!taken || (choice.union && searches === 0)) return false;
  const applies = (branch: Branch) => branchApplies(branch, ruleSet, value);
  return choice.union && taken !== NO_BRANCH
    ? !applies(taken)
    : (choice.branches.find(applies) ?? NO_BRANCH) !== taken;
}

/** Works on one set of params: first with the rules that always apply, then with unions, then with conditions. */
class Solver {
  readonly changes: Change[] = [];
  /** The decisions that are in force, in the order in which they were made. */
  readonly #decided: Decision[] = [];
  #decisions: Map<Container, Decision> | undefined;
  /** Counts the new lists and objects, and the fields that gave way. Each may give the rules more to do. */
  #newContainers = 0;

  constructor(private readonly converter: TextConverter | undefined) {}

  solve(ruleSets: readonly RuleSet[], params: PlainObject): void {
    let previouslyStale: Decision[] = [];
    for (let round = 0; ; round++) {
      this.#applyUntilDone(ruleSets, 0, params, 0);
      if (!this.#decisions || round === MAX_ROUNDS) return;
      // A later change may have altered the answer of a decision. Then we start again, and make that decision last.
      const stale = this.#decided.filter(isStale);
      const now = new Set(stale);
      if (now.size === previouslyStale.length && previouslyStale.every((decision) => now.has(decision)))
        return;
      for (const decision of this.#decided) decision.searches = 0;
      for (const decision of stale) decision.priority = 2 + round;
      previouslyStale = stale;
      this.#undo(0, 0);
    }
  }

  /** Applies one rule of each set to `value`, and decides the choices that it meets, until none is left. */
  #applyUntilDone(ruleSets: readonly RuleSet[], rule: number, value: Container, depth: number): void {
    for (;;) {
      const undecided: Decision[] = [];
      const newContainers = this.#newContainers;
      for (const ruleSet of ruleSets) this.#apply(ruleSet, rule, value, depth, undecided);
      if (this.#newContainers > newContainers) continue;
      if (undecided.length === 0) return;
      const priority = undecided.reduce((least, decision) => Math.min(least, decision.priority), Infinity);
      for (const decision of undecided)
        if (decision.priority === priority && !decision.taken) this.#decide(decision);
      if (this.#newContainers === newContainers && undecided.every(({ taken }) => taken)) return;
    }
  }

  #apply(ruleSet: RuleSet, index: number, value: Container, depth: number, undecided: Decision[]): void {
    if (depth > MAX_DEPTH || this.changes.length > MAX_CHANGES) throw new RangeError('defaults without end');
    const { defaults, childRules, choices } = ruleSet.rules[index] as Rule;
    const isList = Array.isArray(value);
    for (const source of defaults) {
      const step = source[0];
      const fits = isList ? typeof step === 'number' && step <= value.length : typeof step === 'string';
      if (!fits || getOwn(value, step) !== undefined) continue;
      this.#change(value, step, undefined, isObject(source[1]) ? deepCopy(source[1]) : source[1], source);
    }
    for (const childRule of childRules) {
      for (const step of getChildSteps(childRule, value)) {
        const part = getOwn(value, step);
        if (
          this.converter?.isText(part) &&
          this.#convert(this.converter, ruleSet, childRule.rule, value, step)
        )
          continue;
        if (isContainer(part)) this.#apply(ruleSet, childRule.rule, part, depth + 1, undecided);
      }
    }
    for (const choice of choices) {
      const decision = this.#getDecision(ruleSet, choice, value, depth);
      if (!decision.taken) undecided.push(decision);
      else if (decision.taken.rule !== undefined)
        this.#apply(ruleSet, decision.taken.rule, value, depth, undecided);
    }
  }

  /** Converts `owner[step]` if the rule refuses it, and returns whether it did. */
  #convert(
    converter: TextConverter,
    ruleSet: RuleSet,
    rule: number,
    owner: Container,
    step: PathStep,
  ): boolean {
    const text = getOwn(owner, step) as string | string[];
    const wanted = findWantedTypes(ruleSet, rule, text);
    const conversions = wanted ? converter.listConversions(owner, step, wanted) : [];
    if (conversions.length === 0 || conversions[0] === text) return false;
    // Where both a number and a list are wanted, a number that the union refuses becomes a list of one.
    const [first, second] = conversions;
    const isFirstRefused = second !== undefined && !meetsUnions(ruleSet, rule, first);
    this.#change(owner, step, text, isFirstRefused ? second : first, undefined);
    return true;
  }

  #change(
    owner: Container,
    step: PathStep,
    previous: unknown,
    value: unknown,
    source: Default | undefined,
  ): void {
    if (isObject(value) || isObject(previous) || previous === '') this.#newContainers++;
    setOrDelete(owner, step, value);
    this.changes.push({ owner, step, previous, source });
  }

  #undo(keptChanges: number, keptDecisions: number): void {
    for (const { owner, step, previous } of this.changes.splice(keptChanges).reverse())
      setOrDelete(owner, step, previous);
    for (const decision of this.#decided.splice(keptDecisions)) decision.taken = undefined;
  }

  #getDecision(ruleSet: RuleSet, choice: Choice, value: Container, depth: number): Decision {
    this.#decisions ??= new Map();
    const next = this.#decisions.get(value);
    for (let known = next; known; known = known.next) if (known.choice === choice) return known;
    const priority = choice.union ? 0 : 1;
    const decision = {
      ruleSet,
      choice,
      value,
      depth,
      priority,
      taken: undefined,
      found: NO_BRANCH,
      searches: 0,
      next,
    };
    this.#decisions.set(value, decision);
    return decision;
  }

  #take(decision: Decision, branch: Branch = NO_BRANCH): void {
    decision.taken = decision.found = branch;
    this.#decided.push(decision);
    if (branch.rule !== undefined)
      this.#applyUntilDone([decision.ruleSet], branch.rule, decision.value, decision.depth);
  }

  #decide(decision: Decision): void {
    const { ruleSet, choice, value } = decision;
    const applies = (branch: Branch) => branchApplies(branch, ruleSet, value);
    const possible = choice.branches.filter(
      ({ discriminators }) => !discriminators || !isRuledOut(discriminators, value),
    );
    if (!choice.union) this.#take(decision, choice.branches.find(applies));
    else if (possible.length <= 1) this.#take(decision, possible[0]);
    else if (++decision.searches > MAX_SEARCHES) this.#take(decision, decision.found);
    else {
      const [keptChanges, keptDecisions] = [this.changes.length, this.#decided.length];
      // A branch that the value meets as it is comes before one that it meets only after changes.
      const met = possible.filter(applies);
      for (const branch of [...met, ...possible.filter((other) => !met.includes(other))]) {
        this.#take(decision, branch);
        if (this.changes.length === keptChanges ? met.includes(branch) : applies(branch)) return;
        this.#undo(keptChanges, keptDecisions);
      }
      this.#take(decision);
    }
  }
}

/** Writes defaults, and with a `converter` also converted text, into `params`. It never changes an instance of a class. */
export function applyRules(
  ruleSets: readonly RuleSet[],
  params: PlainObject,
  converter?: TextConverter,
): Change[] {
  const solver = new Solver(converter);
  solver.solve(ruleSets, params);
  return solver.changes;
}
