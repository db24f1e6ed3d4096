import type { ErrorObject } from 'ajv';
import { fault, formatPosition, type Position } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { bullets } from '../../errors/wording.js';
import type { Entry } from '../../load/compose/draft.js';
import { trace } from '../../load/compose/templates.js';
import { blame, type Place } from '../../load/read/source.js';
import type { Validator } from '../../load/schema/validators.js';
import { formatPath, fromPointer, type Path, replaceAt, valueAt } from '../path.js';
import { copyData, type Data } from '../values.js';
import { convertText, isUntyped } from './convert.js';
import { explainViolations, formatViolation, type Provenance, wantedTypes } from './violations.js';

/** One thing wrong with the params. `at` is set if the value was configured. */
export interface Problem {
  path: string;
  message: string;
  sentence: string;
  at: Position | undefined;
}

/** A copy of `draft` with the schemas' defaults. Instances are the caller's own, so ajv does not get to see them. */
function withDefaults(draft: Data, validators: readonly Validator[]): Data {
  const hidden: [Path, unknown][] = [];
  const params = copyData(draft, (value, path) => {
    if (typeof value !== 'object' || value === null) return value;
    hidden.push([[...path], value]);
    return null;
  });
  for (const { fill } of validators) fill?.(params);
  for (const [path, value] of hidden) replaceAt(params, path, value);
  return params;
}

/**
 * Validation in full, for all that a single pass of ajv does not settle: adds defaults, converts untyped text
 * where a schema refuses it as text, and words what is still wrong. `draft` is `given` laid over the config.
 */
export function validateFully(
  entry: Entry,
  validators: readonly Validator[],
  { draft, given, coerce }: { draft: Data; given: Data; coerce: boolean },
  select = (errors: ErrorObject[]) => errors,
): { params: Data; problems: Problem[] } {
  function origin([name = '', ...steps]: Path): Provenance & { place?: Place } {
    if (valueAt(given, [name]) !== undefined) return { from: 'caller' };
    const configured = entry.params.all.get(String(name));
    return configured ? trace(configured, steps, entry) : { from: 'code' };
  }

  function convert(error: ErrorObject): boolean {
    const path = fromPointer(error.instancePath, draft);
    const text = valueAt(draft, path);
    const value = typeof text === 'string' ? convertText(text, wantedTypes(error)) : undefined;
    if (value === undefined || !isUntyped(origin(path), String(text), coerce)) return false;
    replaceAt(draft, path, value);
    return true;
  }

  function validate(): { params: Data; errors: ErrorObject[] } {
    try {
      const params = withDefaults(draft, validators);
      return {
        params,
        errors: validators.flatMap(({ check }) => (check(params) ? [] : select(check.errors ?? []))),
      };
    } catch (error) {
      // A custom keyword threw, or the schema went round in a circle: its own, or that of an instance.
      const code = Object.keys(given).length > 0 ? 'PARAMS_INVALID' : 'SCHEMA_INVALID';
      const why =
        error instanceof RangeError
          ? 'they or the schema refer to themselves without end.'
          : 'a keyword threw; see the cause.';
      throw blame(entry.fields.schema ?? entry.place, entry)(
        code,
        `the params cannot be validated: ${why}`,
        error,
      );
    }
  }

  let { params, errors } = validate();
  // A converted value may select another branch of the schema, with other defaults and other wishes.
  while (errors.filter(convert).length > 0) ({ params, errors } = validate());

  const problems = explainViolations(errors, params, origin).map((violation) => {
    const { place } = origin(violation.path);
    const injected = entry.inject.all.has(formatPath(violation.path)) && violation.message === 'is required.';
    const advice = injected ? ' Services are injected after validation, so leave it out of the schema.' : '';
    return {
      path: formatPath(violation.path),
      message: violation.message,
      sentence: formatViolation(violation, 'params') + advice,
      at: place?.source.position(place.path, violation.onKey),
    };
  });
  return { params, problems };
}

/** The error for `problems`. It points at the first configured value among them, else at the entry. */
export function paramsError(entry: Entry, problems: readonly Problem[]): LocatorError {
  const at =
    problems.find((problem) => problem.at)?.at ?? entry.place.source.position(entry.place.path, true);
  const lines = problems.map(
    (one) => one.sentence + (one.at && one.at !== at ? ` (${formatPosition(one.at)})` : ''),
  );
  const reason = `invalid params:${lines.length === 1 ? ` ${lines[0]}` : bullets(lines)}`;
  const issues = problems.map(({ path, message }) => ({ path, message }));
  return fault('PARAMS_INVALID', reason, { at, subject: entry, issues });
}
