// A pattern that was written for Python, Ruby or PHP often compiles in JavaScript too, but means something else there.

import { toRegExp } from '../json-schema/pattern.js';
import { getAtPath } from '../util/path.js';

const FOREIGN_ESCAPES: Record<string, string> = {
  A: '^',
  z: '$',
  Z: '$',
  G: '^',
  h: '[ \\t] for a blank, or [0-9a-fA-F] for a hex digit',
  H: '[^ \\t] for no blank, or [^0-9a-fA-F] for no hex digit',
  R: '(?:\\r\\n|[\\r\\n])',
  N: '[^\\n], or the character itself',
  X: '\\P{M}\\p{M}*',
  V: '[^\\r\\n]',
  K: 'a lookbehind, (?<=…)',
  Q: 'a backslash before each special character',
  E: 'a backslash before each special character',
  U: '\\u{…}',
  o: '\\u{…}',
  a: '\\x07',
  e: '\\x1b',
};

const POSIX_CLASSES: Record<string, string> = {
  alpha: 'A-Za-z, or \\p{L} for all letters',
  alnum: 'A-Za-z0-9',
  digit: '0-9',
  xdigit: '0-9A-Fa-f',
  lower: 'a-z',
  upper: 'A-Z',
  space: '\\s',
  blank: ' \\t',
  word: '\\w',
  punct: '!-/:-@\\[-`{-~',
  cntrl: '\\x00-\\x1f\\x7f',
  graph: '!-~',
  print: ' -~',
  ascii: '\\x00-\\x7f',
};

/** Matches one piece of a pattern at a time, so that an escaped backslash or bracket is not mistaken for syntax. */
const PIECE =
  /\\[pP][A-Z]|\\x\{\w+\}|\\.|\[:\^?[a-z]+:\]|&&\[|\{,\d+\}|\(\?P[<=]|\(\?[imsxu]+\)|\[\^?\](?=[^[\\]*\])|./gs;

/** Returns how JavaScript spells a piece that it would misread. */
function respell(piece: string, isInClass: boolean): string | undefined {
  if (/^\\[pP][A-Z]$/.test(piece)) return `${piece.slice(0, 2)}{${piece[2]}}`;
  if (piece.startsWith('\\x{')) return `\\u${piece.slice(2)}`;
  if (piece.startsWith('\\')) return FOREIGN_ESCAPES[piece.slice(1)];
  if (isInClass && piece === '&&[') return 'a lookahead, as in (?![aeiou])[a-z]';
  if (isInClass)
    return piece.startsWith('[:')
      ? (getAtPath(POSIX_CLASSES, [piece.replace(/\W/g, '')]) as string | undefined)
      : undefined;
  if (piece.startsWith('{,')) return `{0${piece.slice(1)}`;
  if (piece.startsWith('(?P')) return piece.endsWith('<') ? '(?<name>…)' : '\\k<name>';
  if (piece.startsWith('(?')) return 'the pattern without flags, such as [Aa] for either case';
  return piece === '[]' || piece === '[^]' ? `${piece.slice(0, -1)}\\]` : undefined;
}

/** Says what is wrong with a pattern, in the words that follow its name. Returns undefined if nothing is. */
export function explainBadPattern(pattern: string): string | undefined {
  const advice = new Set<string>();
  let isInClass = false;
  for (const [piece] of pattern.matchAll(PIECE)) {
    const spelling = respell(piece, isInClass);
    if (spelling) advice.add(`For ${piece}, write ${spelling}`);
    else if (piece.endsWith('[') || piece.endsWith(']')) isInClass = piece.endsWith('[');
  }
  if (advice.size > 0)
    return `is written for another language, and JavaScript would misread it. ${[...advice].join('. ')}`;
  try {
    toRegExp(pattern);
    return undefined;
  } catch {
    return 'is not a regular expression.';
  }
}
