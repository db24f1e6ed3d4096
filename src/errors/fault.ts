import { type ErrorCode, type Issue, LocatorError } from './locator-error.js';
import { bullets, quote } from './wording.js';

export interface Position {
  file?: string | undefined;
  line?: number | undefined;
  column?: number | undefined;
  /** The text of that line. */
  excerpt?: string | undefined;
  /** What messages say for the file: a shorter path, or where in code the data came from. */
  label?: string | undefined;
}

/** Whom an error is about. */
export interface Subject {
  kind: 'report' | 'service' | 'base' | 'discover';
  key: string | undefined;
}

export interface Circumstances {
  at?: Position | undefined;
  subject?: Subject | undefined;
  /** For a key that is not the subject of the message. */
  key?: string | undefined;
  issues?: readonly Issue[];
  cause?: unknown;
}

/** Makes an error whose place and subject are already settled, for code that knows neither. */
export type Blame = (code: ErrorCode, reason: string, cause?: unknown) => LocatorError;

/** One thing wrong at one place, in the pieces that `check` lays out. */
export interface Finding extends Circumstances {
  code: ErrorCode;
  reason: string;
}

export type Findings = readonly [Finding, ...Finding[]];

const findings = new WeakMap<LocatorError, Findings>();

export function formatPosition({ file, line, column, label = file ?? '' }: Position): string {
  return line === undefined ? label : `${label}:${line}:${column}`;
}

export function formatSubject({ kind, key }: Subject): string {
  return key === undefined ? kind : `${kind} ${quote(key)}`;
}

function sentence({ at, subject, reason }: Finding): string {
  return [at && formatPosition(at), subject && formatSubject(subject), reason].filter(Boolean).join(': ');
}

function build(message: string, all: Findings): LocatorError {
  const [{ code, at, subject, key = subject?.key, cause }] = all;
  const issues = all.flatMap((finding) => finding.issues ?? []);
  const { file, line, column } = at ?? {};
  const error = new LocatorError(code, message, { file, line, column, key, issues, cause });
  findings.set(error, all);
  return error;
}

/** An error that reads `file:line:column: report "key": reason`. */
export function fault(code: ErrorCode, reason: string, circumstances: Circumstances = {}): LocatorError {
  const finding = { ...circumstances, code, reason };
  return build(sentence(finding), [finding]);
}

export function blameAt(at: Position, subject?: Subject): Blame {
  return (code, reason, cause) => fault(code, reason, { at, subject, cause });
}

/** The separate problems that an error stands for. */
export function findingsOf(error: LocatorError): Findings {
  return findings.get(error) ?? [{ code: error.code, reason: error.message, cause: error.cause }];
}

/** Findings that differ in nothing but their key, such as one fault behind many matrix keys, as one group each. */
export function groupFindings(all: readonly Finding[]): Findings[] {
  const groups = new Map<string, [Finding, ...Finding[]]>();
  for (const finding of all) {
    const id = `${finding.code} ${finding.at && formatPosition(finding.at)} ${finding.reason}`;
    if (!groups.get(id)?.push(finding)) groups.set(id, [finding]);
  }
  return [...groups.values()];
}

/** Throws if there are any `errors`: one error that lists them all, with the code and place of the first. */
export function throwAll(errors: readonly LocatorError[]): void {
  const all = errors.flatMap(findingsOf);
  const [first] = all;
  if (!first) return;
  if (errors.length === 1) throw errors[0];
  const lines = groupFindings(all).map(
    ([one, ...rest]) => sentence(one) + (rest.length > 0 ? ` (and ${rest.length} more like it)` : ''),
  );
  throw build(lines.length > 1 ? `${lines.length} problems:${bullets(lines)}` : lines.join(), [
    first,
    ...all.slice(1),
  ]);
}

/** Lets anything but a `LocatorError` fly on: that would be a bug, not a finding. */
export function expected(error: unknown): LocatorError {
  if (error instanceof LocatorError) return error;
  throw error;
}
