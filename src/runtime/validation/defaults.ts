import type { Validator } from '../catalog.js';
import { copyData, type Data, isCopied, isObject, MOST_LEVELS } from '../values.js';
import { toRegExp } from './pattern.js';

type Step = string | number;

/** A branch applies if its test passes, if the value has that property or, with neither, always. */
export interface Branch {
  test?: number;
  has?: string;
  rule?: number | undefined;
}

/** `anyOf` and `oneOf` are unions; `if` and `dependentSchemas` are conditions. At most one branch applies. */
export interface Choice {
  union: boolean;
  branches: Branch[];
}

/** The parts of a value that a subschema applies to. With none of the limits set, those are all properties. */
export interface Reach {
  rule: number;
  step?: Step;
  fromIndex?: number;
  matching?: string;
  except?: { names: string[]; patterns: string[] };
}

/**
 * What a subschema says about defaults, together with all that it takes in through `$ref` and `allOf`.
 * Numbers refer to the validator's `rules` and `tests`.
 */
export interface Rule {
  defaults: [Step, unknown][];
  reaches: Reach[];
  choices: Choice[];
}

/** The properties that were added, in order, so that they can be taken back. */
export type Added = [owner: object, step: Step][];

export function takeBack(added: Added, keep: number): void {
  for (const [owner, step] of added.splice(keep).reverse()) {
    if (Array.isArray(owner) && step === owner.length - 1) owner.pop();
    else Reflect.deleteProperty(owner, step);
  }
}

type Value = Data | unknown[];

/** A choice, met at one value. Lower turns are decided first. */
interface Decision {
  validator: Validator;
  choice: Choice;
  value: Value;
  depth: number;
  turn: number;
  taken?: Branch;
}

const NO_BRANCH: Branch = {};
/** Only defaults that bring further defaults without end get this far. */
const MOST_ADDED = 2_000_000;
const MOST_ROUNDS = 10;

function stepsOf({ step, fromIndex, matching, except }: Reach, value: Value): Step[] {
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

const own = (value: Value, step: Step) => (Object.hasOwn(value, step) ? (value as Data)[step] : undefined);

function applies({ test, has }: Branch, { validator, value }: Decision): boolean {
  if (has !== undefined) return !Array.isArray(value) && own(value, has) !== undefined;
  return test === undefined || validator.tests[test]?.(value) === true;
}

const judge = (decision: Decision) =>
  decision.choice.branches.find((branch) => applies(branch, decision)) ?? NO_BRANCH;

/** One filling-in of defaults: those that always apply, then those of unions, then those of conditions. */
class Filling {
  #decisions: Map<Value, Decision[]> | undefined;
  /** Counts the lists and objects that were added, whose insides may be owed defaults in turn. */
  #grown = 0;

  constructor(private readonly added: Added) {}

  fill(validators: readonly Validator[], params: Data): void {
    let before: Decision[] = [];
    for (let round = 0; ; round++) {
      this.#settle(validators, 0, params, 0);
      if (!this.#decisions || round === MOST_ROUNDS) return;
      // A later default may have changed what a condition says. Then start again, with that one put last.
      const stale = [...this.#decisions.values()].flat().filter((decision) => {
        const { taken, choice } = decision;
        if (!taken) return false;
        return choice.union && taken !== NO_BRANCH ? !applies(taken, decision) : judge(decision) !== taken;
      });
      if (stale.length === before.length && stale.every((decision, i) => decision === before[i])) return;
      for (const decision of stale) decision.turn = 2 + round;
      before = stale;
      takeBack(this.added, 0);
    }
  }

  /** Applies one rule of each validator to `value`, and decides the choices on the way, until nothing is left. */
  #settle(validators: readonly Validator[], rule: number, value: Value, depth: number): void {
    for (;;) {
      const open: Decision[] = [];
      const grown = this.#grown;
      for (const validator of validators) this.#apply(validator, rule, value, depth, open);
      if (this.#grown > grown) continue;
      if (open.length === 0) return;
      const turn = open.reduce((least, decision) => Math.min(least, decision.turn), Infinity);
      for (const decision of open) if (decision.turn === turn && !decision.taken) this.#decide(decision);
    }
  }

  #apply(validator: Validator, index: number, value: Value, depth: number, open: Decision[]): void {
    if (depth > MOST_LEVELS || this.added.length > MOST_ADDED) throw new RangeError('defaults without end');
    const { defaults, reaches, choices } = validator.rules[index] as Rule;
    const isList = Array.isArray(value);
    for (const [step, preset] of defaults) {
      const fits = isList ? typeof step === 'number' && step <= value.length : typeof step === 'string';
      if (!fits || own(value, step) !== undefined) continue;
      if (isObject(preset)) this.#grown++;
      (value as Data)[step] = isObject(preset) ? copyData(preset) : preset;
      this.added.push([value, step]);
    }
    for (const reach of reaches) {
      for (const step of stepsOf(reach, value)) {
        const part = own(value, step);
        if (isCopied(part)) this.#apply(validator, reach.rule, part, depth + 1, open);
      }
    }
    for (const choice of choices) {
      const decision = this.#decisionFor(validator, choice, value, depth);
      if (!decision.taken) open.push(decision);
      else if (decision.taken.rule !== undefined)
        this.#apply(validator, decision.taken.rule, value, depth, open);
    }
  }

  #decisionFor(validator: Validator, choice: Choice, value: Value, depth: number): Decision {
    this.#decisions ??= new Map();
    const all = this.#decisions.get(value) ?? [];
    const known = all.find((decision) => decision.choice === choice);
    if (known) return known;
    const decision = { validator, choice, value, depth, turn: choice.union ? 0 : 1 };
    this.#decisions.set(value, [...all, decision]);
    return decision;
  }

  #decide(decision: Decision): void {
    const { validator, choice, value, depth } = decision;
    const take = (branch: Branch) => {
      decision.taken = branch;
      this.added.push([decision, 'taken']);
      if (branch.rule !== undefined) this.#settle([validator], branch.rule, value, depth);
    };
    if (!choice.union) {
      take(judge(decision));
      return;
    }
    // A branch that the value meets as it is comes before one that it meets only with that branch's defaults.
    const met = choice.branches.filter((branch) => applies(branch, decision));
    const start = this.added.length;
    for (const branch of new Set([...met, ...choice.branches])) {
      take(branch);
      if (applies(branch, decision)) return;
      takeBack(this.added, start);
    }
    take(NO_BRANCH);
  }
}

/** Writes the schemas' defaults into `params`, never into an instance, and notes each in `added`, which is empty. */
export function addDefaults(validators: readonly Validator[], params: Data, added: Added): void {
  new Filling(added).fill(validators, params);
}
