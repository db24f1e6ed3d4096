import type { ErrorObject } from 'ajv';
import { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { escapeControls, truncate } from '../errors/wording.js';
import { formatPath, getAtPath, type Path, type PathStep, parsePointer } from '../util/path.js';
import { andThen } from '../util/promises.js';
import { getOwn, isObject, type PlainObject, setOrDelete } from '../util/values.js';
import { type CallerInput, hasUntypedText, TextConverter } from './convert.js';
import type { ConfiguredParam, ParamsEntry } from './entry.js';
import type { Default } from './rules.js';
import { applyRules, type Change, removeDefaults } from './solver.js';
import { convertForStandardSchema } from './standard-convert.js';
import { copyOutput, getIssuePath, type StandardResult, type StandardSchema } from './standard-schema.js';
import { type CheckFunction, GATHERING_STEPS, gatherErrors, type Validator } from './validator.js';
import type { Environment } from './variables.js';
import {
  explainViolations,
  formatViolation,
  getWantedTypes,
  MAX_ISSUES,
  MAX_MESSAGE_LENGTH,
  paramsError,
  type Violation,
} from './violations.js';

/** More errors than this are not looked at. Several of them may make one violation. */
const MAX_EXPLAINED_ERRORS = 1000;
const MAX_CONVERSION_ROUNDS = 20;
/** Up to this many conversions are taken back one by one, to see whether they were needed. */
const MAX_DOUBTED_CONVERSIONS = 100;

/** What the JSON Schemas find wrong with params. */
export interface Findings {
  errors: ErrorObject[];
  /** False if the search was given up, so that there may be more. */
  isComplete: boolean;
}

/** ajv-errors replaces errors with one of its own, which holds them. */
const unwrapErrorMessage = (error: ErrorObject): ErrorObject[] =>
  error.keyword === 'errorMessage' ? error.params.errors.flatMap(unwrapErrorMessage) : [error];

const NO_CHANGES: readonly Change[] = [];

/**
 * The way through validation: add the defaults, ask the JSON Schemas, and then the Standard Schema. Text is converted
 * only after a schema has refused the params as they are.
 */
export class Validation {
  /** Whether the same params always have the same outcome. */
  readonly isRepeatable: boolean;
  readonly #withDefaults: readonly Validator[] | undefined;
  /** Asks all JSON Schemas. With one schema, which is usual, this is that schema's own function. */
  readonly #accepts: CheckFunction;

  constructor(
    readonly entry: ParamsEntry,
    readonly validators: readonly Validator[],
    readonly standard: StandardSchema | undefined,
    private readonly env: Environment,
  ) {
    const withDefaults = validators.filter(({ rules }) => rules.length > 0);
    this.#withDefaults = withDefaults.length > 0 ? withDefaults : undefined;
    const [first, second] = validators;
    this.#accepts =
      first && !second ? first.check : (params) => validators.every(({ check }) => check(params));
    this.isRepeatable = !standard && !validators.some(({ varies }) => varies);
  }

  /** Returns the params for the constructor. `params` is changed on the way. */
  run(params: PlainObject, call: CallerInput): PlainObject | Promise<PlainObject> {
    const added = this.#meetJsonSchemas(params, call);
    return this.standard ? this.#meetStandardSchema(this.standard, params, call, added) : params;
  }

  /** Returns all that the JSON Schemas find wrong and that `select` keeps, however long that takes. This is for `check`. */
  findViolations(
    params: PlainObject,
    call: CallerInput,
    select = (errors: ErrorObject[]) => errors,
  ): Violation[] {
    try {
      const converter = new TextConverter(this.entry, params, call);
      const { errors, added } = this.#convertText(converter, NO_CHANGES, () =>
        this.#findErrors(params, Infinity, select),
      );
      return this.#explain(errors, converter, added);
    } catch (error) {
      throw this.#threwError(error, call, 'a keyword');
    }
  }

  /** Returns the defaults that were added. */
  #meetJsonSchemas(params: PlainObject, call: CallerInput): readonly Change[] {
    try {
      const added = this.#addDefaults(params);
      return this.#accepts(params) ? added : this.#convertOrRefuse(params, call, added);
    } catch (error) {
      throw error instanceof LocatorError ? error : this.#threwError(error, call, 'a keyword');
    }
  }

  #addDefaults(params: PlainObject): readonly Change[] {
    return this.#withDefaults ? applyRules(this.#withDefaults, params) : NO_CHANGES;
  }

  #findErrors(params: PlainObject, steps: number, select = (errors: ErrorObject[]) => errors): Findings {
    const found = this.validators.flatMap((validator) =>
      validator.check(params) ? [] : gatherErrors(validator, params, steps),
    );
    return {
      errors: found.flatMap(({ errors }) => select(errors)),
      isComplete: found.every(({ isComplete }) => isComplete),
    };
  }

  #convertOrRefuse(params: PlainObject, call: CallerInput, defaults: readonly Change[]): readonly Change[] {
    const converter = new TextConverter(this.entry, params, call);
    const findErrors = () => this.#findErrors(params, GATHERING_STEPS);
    const { errors, isComplete, added } = this.#mayConvert(params, call)
      ? this.#convertText(converter, defaults, findErrors)
      : { ...findErrors(), added: defaults };
    if (errors.length === 0) return added;
    const violations = this.#explain(errors.slice(0, MAX_EXPLAINED_ERRORS), converter, added);
    throw paramsError(this.entry, violations, isComplete && errors.length <= MAX_EXPLAINED_ERRORS);
  }

  #mayConvert(params: PlainObject, call: CallerInput): boolean {
    const isUntyped = ([name, { origin }]: [string, ConfiguredParam]) => hasUntypedText(origin, params[name]);
    return call.text !== 'typed' || Object.entries(this.entry.params).some(isUntyped);
  }

  /**
   * Converts text by the rules of the schemas. What rules cannot foresee, such as `contains` or an app's own keyword,
   * is then converted as the errors ask. An older built catalogue has no rules for text, and relies on that alone.
   */
  #convertText(converter: TextConverter, defaults: readonly Change[], findErrors: () => Findings) {
    const { params } = converter;
    const ruleSets = this.validators.map(({ rules, textRules = rules, tests }) => ({
      rules: textRules,
      tests,
    }));
    removeDefaults(defaults);
    removeDefaults(
      applyRules(
        ruleSets.filter(({ rules }) => rules.length > 0),
        params,
        converter,
      ),
    );
    converter.removeEmptiedObjects();
    const conversions: Change[] = [];
    for (let round = 0; ; round++) {
      const added = this.#addDefaults(params);
      const findings = findErrors();
      const isLast =
        round >= (findings.isComplete ? MAX_CONVERSION_ROUNDS : Number(converter.call.text === 'form'));
      if (findings.errors.length === 0 ? conversions.length === 0 : isLast) return { ...findings, added };
      removeDefaults(added);
      const more = convertAsErrorsAsk(findings.errors, converter);
      for (const change of more) conversions.push(change);
      if (more.length > 0) continue;
      if (findings.errors.length === 0) this.#undoNeedless(conversions, params, findErrors);
      return { ...findings, added: this.#addDefaults(params) };
    }
  }

  /** Errors do not tell which branch of a union will win, so some of the conversions that they asked for may be needless. */
  #undoNeedless(conversions: readonly Change[], params: PlainObject, findErrors: () => Findings): void {
    for (const { owner, step, previous } of conversions.length > MAX_DOUBTED_CONVERSIONS ? [] : conversions) {
      const converted = getOwn(owner, step);
      setOrDelete(owner, step, previous);
      const added = this.#addDefaults(params);
      const isNeeded = findErrors().errors.length > 0;
      removeDefaults(added);
      if (isNeeded) setOrDelete(owner, step, converted);
    }
  }

  #meetStandardSchema(
    standard: StandardSchema,
    params: PlainObject,
    call: CallerInput,
    added: readonly Change[],
  ) {
    const validate = () => this.askStandardSchema(params, call);
    const getConverter = () => new TextConverter(this.entry, params, call);
    const conclude = (result: StandardResult) => {
      if (!result.issues) return copyOutput(result.value) as PlainObject;
      const converter = getConverter();
      const violations = result.issues.slice(0, MAX_ISSUES + 1).map((issue) => {
        const path = getIssuePath(issue);
        const message = truncate(this.env.conceal(issue.message), MAX_MESSAGE_LENGTH);
        const sentence = escapeControls([truncate(formatPath(path)), message].filter(Boolean).join(': '));
        return { path, message, sentence, at: converter.getOrigin(path).at };
      });
      throw paramsError(this.entry, violations);
    };
    return andThen(validate(), (first) => {
      if (!this.#mayConvert(params, call)) return conclude(first);
      return andThen(convertForStandardSchema(standard, getConverter(), first, validate), (hasChanged) => {
        if (!hasChanged) return conclude(first);
        // Converted text must meet the JSON Schemas too, and may call for other defaults.
        removeDefaults(added);
        this.#meetJsonSchemas(params, call);
        return andThen(validate(), conclude);
      });
    });
  }

  /** Returns the result of the Standard Schema, or a promise of it. */
  askStandardSchema(params: PlainObject, call: CallerInput): StandardResult | Promise<StandardResult> {
    const threw = (error: unknown): never => {
      throw this.#threwError(error, call, 'the static params schema');
    };
    try {
      const result = (this.standard as StandardSchema).validate(params);
      return 'then' in result ? Promise.resolve(result).catch(threw) : result;
    } catch (error) {
      return threw(error);
    }
  }

  #explain(errors: readonly ErrorObject[], converter: TextConverter, added: readonly Change[]): Violation[] {
    const violations = explainViolations(errors, converter.params, (path) => converter.getOrigin(path));
    const defaults = findAddedDefaults(violations, converter.params, added);
    return violations.map(({ path, message, onKey }, index) => {
      const source = defaults[index];
      if (source) return this.#blameDefault(path, message, source);
      const violation: Violation = { path, message, at: converter.getOrigin(path)[onKey ? 'nameAt' : 'at'] };
      if (message === 'is required.' && Object.hasOwn(this.entry.inject, formatPath(path))) {
        const advice = 'Services are injected after validation, so leave it out of the schema.';
        violation.sentence = `${formatViolation(violation, 'params')} ${advice}`;
      }
      return violation;
    });
  }

  #blameDefault(path: Path, message: string, source: Default): Violation {
    const validator = this.validators.find(({ rules }) =>
      rules.some(({ defaults }) => defaults.includes(source)),
    );
    const at = validator?.locateDefault?.(source[2] as number) ?? this.entry.schemaAt;
    return {
      path,
      message: `was not given, and the schema refuses its own default: it ${message}`,
      at,
      isDefault: true,
    };
  }

  /** Makes the error for when the app's own code threw, or when a schema or an instance leads round in a circle. */
  #threwError(error: unknown, { given }: CallerInput, who: string): LocatorError {
    const code = Object.keys(given).length > 0 ? 'PARAMS_INVALID' : 'SCHEMA_INVALID';
    const why =
      error instanceof RangeError
        ? 'they or the schema refer to themselves without end.'
        : `${who} threw; see the cause.`;
    const reason = `the params cannot be validated: ${why}`;
    return createError(code, reason, { at: this.entry.schemaAt, subject: this.entry, cause: error });
  }
}

/** Converts the values that `errors` refuse. Numbers and booleans come first, since they may make the rest needless. */
function convertAsErrorsAsk(errors: readonly ErrorObject[], converter: TextConverter): Change[] {
  const proposals = new Map<string, Change & { value: unknown }>();
  for (const error of errors.flatMap(unwrapErrorMessage)) {
    const path = converter.getConvertiblePath(parsePointer(error.instancePath, converter.params));
    const [owner, step, id] = [converter.findOwner(path), path.at(-1) as PathStep, JSON.stringify(path)];
    if (!owner || (proposals.has(id) && !isObject(proposals.get(id)?.value))) continue;
    if (Array.isArray(getOwn(owner, step)) && proposals.has(id)) continue;
    const readings = converter.listReadings(owner, step, getWantedTypes(error));
    if (readings.length > 0)
      proposals.set(id, { owner, step, previous: getOwn(owner, step), value: readings[0] });
  }
  const scalars = [...proposals.values()].filter(({ value }) => value !== undefined && !isObject(value));
  const chosen = scalars.length > 0 ? scalars : [...proposals.values()];
  for (const { owner, step, value } of chosen) setOrDelete(owner, step, value);
  return chosen;
}

/** Returns, for each violation, the default that supplied the refused value, if one did. */
function findAddedDefaults(violations: readonly Violation[], params: PlainObject, added: readonly Change[]) {
  const trails = violations.map(({ path }) =>
    path.map((step, i) => ({ owner: getAtPath(params, path.slice(0, i)), step })),
  );
  const owners = new Set(trails.flat().map(({ owner }) => owner));
  const nearby = added.filter(({ owner }) => owners.has(owner));
  const findSource = (place: { owner: unknown; step: PathStep }) =>
    nearby.find(({ owner, step }) => owner === place.owner && step === place.step)?.source;
  // A property that is missing from a default object may simply be one that the caller has to give.
  const exists = (index: number) => getAtPath(params, violations[index]?.path ?? []) !== undefined;
  return trails.map((trail, index) => (exists(index) ? trail.map(findSource).findLast(Boolean) : undefined));
}
