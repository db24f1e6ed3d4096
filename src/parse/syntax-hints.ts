// Names the usual causes of a syntax error, such as a merge-conflict marker or a no-break space from a web
// page.

import type { LocatorError } from '../errors/locator-error.js';
import type { SourceText } from './text.js';

const ODD_SPACE = '[\\u00a0\\u2000-\\u200b\\u202f\\u205f\\u2060\\u3000\\ufeff]';
const SPACE_HINT = 'a no-break space, or another unusual space, stands in the syntax. Type a plain space.';
const COLON_HINT =
  'a full-width colon (：) stands in the syntax. Type ":" and a space, or put the text in quotes.';
const QUOTES_HINT = 'curly quotes are not quotes here. Type straight ones (").';

type Hint = [pattern: RegExp, reason: string];

/** These explain any syntax error in the file, wherever the parser reported it. */
const FILE_HINTS: Hint[] = [
  [/^(?:<{7}|={7}$|>{7})/m, 'a merge-conflict marker. Resolve the conflict and remove the markers.'],
  [/^(?:```|~~~)/m, 'a Markdown code fence. Remove the fence lines around the config.'],
];

/** These explain a syntax error on the same line. */
const LINE_HINTS: Hint[] = [
  [new RegExp(ODD_SPACE), SPACE_HINT],
  [/：/, COLON_HINT],
  [/[“”‘’]/, QUOTES_HINT],
];

const YAML_LINE_HINTS: Hint[] = [
  [/(?<=^ *)\t/, 'a tab is used for indentation. YAML indents with spaces only.'],
  ...LINE_HINTS,
];

/** These find unquoted YAML that parses, but not into what its author meant. */
const SCALAR_HINTS: Hint[] = [
  [new RegExp(`^${ODD_SPACE}|${ODD_SPACE}$|${ODD_SPACE}#|(?<=^-)${ODD_SPACE}`), SPACE_HINT],
  [/^[“‘][^“”‘’]*[”’]$/, QUOTES_HINT],
];

const KEY_HINTS: Hint[] = [
  [new RegExp(`(?<=:)${ODD_SPACE}`), SPACE_HINT],
  [/：(?<=^[\p{L}\p{N}_$.-]+ ?：)/u, COLON_HINT],
  ...SCALAR_HINTS,
];

function findFirstHint(
  text: SourceText,
  hints: Hint[],
  part: string,
  offset: number,
): LocatorError | undefined {
  for (const [pattern, reason] of hints) {
    const index = part.search(pattern);
    if (index >= 0) return text.syntaxError(offset + index, reason);
  }
  return undefined;
}

/**
 * Makes the error for a parser's complaint at `offset`. It names a usual cause if it finds one, or else the
 * parser's `reason`.
 */
export function explainSyntaxError(
  text: SourceText,
  offset: number,
  reason: string,
  yaml: boolean,
): LocatorError {
  if (yaml && text.content.startsWith('${', offset - 1)) {
    return text.syntaxError(offset - 1, 'a variable inside { … } or [ … ] needs quotes: "${NAME}".');
  }
  const { column, excerpt } = text.position(offset);
  return (
    findFirstHint(text, FILE_HINTS, text.content, 0) ??
    findFirstHint(text, yaml ? YAML_LINE_HINTS : LINE_HINTS, excerpt.slice(0, 1000), offset - column + 1) ??
    text.syntaxError(offset, reason)
  );
}

/**
 * Refuses an unquoted scalar with characters that look like syntax. Ordinary prose after `key: ` may contain
 * them.
 */
export function refuseLookAlikes(text: SourceText, start: number, end: number, couldBeKey: boolean): void {
  const spelling = text.content.slice(start, end);
  if (!/[^\n -~]/.test(spelling)) return;
  const error = findFirstHint(text, couldBeKey ? KEY_HINTS : SCALAR_HINTS, spelling, start);
  if (error) throw error;
}
