import type { ErrorObject } from 'ajv';
import { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { escapeControls, truncate } from '../errors/wording.js';
import { createRootShape } from '../json-schema/child-schemas.js';
import type { Default } from '../json-schema/rules.js';
import {
  type CheckFunction,
  GATHERING_STEPS,
  gatherErrors,
  type Validator,
} from '../json-schema/validator.js';
import {
  explainViolations,
  formatViolation,
  getWantedTypes,
  MAX_ISSUES,
  MAX_MESSAGE_LENGTH,
  type Violation,
} from '../json-schema/violations.js';
import { formatPath, getAtPath, type Path, type PathStep, parsePointer } from '../util/path.js';
import { andThen } from '../util/promises.js';
import { getOwn, isObject, type PlainObject, setOrDelete } from '../util/values.js';
import { type GivenParams, hasConvertibleText, TextConverter } from './convert.js';
import type { ConfiguredParam, ParamsEntry } from './entry.js';
import type { ParamsShapes } from './nested-names.js';
import { paramsError } from './params-error.js';
import { applyRules, type Change, removeDefaults } from './solver.js';
import type { StaticParams } from './standard/index.js';
import { copyOutput, getIssuePath, type StandardResult } from './standard-schema.js';
import type { Environment } from './variables.js';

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
 * The way through validation: add the defaults, ask the JSON Schemas, and then `static params`. For a JSON Schema, text
 * is converted only after it has refused the params as they are. For `static params`, it is converted before that runs.
 */
export class ParamsPipeline {
  /** Whether the same params always have the same outcome. */
  readonly isRepeatable: boolean;
  readonly #withDefaults: readonly Validator[] | undefined;
  /** Asks all JSON Schemas. With one schema, which is usual, this is that schema's own function. */
  readonly #accepts: CheckFunction;
  #shapes: ParamsShapes | undefined;

  constructor(
    private readonly entry: ParamsEntry,
    private readonly validators: readonly Validator[],
    private readonly staticParams: StaticParams | undefined,
    private readonly env: Environment,
  ) {
    const withDefaults = validators.filter(({ rules }) => rules.length > 0);
    this.#withDefaults = withDefaults.length > 0 ? withDefaults : undefined;
    const [first, second] = validators;
    this.#accepts =
      first && !second ? first.check : (params) => validators.every(({ check }) => check(params));
    this.isRepeatable = !staticParams && !validators.some(({ varies }) => varies);
  }

  /** Returns the params for the constructor. `params` is changed on the way. */
  run(params: PlainObject, given: GivenParams, isSync: boolean): PlainObject | Promise<PlainObject> {
    const added = this.#meetJsonSchemas(params, given);
    return this.staticParams
      ? this.#meetStaticParams(this.staticParams, params, given, added, isSync)
      : params;
  }

  /** Returns what the schemas say about the objects and lists that nested names may lead into. */
  getShapes = (): ParamsShapes => {
    const read = this.staticParams?.shapeForNames;
    this.#shapes ??= {
      shapes: [
        ...this.validators.map(({ linked, schema }) => createRootShape(linked ?? schema)),
        ...(read ? [read] : []),
      ],
      hasUnreadSchema: this.staticParams !== undefined && !read,
    };
    return this.#shapes;
  };

  /** Returns all that the JSON Schemas find wrong and that `select` keeps, however long that takes. This is for `check`. */
  findViolations(
    params: PlainObject,
    given: GivenParams,
    select = (errors: ErrorObject[]) => errors,
  ): Violation[] {
    try {
      const converter = new TextConverter(this.entry, params, given);
      const { errors, added } = this.#convertText(converter, NO_CHANGES, () =>
        this.#findErrors(params, Infinity, select),
      );
      return this.#explain(errors, converter, added);
    } catch (error) {
      throw this.#threwError(error, given, 'a keyword');
    }
  }

  /** Converts the text of `params` and adds the defaults of the JSON Schemas, but refuses nothing. This is for forms. */
  complete(params: PlainObject, given: GivenParams): void {
    this.findViolations(params, given, () => []);
    this.staticParams?.convertText(new TextConverter(this.entry, params, given));
  }

  /** Returns the defaults that were added. */
  #meetJsonSchemas(params: PlainObject, given: GivenParams): readonly Change[] {
    try {
      const added = this.#addDefaults(params);
      return this.#accepts(params) ? added : this.#convertOrRefuse(params, given, added);
    } catch (error) {
      throw error instanceof LocatorError ? error : this.#threwError(error, given, 'a keyword');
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

  #convertOrRefuse(params: PlainObject, given: GivenParams, defaults: readonly Change[]): readonly Change[] {
    const converter = new TextConverter(this.entry, params, given);
    const findErrors = () => this.#findErrors(params, GATHERING_STEPS);
    const { errors, isComplete, added } = this.#mayConvert(params, given)
      ? this.#convertText(converter, defaults, findErrors)
      : { ...findErrors(), added: defaults };
    if (errors.length === 0) return added;
    const violations = this.#explain(errors.slice(0, MAX_EXPLAINED_ERRORS), converter, added);
    throw paramsError(this.entry, violations, isComplete && errors.length <= MAX_EXPLAINED_ERRORS);
  }

  #mayConvert(params: PlainObject, given: GivenParams): boolean {
    const isConvertible = ([name, { origin }]: [string, ConfiguredParam]) =>
      hasConvertibleText(origin, params[name]);
    return given.text !== 'literal' || Object.entries(this.entry.params).some(isConvertible);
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
    // Each round is costly for params that are too large to find all their errors. Only a form gets one.
    const maxRoundsIfHuge = converter.given.text === 'form' ? 1 : 0;
    for (let round = 0; ; round++) {
      const added = this.#addDefaults(params);
      const findings = findErrors();
      const isValid = findings.errors.length === 0;
      const maxRounds = findings.isComplete ? MAX_CONVERSION_ROUNDS : maxRoundsIfHuge;
      const isDone = isValid ? conversions.length === 0 : round >= maxRounds;
      if (isDone) return { ...findings, added };
      removeDefaults(added);
      const more = convertAsErrorsAsk(findings.errors, converter);
      for (const change of more) conversions.push(change);
      if (more.length > 0) continue;
      if (isValid) this.#undoNeedless(conversions, params, findErrors);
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

  #meetStaticParams(
    schema: StaticParams,
    params: PlainObject,
    given: GivenParams,
    defaults: readonly Change[],
    isSync: boolean,
  ): PlainObject | Promise<PlainObject> {
    const validate = () => this.#askStaticParams(schema, params, given, isSync);
    const conclude = (result: StandardResult) => this.#takeOutput(result, params, given);
    if (!this.#mayConvert(params, given)) return andThen(validate(), conclude);

    const converter = new TextConverter(this.entry, params, given);
    let added = defaults;
    // Converted text must meet the JSON Schemas too, and may call for other defaults.
    const meetJsonSchemasAgain = () => {
      removeDefaults(added);
      added = this.#meetJsonSchemas(params, given);
    };
    if (schema.convertText(converter)) {
      converter.removeEmptiedObjects();
      meetJsonSchemasAgain();
    }

    const byIssues = schema.createIssueConverter(converter);
    const proceed = (result: StandardResult, round: number): PlainObject | Promise<PlainObject> => {
      if (result.issues && round < MAX_CONVERSION_ROUNDS && byIssues.convert(result.issues)) {
        converter.removeEmptiedObjects();
        // A field that was left empty may now get a default.
        added = [...added, ...this.#addDefaults(params)];
        return andThen(validate(), (next) => proceed(next, round + 1));
      }
      if (result.issues)
        return conclude({ issues: Array.from(result.issues, (issue) => byIssues.getIssueToShow(issue)) });
      if (round === 0 || this.validators.length === 0) return conclude(result);
      meetJsonSchemasAgain();
      return andThen(validate(), conclude);
    };
    return andThen(validate(), (result) => proceed(result, 0));
  }

  /** A rejection passes through as it is, since it may come from a lookup whose database is down. */
  #askStaticParams(schema: StaticParams, params: PlainObject, given: GivenParams, isSync: boolean) {
    try {
      const result = schema.validate(params, isSync);
      return 'then' in result ? Promise.resolve(result) : result;
    } catch (error) {
      throw this.#threwError(error, given, 'the static params schema');
    }
  }

  /** Returns the output of `static params`, or throws its issues. */
  #takeOutput(result: StandardResult, params: PlainObject, given: GivenParams): PlainObject {
    if (!result.issues) return copyOutput(result.value) as PlainObject;
    const converter = new TextConverter(this.entry, params, given);
    const violations = result.issues.slice(0, MAX_ISSUES + 1).map((issue) => {
      const path = getIssuePath(issue);
      const message = truncate(this.env.conceal(issue.message), MAX_MESSAGE_LENGTH);
      const sentence = escapeControls([truncate(formatPath(path)), message].filter(Boolean).join(': '));
      return { path, message, sentence, at: converter.getOrigin(path).at };
    });
    throw paramsError(this.entry, violations);
  }

  #explain(errors: readonly ErrorObject[], converter: TextConverter, added: readonly Change[]): Violation[] {
    // A caller sees only the names that it may send. The config may set the fixed ones too.
    const hasCaller = Object.keys(converter.given.values).length > 0;
    const hidden = [...Object.keys(this.entry.inject), ...((hasCaller && this.entry.fixed) || [])];
    const violations = explainViolations(
      errors,
      converter.params,
      (path) => converter.getOrigin(path),
      hidden,
    );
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
  #threwError(error: unknown, { values }: GivenParams, who: string): LocatorError {
    const code = Object.keys(values).length > 0 ? 'PARAMS_INVALID' : 'SCHEMA_INVALID';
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
    const refused = parsePointer(error.instancePath, converter.params);
    const { path, wanted } = converter.findConvertible(refused, getWantedTypes(error));
    const [owner, step, id] = [converter.findOwner(path), path.at(-1) as PathStep, JSON.stringify(path)];
    if (!owner || (proposals.has(id) && !isObject(proposals.get(id)?.value))) continue;
    if (Array.isArray(getOwn(owner, step)) && proposals.has(id)) continue;
    const conversions = converter.listConversions(owner, step, wanted);
    if (conversions.length > 0)
      proposals.set(id, { owner, step, previous: getOwn(owner, step), value: conversions[0] });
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
