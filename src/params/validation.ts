import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ErrorObject } from 'ajv';
import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { escapeControls, truncate } from '../errors/wording.js';
import { formatPath, getAtPath, type Path, parsePointer } from '../util/path.js';
import type { PlainObject } from '../util/values.js';
import { type CallerInput, convertRefusedText, type WantedType } from './convert.js';
import { addDefaults, type UndoLog, undo } from './defaults.js';
import type { ParamsEntry, Provenance, ValueOrigin } from './entry.js';
import { findWantedTypes, getIssuePath, type StandardSchema } from './standard-schema.js';
import type { Validator } from './validator.js';
import type { Environment } from './variables.js';
import {
  explainViolations,
  formatViolation,
  getWantedTypes,
  paramsError,
  type Violation,
} from './violations.js';

/** Picks the errors that count. */
type ErrorFilter = (errors: ErrorObject[]) => ErrorObject[];

/** ajv-errors replaces errors with one of its own, which holds them. */
const unwrapErrorMessage = (error: ErrorObject): ErrorObject[] =>
  error.keyword === 'errorMessage' ? error.params.errors.flatMap(unwrapErrorMessage) : [error];

/**
 * The one way through validation: add the defaults, ask the JSON Schemas, then the Standard Schema. If one
 * refuses text that can be converted, take the defaults back and start again, since another branch may now apply.
 */
export class Validation {
  /** Whether the same params always have the same outcome. */
  readonly isRepeatable: boolean;
  readonly #withDefaults: readonly Validator[] | undefined;

  constructor(
    private readonly entry: ParamsEntry,
    private readonly validators: readonly Validator[],
    private readonly standard: StandardSchema | undefined,
    private readonly env: Environment,
  ) {
    const withDefaults = validators.filter(({ rules }) => rules.length > 0);
    this.#withDefaults = withDefaults.length > 0 ? withDefaults : undefined;
    this.isRepeatable = !standard && !validators.some(({ varies }) => varies);
  }

  /** The params for the constructor. `params` is changed on the way. */
  run(params: PlainObject, call: CallerInput): PlainObject | Promise<PlainObject> {
    const { standard } = this;
    const undoLog: UndoLog = [];
    const violations = this.findViolations(params, call, undoLog);
    if (violations) throw paramsError(this.entry, violations);
    return standard ? this.#askStandard(standard, params, call, undoLog) : params;
  }

  /** What the JSON Schemas find wrong, if anything. Otherwise `added` gets the defaults that `params` now has. */
  findViolations(
    params: PlainObject,
    call: CallerInput,
    undoLog: UndoLog,
    select?: ErrorFilter,
  ): Violation[] | undefined {
    for (;;) {
      const errors = this.#errors(params, call, undoLog, select);
      if (!errors?.length) return undefined;
      const refusals = errors
        .flatMap(unwrapErrorMessage)
        .map((error) => ({ path: parsePointer(error.instancePath, params), wanted: getWantedTypes(error) }));
      if (!this.#convert(params, refusals, call, undoLog)) return this.#explain(errors, params, call);
    }
  }

  #errors(
    params: PlainObject,
    call: CallerInput,
    undoLog: UndoLog,
    select?: ErrorFilter,
  ): ErrorObject[] | undefined {
    try {
      if (this.#withDefaults) addDefaults(this.#withDefaults, params, undoLog);
      let errors: ErrorObject[] | undefined;
      for (let i = 0; i < this.validators.length; i++) {
        const { check } = this.validators[i] as Validator;
        if (check(params)) continue;
        const found = check.errors ?? [];
        errors = (errors ?? []).concat(select ? select(found) : found);
      }
      return errors;
    } catch (error) {
      throw this.#threw(error, call, 'a keyword');
    }
  }

  /** If nothing can be converted, `params` is left as it was. */
  #convert(
    params: PlainObject,
    refusals: readonly WantedType[],
    call: CallerInput,
    undoLog: UndoLog,
  ): boolean {
    undo(undoLog, 0);
    if (convertRefusedText(params, refusals, call, (path) => this.#origin(path, call))) return true;
    if (this.#withDefaults) addDefaults(this.#withDefaults, params, undoLog);
    return false;
  }

  #askStandard(
    standard: StandardSchema,
    params: PlainObject,
    call: CallerInput,
    undoLog: UndoLog,
  ): PlainObject | Promise<PlainObject> {
    const threw = (error: unknown): never => {
      throw this.#threw(error, call, 'the static params schema');
    };
    const conclude = (result: StandardSchemaV1.Result<unknown>) => {
      const { issues } = result;
      if (!issues) return result.value as PlainObject;
      if (this.#convert(params, findWantedTypes(standard, issues, params), call, undoLog))
        return this.run(params, call);
      const violations = issues.map((issue) => {
        const path = getIssuePath(issue);
        const message = this.env.conceal(issue.message);
        const sentence = escapeControls(
          [truncate(formatPath(path)), truncate(message, 500)].filter(Boolean).join(': '),
        );
        return { path, message, sentence, at: this.#origin(path, call).at };
      });
      throw paramsError(this.entry, violations);
    };
    let result: ReturnType<StandardSchema['validate']>;
    try {
      result = standard.validate(params);
    } catch (error) {
      return threw(error);
    }
    return 'then' in result ? Promise.resolve(result).then(conclude, threw) : conclude(result);
  }

  #origin([name = '', ...steps]: Path, { given }: CallerInput): Provenance & Partial<ValueOrigin> {
    if (getAtPath(given, [name]) !== undefined) return { from: 'caller' };
    const { params } = this.entry;
    let origin = Object.hasOwn(params, name) ? params[name]?.origin : undefined;
    if (!origin) return { from: 'code' };
    for (const step of steps) {
      const part = getAtPath(origin.parts, [step]) as ValueOrigin | undefined;
      // What is missing, or came from a default, is told at the nearest value around it.
      if (!part) return { from: 'code', at: origin.nameAt, nameAt: origin.nameAt };
      origin = part;
    }
    return origin;
  }

  #explain(errors: readonly ErrorObject[], params: PlainObject, call: CallerInput): Violation[] {
    const originOf = (path: Path) => this.#origin(path, call);
    return explainViolations(errors, params, originOf).map(({ path, message, onKey }) => {
      const violation: Violation = { path, message, at: originOf(path)[onKey ? 'nameAt' : 'at'] };
      if (message === 'is required.' && Object.hasOwn(this.entry.inject, formatPath(path))) {
        const advice = 'Services are injected after validation, so leave it out of the schema.';
        violation.sentence = `${formatViolation(violation, 'params')} ${advice}`;
      }
      return violation;
    });
  }

  /** The app's own code threw, or the schema went round in a circle: its own, or that of an instance. */
  #threw(error: unknown, { given }: CallerInput, who: string): LocatorError {
    const code = Object.keys(given).length > 0 ? 'PARAMS_INVALID' : 'SCHEMA_INVALID';
    const why =
      error instanceof RangeError
        ? 'they or the schema refer to themselves without end.'
        : `${who} threw; see the cause.`;
    const reason = `the params cannot be validated: ${why}`;
    return createError(code, reason, { at: this.entry.schemaAt, subject: this.entry, cause: error });
  }
}
