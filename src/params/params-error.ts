import type { LocatorError } from '../errors/locator-error.js';
import { createError, formatPosition } from '../errors/problem.js';
import { formatBullets, truncate } from '../errors/wording.js';
import { formatViolation, MAX_ISSUES, type Violation } from '../json-schema/violations.js';
import { formatPath } from '../util/path.js';
import type { ParamsEntry } from './entry.js';

/**
 * Makes the error for invalid params. It points at the first configured value that is wrong, or else at the entry.
 * `isComplete` is false if the search for violations was given up.
 */
export function paramsError(
  entry: ParamsEntry,
  found: readonly Violation[],
  isComplete = true,
): LocatorError {
  const violations = found.slice(0, MAX_ISSUES);
  const firstConfigured = violations.find(({ at }) => at);
  const lines = violations.map((violation) => {
    const where = violation.at && violation !== firstConfigured ? ` (${formatPosition(violation.at)})` : '';
    return formatViolation(violation, 'params') + where;
  });
  let reason = `invalid params:${lines.length === 1 ? ` ${lines[0]}` : formatBullets(lines)}`;
  if (found.length > MAX_ISSUES)
    reason += `\nThere are more problems; only the first ${MAX_ISSUES} are in the issues.`;
  else if (!isComplete) reason += '\nThere may be more problems; the params are too large to look for all.';
  const issues = violations.map(({ path, message }) => ({ path: truncate(formatPath(path), 200), message }));
  return createError('PARAMS_INVALID', reason, {
    at: firstConfigured?.at ?? entry.keyAt,
    subject: entry,
    issues,
  });
}
