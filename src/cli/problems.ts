import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import stringWidth from 'string-width';
import { LocatorError } from '../errors/locator-error.js';
import {
  formatPosition,
  formatSubject,
  getProblems,
  groupProblems,
  type Position,
  type ProblemGroup,
} from '../errors/problem.js';
import { escapeControls } from '../errors/wording.js';
import { shortPath } from '../system/paths.js';
import { CliError, colorize, escapeControlsInLines } from './terminal.js';

const SNIPPET_RADIUS = 60;

/** Returns the source line, and a line with a mark under the column. */
function formatSnippet({ line, column, excerpt }: Position): string[] {
  if (line === undefined || column === undefined || !excerpt) return [];
  const show = (text: string) => escapeControls(text.replaceAll('\t', ' '));
  const before =
    (column > SNIPPET_RADIUS + 1 ? '…' : '') +
    show(excerpt.slice(Math.max(0, column - 1 - SNIPPET_RADIUS), column - 1));
  const after =
    show(excerpt.slice(column - 1, column - 1 + SNIPPET_RADIUS)) +
    (excerpt.length >= column + SNIPPET_RADIUS ? '…' : '');
  const gutter = ' '.repeat(String(line).length);
  return [`  ${line} | ${before}${after}`, `  ${gutter} | ${' '.repeat(stringWidth(before))}^`];
}

/**
 * Finds where the user's code threw `cause`: the first stack frame that is neither Node's nor ours.
 */
function findThrowSite(cause: unknown): string | undefined {
  const stack = cause instanceof Error ? (cause.stack ?? '') : '';
  const frames = stack.matchAll(
    /^(?:\s+at (?:.*? \(|async )?)?((?:file:|\/|[A-Z]:\\).*?):(\d+)(?::\d+)?\)?$/gm,
  );
  // With source maps, our frames are in src/, which lies beside dist/.
  const packageRoot = fileURLToPath(new URL('.', import.meta.url)).replace(/dist[\\/](?:chunks[\\/])?$/, '');
  const isOurs = (file: string) =>
    ['dist', 'src'].some((folder) => file.startsWith(packageRoot + folder + sep));
  for (const [, location = '', line] of frames) {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (!isOurs(file)) return `${shortPath(file)}:${line}`;
  }
  return undefined;
}

/** Returns the problems that `errors` stand for. Those that differ only in their key form one group. */
export function groupErrors(errors: readonly LocatorError[]): ProblemGroup[] {
  return groupProblems(errors.flatMap(getProblems));
}

function formatProblem([first, ...alike]: ProblemGroup, stream: NodeJS.WriteStream): string {
  const { code, reason, at, subject, cause, severity } = first;
  const where = at && formatPosition(at);
  const who =
    subject && formatSubject(subject) + (alike.length > 0 ? ` and others (${alike.length + 1} keys)` : '');
  const origin = code === 'MODULE_FAILED' || code === 'CREATE_FAILED' ? findThrowSite(cause) : undefined;
  const heading = [
    where && colorize(stream, 'bold', escapeControls(where)),
    severity,
    colorize(stream, 'red', code),
    who,
    escapeControlsInLines(reason),
  ];
  return [
    heading.filter(Boolean).join(': '),
    ...(at ? formatSnippet(at) : []).map((line) => colorize(stream, 'dim', line)),
    ...(origin ? [`  thrown at ${escapeControls(origin)}`] : []),
  ].join('\n');
}

export function formatProblems(errors: readonly LocatorError[], stream: NodeJS.WriteStream): string {
  return groupErrors(errors)
    .map((problem) => formatProblem(problem, stream))
    .join('\n\n');
}

/** Formats whatever was thrown, for stderr. */
export function formatError(error: unknown): string {
  if (error instanceof LocatorError) return formatProblems([error], process.stderr);
  // Anything but a CliError comes from a report or a service, whose author wants the stack.
  if (!(error instanceof CliError)) return escapeControlsInLines(inspect(error));
  return escapeControlsInLines(
    `error: ${error.message}${'cause' in error ? ` ${inspect(error.cause)}` : ''}`,
  );
}
