import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import stringWidth from 'string-width';
import {
  type Findings,
  findingsOf,
  formatPosition,
  formatSubject,
  groupFindings,
  type Position,
} from '../errors/fault.js';
import { LocatorError } from '../errors/locator-error.js';
import { printable } from '../errors/wording.js';
import { shortPath } from '../load/read/paths.js';
import { Failure } from './failure.js';
import { paint, printableLines } from './terminal.js';

const AROUND = 60;

/** The source line, with a mark under the column. */
function snippet({ line, column, excerpt }: Position): string[] {
  if (line === undefined || column === undefined || !excerpt) return [];
  const show = (text: string) => printable(text.replaceAll('\t', ' '));
  const before =
    (column > AROUND + 1 ? '…' : '') + show(excerpt.slice(Math.max(0, column - 1 - AROUND), column - 1));
  const after =
    show(excerpt.slice(column - 1, column - 1 + AROUND)) + (excerpt.length >= column + AROUND ? '…' : '');
  const gutter = ' '.repeat(String(line).length);
  return [`  ${line} | ${before}${after}`, `  ${gutter} | ${' '.repeat(stringWidth(before))}^`];
}

/**
 * Where in the user's code `cause` was thrown: the first stack frame that is not Node's, a loader's or ours.
 * Without the column, which transpiling does not keep.
 */
function thrownAt(cause: unknown): string | undefined {
  const stack = cause instanceof Error ? (cause.stack ?? '') : '';
  const frames = stack.matchAll(
    /^(?:\s+at (?:.*? \(|async )?)?((?:file:|\/|[A-Z]:\\).*?):(\d+)(?::\d+)?\)?$/gm,
  );
  const ours = fileURLToPath(new URL('.', import.meta.url)).replace(/chunks[\\/]$/, '');
  for (const [, location = '', line] of frames) {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (!file.startsWith(ours) && !/[\\/]node_modules[\\/]jiti[\\/]/.test(file))
      return `${shortPath(file)}:${line}`;
  }
  return undefined;
}

/** The problems that `errors` stand for, with those that differ only in their key as one. */
export function problemsOf(errors: readonly LocatorError[]): Findings[] {
  return groupFindings(errors.flatMap(findingsOf));
}

function formatProblem([first, ...alike]: Findings, stream: NodeJS.WriteStream): string {
  const { code, reason, at, subject, cause } = first;
  const where = at && formatPosition(at);
  const who =
    subject && formatSubject(subject) + (alike.length > 0 ? ` and others (${alike.length + 1} keys)` : '');
  const origin = code === 'MODULE_FAILED' || code === 'CREATE_FAILED' ? thrownAt(cause) : undefined;
  const heading = [
    where && paint(stream, 'bold', printable(where)),
    paint(stream, 'red', code),
    who,
    printableLines(reason),
  ];
  return [
    heading.filter(Boolean).join(': '),
    ...(at ? snippet(at) : []).map((line) => paint(stream, 'dim', line)),
    ...(origin ? [`  thrown at ${printable(origin)}`] : []),
  ].join('\n');
}

export function formatProblems(errors: readonly LocatorError[], stream: NodeJS.WriteStream): string {
  return problemsOf(errors)
    .map((problem) => formatProblem(problem, stream))
    .join('\n\n');
}

/** Whatever was thrown, for stderr. */
export function formatError(error: unknown): string {
  if (error instanceof LocatorError) return formatProblems([error], process.stderr);
  // Anything else comes from a report or a service, whose author wants the stack.
  return printableLines(error instanceof Failure ? `error: ${error.message}` : inspect(error));
}
