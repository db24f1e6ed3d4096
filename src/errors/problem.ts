// Every LocatorError is made by `createError`, which puts the place and the subject in front of the reason:
//
//   createError('EXPORT_NOT_FOUND', 'has no export "Sales".', { at: entry.exportAt, subject: entry })
//   → reports.yaml:4:13: report "sales": has no export "Sales".

import { groupBy } from '../util/values.js';
import { type ErrorCode, type Issue, LocatorError } from './locator-error.js';
import { formatBullets, quote } from './wording.js';

/** A place in a config or schema file. */
export interface Position {
  file?: string | undefined;
  line?: number | undefined;
  column?: number | undefined;
  /** The text of that line. */
  excerpt?: string | undefined;
  /** What messages show in place of `file`: a shorter path, or a phrase such as "config object". */
  label?: string | undefined;
}

/** Where a value came from. This decides whether its text may be converted, and whether a message may show it. */
export interface Provenance {
  from: 'file' | 'code' | 'caller' | 'environment' | 'context';
  /** For a file, the value as it was typed, if it had no quotes. For the environment, the text `${NAME}`. */
  written?: string | undefined;
  /** For the caller, whether the call has `coerce`. */
  isCoerced?: boolean;
}

/** The entry that an error is about. */
export interface Subject {
  kind: 'report' | 'service' | 'base' | 'discover' | 'schemas.context' | 'schemas.meta';
  key: string | undefined;
  /** Set for a report as a variant has changed it. */
  variant?: string | undefined;
}

/** Where an error points. A function that does not know the config takes one of these from its caller. */
export interface ErrorSite {
  at?: Position | undefined;
  subject?: Subject | undefined;
  /** Pass this when the reason quotes a path or another error, which may hold the value of a secret variable. */
  env?: { conceal(text: string): string };
}

/** One mistake at one place, as data. A LocatorError stands for one or more of them. */
export interface Problem extends Omit<ErrorSite, 'env'> {
  code: ErrorCode;
  reason: string;
  /** The error's `key`, if there is no `subject` to take it from. */
  key?: string | undefined;
  issues?: readonly Issue[];
  cause?: unknown;
  /** Set for what is allowed, but probably not meant. */
  severity?: 'warning';
  /** For a `CYCLE`, the names that form it. */
  cycle?: readonly string[];
}

export type ProblemGroup = readonly [Problem, ...Problem[]];

const problemsByError = new WeakMap<LocatorError, ProblemGroup>();

export function formatPosition({ file, line, column, label = file ?? '' }: Position): string {
  return line === undefined ? label : `${label}:${line}:${column}`;
}

export function formatSubject({ kind, key, variant }: Subject): string {
  const name = key === undefined ? kind : `${kind} ${quote(key)}`;
  return variant === undefined ? name : `${name} (variant ${quote(variant)})`;
}

function toMessage({ at, subject, reason }: Problem): string {
  return [at && formatPosition(at), subject && formatSubject(subject), reason].filter(Boolean).join(': ');
}

function toError(message: string, problems: ProblemGroup): LocatorError {
  const [{ code, at, subject, key = subject?.key, cause, severity }] = problems;
  const issues = problems.flatMap((problem) => problem.issues ?? []);
  const { file, line, column } = at ?? {};
  const error = new LocatorError(code, message, { file, line, column, key, issues, cause });
  if (severity) Object.assign(error, { severity });
  problemsByError.set(error, problems);
  return error;
}

export function createError(
  code: ErrorCode,
  reason: string,
  { env, ...details }: ErrorSite & Omit<Problem, 'code' | 'reason'> = {},
): LocatorError {
  const problem = { ...details, code, reason: env ? env.conceal(reason) : reason };
  return toError(toMessage(problem), [problem]);
}

export const createWarning = (code: ErrorCode, reason: string, site: ErrorSite) =>
  createError(code, reason, { ...site, severity: 'warning' });

/** Makes the error for a `field`, such as `extends`, that was followed along `chain` and led back to `repeated`. */
export function cycleError(
  field: string,
  chain: readonly string[],
  repeated: string,
  site: ErrorSite,
): LocatorError {
  const cycle = chain.slice(chain.indexOf(repeated));
  const reason = `${field} goes round in a circle: ${[...cycle, repeated].join(' → ')}.`;
  return createError('CYCLE', reason, { ...site, cycle });
}

/** Returns the problems that an error stands for. */
export function getProblems(error: LocatorError): ProblemGroup {
  return problemsByError.get(error) ?? [{ code: error.code, reason: error.message, cause: error.cause }];
}

/** Returns a text that is the same for problems that differ only in their key. */
export const getProblemId = ({ code, at, reason }: Problem) =>
  `${code} ${at && formatPosition(at)} ${reason}`;

/** Groups problems that differ only in their key, such as one mistake behind all the keys of a matrix. */
export function groupProblems(problems: readonly Problem[]): ProblemGroup[] {
  return [...groupBy(problems, getProblemId).values()];
}

/** Throws one error that lists all of `errors`, if there are any. It has the code and the place of the first. */
export function throwIfAny(errors: readonly LocatorError[]): void {
  const [first, ...others] = errors.flatMap(getProblems);
  if (!first) return;
  if (errors.length === 1) throw errors[0];
  const lines = groupProblems([first, ...others]).map(
    ([problem, ...alike]) =>
      toMessage(problem) + (alike.length > 0 ? ` (and ${alike.length} more like it)` : ''),
  );
  const message = lines.length > 1 ? `${lines.length} problems:${formatBullets(lines)}` : lines.join();
  throw toError(message, [first, ...others]);
}

/** Returns a caught LocatorError. Any other error is a bug rather than a mistake in the config, and is thrown on. */
export function rethrowUnlessLocatorError(error: unknown): LocatorError {
  if (error instanceof LocatorError) return error;
  throw error;
}

/** Returns what `work` returns, or the LocatorError that it throws. */
export function catchLocatorError<T>(work: () => T): T | LocatorError {
  try {
    return work();
  } catch (error) {
    return rethrowUnlessLocatorError(error);
  }
}
