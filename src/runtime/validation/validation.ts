import type { ErrorObject } from 'ajv';
import { blameAt } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { clip, printable } from '../../errors/wording.js';
import type { Entry, Origin, Provenance, Validator } from '../catalog.js';
import { formatPath, fromPointer, type Path, valueAt } from '../path.js';
import type { Data } from '../values.js';
import type { Environment } from '../variables.js';
import { convert, type Refusal } from './convert.js';
import { type Added, addDefaults, takeBack } from './defaults.js';
import { type Problem, paramsError, problemAt } from './problems.js';
import { pathOf, refusalsOf, type StandardResult, type StandardSchema } from './standard-schema.js';
import { explainViolations, wantedTypes } from './violations.js';

/** What a caller brought. */
export interface Call {
  given: Data;
  /** Whether the caller's text is meant as text, may be converted, or comes from the fields of a form. */
  text: 'typed' | 'untyped' | 'form';
  /** A copy of the params without the caller's. */
  configured: () => Data;
}

/** Picks the errors that count. */
type Select = (errors: ErrorObject[]) => ErrorObject[];

/** ajv-errors replaces errors with one of its own, which holds them. */
const unwrapped = (error: ErrorObject): ErrorObject[] =>
  error.keyword === 'errorMessage' ? error.params.errors.flatMap(unwrapped) : [error];

/**
 * The one way through validation: add the defaults, ask the JSON Schemas, then the Standard Schema. If one
 * refuses text that can be converted, take the defaults back and start again, since another branch may now apply.
 */
export class Validation {
  /** Whether the same params always have the same outcome. */
  readonly isRepeatable: boolean;
  readonly #withDefaults: readonly Validator[] | undefined;

  constructor(
    private readonly entry: Entry,
    private readonly validators: readonly Validator[],
    private readonly standard: StandardSchema | undefined,
    private readonly env: Environment,
  ) {
    const withDefaults = validators.filter(({ rules }) => rules.length > 0);
    this.#withDefaults = withDefaults.length > 0 ? withDefaults : undefined;
    this.isRepeatable = !standard && !validators.some(({ varies }) => varies);
  }

  /** The params for the constructor. `params` is changed on the way. */
  run(params: Data, call: Call): Data | Promise<Data> {
    const { standard } = this;
    const added: Added = [];
    const problems = this.problems(params, call, added);
    if (problems) throw paramsError(this.entry, problems);
    return standard ? this.#askStandard(standard, params, call, added) : params;
  }

  /** What the JSON Schemas find wrong, if anything. Otherwise `added` gets the defaults that `params` now has. */
  problems(params: Data, call: Call, added: Added, select?: Select): Problem[] | undefined {
    for (;;) {
      const errors = this.#errors(params, call, added, select);
      if (!errors?.length) return undefined;
      const refusals = errors
        .flatMap(unwrapped)
        .map((error) => ({ path: fromPointer(error.instancePath, params), wanted: wantedTypes(error) }));
      if (!this.#convert(params, refusals, call, added)) return this.#explain(errors, params, call);
    }
  }

  #errors(params: Data, call: Call, added: Added, select?: Select): ErrorObject[] | undefined {
    try {
      if (this.#withDefaults) addDefaults(this.#withDefaults, params, added);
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
  #convert(params: Data, refusals: readonly Refusal[], call: Call, added: Added): boolean {
    takeBack(added, 0);
    if (convert(params, refusals, call, (path) => this.#origin(path, call))) return true;
    if (this.#withDefaults) addDefaults(this.#withDefaults, params, added);
    return false;
  }

  #askStandard(standard: StandardSchema, params: Data, call: Call, added: Added): Data | Promise<Data> {
    const threw = (error: unknown): never => {
      throw this.#threw(error, call, 'the static params schema');
    };
    const conclude = ({ value, issues }: StandardResult) => {
      if (!issues) return value as Data;
      if (this.#convert(params, refusalsOf(standard, issues, params), call, added))
        return this.run(params, call);
      const problems = issues.map((issue) => {
        const path = pathOf(issue);
        const message = this.env.conceal(issue.message);
        const sentence = printable([clip(formatPath(path)), clip(message, 500)].filter(Boolean).join(': '));
        return { path, message, sentence, at: this.#origin(path, call).at };
      });
      throw paramsError(this.entry, problems);
    };
    let result: ReturnType<StandardSchema['validate']>;
    try {
      result = standard.validate(params);
    } catch (error) {
      return threw(error);
    }
    return 'then' in result ? Promise.resolve(result).then(conclude, threw) : conclude(result);
  }

  #origin([name = '', ...steps]: Path, { given }: Call): Provenance & Partial<Origin> {
    if (valueAt(given, [name]) !== undefined) return { from: 'caller' };
    const { params } = this.entry;
    let origin = Object.hasOwn(params, name) ? params[name]?.origin : undefined;
    if (!origin) return { from: 'code' };
    for (const step of steps) {
      const part = valueAt(origin.parts, [step]) as Origin | undefined;
      // What is missing, or came from a default, is told at the nearest value around it.
      if (!part) return { from: 'code', at: origin.nameAt, nameAt: origin.nameAt };
      origin = part;
    }
    return origin;
  }

  #explain(errors: readonly ErrorObject[], params: Data, call: Call): Problem[] {
    const originOf = (path: Path) => this.#origin(path, call);
    return explainViolations(errors, params, originOf).map(({ path, message, onKey }) => {
      const problem = problemAt(path, message, originOf(path)[onKey ? 'nameAt' : 'at']);
      if (message === 'is required.' && Object.hasOwn(this.entry.inject, formatPath(path))) {
        problem.sentence += ' Services are injected after validation, so leave it out of the schema.';
      }
      return problem;
    });
  }

  /** The app's own code threw, or the schema went round in a circle: its own, or that of an instance. */
  #threw(error: unknown, { given }: Call, who: string): LocatorError {
    const code = Object.keys(given).length > 0 ? 'PARAMS_INVALID' : 'SCHEMA_INVALID';
    const why =
      error instanceof RangeError
        ? 'they or the schema refer to themselves without end.'
        : `${who} threw; see the cause.`;
    return blameAt(this.entry.schemaAt, this.entry)(code, `the params cannot be validated: ${why}`, error);
  }
}
