// Checks the options of a call.

import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { formatBullets, isNearlySame, quote } from '../errors/wording.js';
import { flattenSchema } from '../json-schema/flatten-schema.js';
import { GATHERING_STEPS, gatherErrors, type Validator } from '../json-schema/validator.js';
import { explainViolations, formatViolation, MAX_ISSUES, type Violation } from '../json-schema/violations.js';
import { formatPath } from '../util/path.js';
import { getTypeTag, hasMethod, isObject } from '../util/values.js';
import type { Snapshot } from './snapshot.js';
import type { CreateOptions, GenerateOptions } from './types.js';

const OPTION_NAMES =
  'coerce context now timeZone input signal format columns locale currency bom delimiter escapeFormulas'.split(
    ' ',
  );

/** Options may be spread from a request, so only this many unknown names are remembered. */
const MAX_REMEMBERED_NAMES = 1000;

/** Warns of a misspelt option, and throws `CONTEXT_INVALID` if the context does not meet `schemas.context`. */
export function checkCallOptions(snapshot: Snapshot, key: string, options: CreateOptions | undefined): void {
  if (options !== undefined) {
    // Comparing with the commonest two first keeps a warm call quick.
    for (const name in options) if (name !== 'context' && name !== 'coerce') warnIfMisspelt(name, snapshot);
  }
  const { contextSchema } = snapshot.catalog;
  if (contextSchema === undefined) return;
  const violations = findContextViolations(contextSchema.validator, options?.context);
  if (violations === undefined) return;

  const lines = violations.map((one) => formatViolation({ ...one, path: ['context', ...one.path] }, ''));
  const advice = options?.context === undefined ? ' The call has no context.' : '';
  const reason = `invalid context:${lines.length === 1 ? ` ${lines[0]}` : formatBullets(lines)}${advice}`;
  throw createError('CONTEXT_INVALID', reason, {
    at: contextSchema.at,
    subject: snapshot.getReport(key),
    issues: violations.map(({ path, message }) => ({ path: formatPath(path), message })),
  });
}

function warnIfMisspelt(name: string, { shared: { seenOptions } }: Snapshot): void {
  if (seenOptions.has(name) || seenOptions.size >= MAX_REMEMBERED_NAMES) return;
  seenOptions.add(name);
  const meant = !OPTION_NAMES.includes(name) && OPTION_NAMES.find((known) => isNearlySame(name, known));
  if (meant)
    emitWarning(
      `a call has the option ${quote(name)}, which the locator does not know. Did you mean ${quote(meant)}?`,
    );
}

/** In JSON Schema, `required: [tenant]` alone lets `null` and `'north'` pass, since it speaks only of objects. */
function impliesObject({ schema, linked = schema }: Validator): boolean {
  const parts = flattenSchema(linked, linked, { branches: true });
  return parts.some((part) => part.properties ?? part.required) && !parts.some((part) => part.type);
}

function findContextViolations(validator: Validator, context: unknown = {}): Violation[] | undefined {
  if ((!isObject(context) || Array.isArray(context)) && impliesObject(validator))
    return [{ path: [], message: 'must be an object.' }];
  if (validator.check(context)) return undefined;
  const { errors } = gatherErrors(validator, context, GATHERING_STEPS);
  return explainViolations(errors.slice(0, MAX_ISSUES), context, () => ({ from: 'context' }));
}

/** Returns the `signal` option. A value of another kind is left for the report's own `display`. */
export function getSignal(options: GenerateOptions | undefined): AbortSignal | undefined {
  const signal = options?.signal;
  if (getTypeTag(signal) === 'AbortController') {
    const message = 'must be an AbortSignal, but is an AbortController. Pass controller.signal.';
    throw createError('PARAMS_INVALID', `the option signal ${message}`, {
      issues: [{ path: 'signal', message }],
    });
  }
  return hasMethod(signal, 'addEventListener') ? signal : undefined;
}

/** A call that has to wait needs a copy, since the caller may fill the same object with the next tenant meanwhile. */
export const copyOptions = <Options extends object>(options: Options | undefined): Options | undefined =>
  isObject(options) ? Object.setPrototypeOf({ ...options }, options) : options;
