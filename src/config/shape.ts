import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { validate } from '../generated/config-shape.js';
import { explainViolations, formatViolation } from '../json-schema/violations.js';
import { MAX_CONFIG_ERRORS } from '../parse/limits.js';
import type { Source } from '../parse/source.js';
import { formatPath } from '../util/path.js';

/** Finds every way in which a config departs from `config/reports.schema.json`, in the order of the file. */
export function findShapeErrors(source: Source): LocatorError[] {
  if (validate(source.data)) return [];
  const errors = (validate.errors ?? []).slice(0, MAX_CONFIG_ERRORS);
  return explainViolations(errors, source.data, (path) => source.provenance(path))
    .map((violation) =>
      createError('CONFIG_INVALID', formatViolation(violation, 'the config'), {
        at: source.position(violation.path, violation.onKey),
        issues: [{ path: formatPath(violation.path), message: violation.message }],
      }),
    )
    .sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0));
}
