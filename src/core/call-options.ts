// Checks the options of a call.

import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { formatBullets, isNearlySame, quote } from '../errors/wording.js';
import { findContextViolations } from '../json-schema/context.js';
import { formatViolation } from '../json-schema/violations.js';
import { formatPath } from '../util/path.js';
import { getTypeTag, hasMethod, isObject, isPlainObject } from '../util/values.js';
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
    for (const name in options)
      if (name !== 'context' && name !== 'coerce') warnIfMisspelt(name, options, snapshot);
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

function warnIfMisspelt(
  name: string,
  options: CreateOptions,
  { catalog, shared: { seenOptions } }: Snapshot,
): void {
  if (seenOptions.has(name) || seenOptions.size >= MAX_REMEMBERED_NAMES) return;
  seenOptions.add(name);
  if (OPTION_NAMES.includes(name)) return;
  const meant = OPTION_NAMES.find((known) => isNearlySame(name, known));
  const start = `a call has the option ${quote(name)}, which the locator does not know.`;
  if (options.context === undefined && name === catalog.variants?.by.value.split('.')[0])
    emitWarning(`${start} To choose a variant, write { context: { ${name} } }.`);
  else if (meant) emitWarning(`${start} Did you mean ${quote(meant)}?`);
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
export function copyOptions<Options extends object>(options: Options | undefined): Options | undefined {
  if (!isObject(options) || isPlainObject(options)) return options && { ...options };
  // An instance may have its options as getters, which a spread does not see.
  const known = Object.fromEntries(OPTION_NAMES.map((name) => [name, Reflect.get(options, name)]));
  return Object.setPrototypeOf({ ...(options as Options) }, known);
}
