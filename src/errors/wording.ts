import { distance } from 'fastest-levenshtein';
import { getTypeTag } from '../util/values.js';

const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/u;
const EACH_UNPRINTABLE = new RegExp(UNPRINTABLE, 'gu');

/**
 * Writes control characters and direction overrides as `\u001b`, so that they cannot act on a terminal or a
 * log.
 */
export function escapeControls(text: string): string {
  return text.replace(EACH_UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Like `escapeControls`, but keeps tabs and line ends, for formats that can hold them. */
export function escapeControlsKeepingLayout(text: string): string {
  return UNPRINTABLE.test(text) ? text.replace(/\r(?!\n)|[^\t\r\n]+/g, escapeControls) : text;
}

export function truncate(text: string, length = 120): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

export function quote(text: string): string {
  return escapeControls(JSON.stringify(truncate(text)));
}

/** Describes a value in a short phrase, such as `the text "abc"`, `the number 3` or `a list`. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value === 'number') return `the number ${value}`;
  if (value === null || value === undefined || typeof value === 'boolean') return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'a list';
  const type = getTypeTag(value);
  return type === 'Object' ? 'an object' : `an instance of ${type}`;
}

/** Joins the first `max` items with commas, and counts the rest. */
export function formatList(items: readonly string[], max = 12): string {
  const more = items.length > max ? ` and ${items.length - max} more` : '';
  return items.slice(0, max).join(', ') + more;
}

export const countNoun = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Puts each of the first `max` items on an indented line of its own, and counts the rest. */
export function formatBullets(items: readonly string[], max = 20): string {
  const shown = items.length > max ? [...items.slice(0, max), `and ${items.length - max} more`] : items;
  return shown.map((item) => `\n  - ${item.replaceAll('\n', '\n    ')}`).join('');
}

/** Returns a message for whatever was thrown. An `AggregateError` often has none, so those of its errors are used. */
export function getMessage(thrown: unknown, depth = 0): string {
  if (typeof thrown === 'string') return thrown || describeValue(thrown);
  const { message, errors, cause, code, name } = Object(thrown) as Record<string, unknown>;
  const ownMessage = typeof message === 'string' ? message : '';
  let inner = ownMessage ? [] : [cause];
  if (Array.isArray(errors) && (!ownMessage || name === 'AggregateError')) inner = errors;
  const details = inner.flatMap((error) =>
    error === undefined || depth > 2 ? [] : getMessage(error, depth + 1),
  );
  const text = [ownMessage, formatList([...new Set(details)], 5)].filter(Boolean).join(': ');
  return text || [code, name].find((word) => typeof word === 'string') || describeValue(thrown);
}

/** Among more candidates than this, only one slip of the finger is looked for, since the word may come from a request. */
const MAX_COMPARED_CANDIDATES = 1000;

/** Whether two texts differ in at most two neighbouring characters. */
function differsInOnePlace(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let same = 0;
  while (same < a.length && a.charCodeAt(same) === b.charCodeAt(same)) same++;
  return b.endsWith(a.slice(same + 2));
}

/** Finds the candidate that `word` is most likely a misspelling of. Letter case is ignored. */
export function findClosest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > 200) return undefined;
  const lower = word.toLowerCase();
  let near: readonly string[] = Array.isArray(candidates) ? candidates : [...candidates];
  if (near.length > MAX_COMPARED_CANDIDATES) {
    near = near
      .filter((candidate) => differsInOnePlace(lower, candidate.toLowerCase()))
      .slice(0, MAX_COMPARED_CANDIDATES);
  }
  let best: string | undefined;
  let bestCost = Math.min(word.length, Math.max(2, Math.floor(word.length / 3)) + 1);
  for (const candidate of near) {
    if (Math.abs(candidate.length - word.length) >= bestCost) continue;
    const cost = distance(lower, candidate.toLowerCase());
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

/**
 * Returns a sentence to append to a message, which suggests the closest candidate. If none is close and a
 * `label` is given, the sentence lists the candidates instead.
 */
export function didYouMean(word: string, candidates: Iterable<string>, label?: string): string {
  const all = [...candidates];
  const match = findClosest(word, all);
  if (match !== undefined) return ` Did you mean ${quote(match)}?`;
  return label && all.length > 0 ? ` ${label}: ${formatList(all)}.` : '';
}

/** Whether one name is a slip for the other. This is stricter than `findClosest`, which is for a name that is known to be wrong. */
export function isNearlySame(...names: [string, string]): boolean {
  const [a = '', b = ''] = names.map((name) => name.toLowerCase().replace(/[-_]/g, ''));
  const edits = distance(a, b);
  const isSwap = edits === 2 && [...a].sort().join() === [...b].sort().join();
  const length = Math.max(a.length, b.length);
  return (
    edits === 0 || (length >= 4 && edits === 1) || (length >= 3 && isSwap) || (length >= 9 && edits === 2)
  );
}
