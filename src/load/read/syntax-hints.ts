import type { LocatorError } from '../../errors/locator-error.js';
import type { Text } from './text.js';

const ODD_SPACE = '[\\u00a0\\u2000-\\u200b\\u202f\\u205f\\u2060\\u3000\\ufeff]';
const SAY_SPACE = 'a no-break space, or another unusual space, stands in the syntax. Type a plain space.';
const SAY_COLON =
  'a full-width colon (：) stands in the syntax. Type ":" and a space, or put the text in quotes.';
const SAY_QUOTES = 'curly quotes are not quotes here. Type straight ones (").';

type Hint = [pattern: RegExp, reason: string];

/** Marks that explain any syntax error in the file, wherever the parser stumbled. */
const ANYWHERE: Hint[] = [
  [/^(?:<{7}|={7}$|>{7})/m, 'a merge-conflict marker. Resolve the conflict and remove the markers.'],
  [/^(?:```|~~~)/m, 'a Markdown code fence. Remove the fence lines around the config.'],
];

/** Marks that explain a syntax error on the same line. */
const NEARBY: Hint[] = [
  [new RegExp(ODD_SPACE), SAY_SPACE],
  [/：/, SAY_COLON],
  [/[“”‘’]/, SAY_QUOTES],
];

const NEARBY_IN_YAML: Hint[] = [
  [/(?<=^ *)\t/, 'a tab is used for indentation. YAML indents with spaces only.'],
  ...NEARBY,
];

/** Unquoted YAML that parses, but not into what its author meant. */
const IN_ANY_SCALAR: Hint[] = [
  [new RegExp(`^${ODD_SPACE}|${ODD_SPACE}$|${ODD_SPACE}#|(?<=^-)${ODD_SPACE}`), SAY_SPACE],
  [/^[“‘][^“”‘’]*[”’]$/, SAY_QUOTES],
];

const WHERE_A_KEY_COULD_BE: Hint[] = [
  [new RegExp(`(?<=:)${ODD_SPACE}`), SAY_SPACE],
  [/：(?<=^[\p{L}\p{N}_$.-]+ ?：)/u, SAY_COLON],
  ...IN_ANY_SCALAR,
];

function firstHint(text: Text, hints: Hint[], part: string, offset: number): LocatorError | undefined {
  for (const [pattern, reason] of hints) {
    const index = part.search(pattern);
    if (index >= 0) return text.error(offset + index, reason);
  }
  return undefined;
}

/** The error for a parser's complaint at `offset`: the usual cause if one is in sight, else its own `reason`. */
export function syntaxError(text: Text, offset: number, reason: string, yaml: boolean): LocatorError {
  if (yaml && text.content.startsWith('${', offset - 1)) {
    return text.error(offset - 1, 'a variable inside { … } or [ … ] needs quotes: "${NAME}".');
  }
  const { column, excerpt } = text.position(offset);
  return (
    firstHint(text, ANYWHERE, text.content, 0) ??
    firstHint(text, yaml ? NEARBY_IN_YAML : NEARBY, excerpt.slice(0, 1000), offset - column + 1) ??
    text.error(offset, reason)
  );
}

/** Refuses an unquoted scalar that holds look-alike syntax. Ordinary prose after `key: ` may use all of it. */
export function refuseLookAlikes(text: Text, start: number, end: number, couldBeKey: boolean): void {
  const spelling = text.content.slice(start, end);
  if (!/[^\n -~]/.test(spelling)) return;
  const error = firstHint(text, couldBeKey ? WHERE_A_KEY_COULD_BE : IN_ANY_SCALAR, spelling, start);
  if (error) throw error;
}
