import { fault, formatPosition, type Position } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { bullets } from '../../errors/wording.js';
import type { Entry } from '../catalog.js';
import { formatPath, type Path } from '../path.js';
import { formatViolation } from './violations.js';

/** One thing wrong with the params. `at` is set if the value was configured. */
export interface Problem {
  path: Path;
  message: string;
  sentence: string;
  at?: Position | undefined;
}

/** `message` follows the value's name. */
export function problemAt(path: Path, message: string, at?: Position): Problem {
  return { path, message, sentence: formatViolation({ path, message }, 'params'), at };
}

/** The error for `problems`. It points at the first configured value among them, else at the entry. */
export function paramsError(entry: Entry, problems: readonly Problem[]): LocatorError {
  const first = problems.find(({ at }) => at);
  const lines = problems.map(
    (one) => one.sentence + (one.at && one !== first ? ` (${formatPosition(one.at)})` : ''),
  );
  const reason = `invalid params:${lines.length === 1 ? ` ${lines[0]}` : bullets(lines)}`;
  const issues = problems.map(({ path, message }) => ({ path: formatPath(path), message }));
  return fault('PARAMS_INVALID', reason, { at: first?.at ?? entry.keyAt, subject: entry, issues });
}
