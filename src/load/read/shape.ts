import { fault } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { clip, describeValue } from '../../errors/wording.js';
import { validate } from '../../generated/config-shape.js';
import { formatPath } from '../../runtime/path.js';
import { explainViolations, formatViolation } from '../../runtime/validation/violations.js';
import { copyData, isPlain, Unbounded } from '../../runtime/values.js';
import { MOST_ERRORS } from '../limits.js';
import { type CodeOrigin, Source } from './source.js';

/** Every way in which a config departs from `config/reports.schema.json`, in the order of the file. */
export function shapeErrors(source: Source): LocatorError[] {
  if (validate(source.data)) return [];
  const errors = (validate.errors ?? []).slice(0, MOST_ERRORS);
  return explainViolations(errors, source.data, (path) => source.provenance(path))
    .map((violation) =>
      fault('CONFIG_INVALID', formatViolation(violation, 'the config'), {
        at: source.position(violation.path, violation.onKey),
        issues: [{ path: formatPath(violation.path), message: violation.message }],
      }),
    )
    .sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0));
}

/** A source for data from code. It holds a copy, so the caller's object may change afterwards. */
export function objectSource(data: unknown, dir: string, origin: CodeOrigin): Source {
  const at = new Source(undefined, dir, origin).position([]);
  if (!isPlain(data)) {
    throw fault('CONFIG_INVALID', `must be a plain object, but is ${describeValue(data)}.`, { at });
  }
  try {
    return new Source(copyData(data), dir, origin);
  } catch (error) {
    if (!(error instanceof Unbounded)) throw error;
    const reason = `${clip(formatPath(error.path))} ${error.message}.`;
    throw fault(error.circular ? 'CONFIG_INVALID' : 'LIMIT_EXCEEDED', reason, { at });
  }
}
