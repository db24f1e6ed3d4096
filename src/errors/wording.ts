import { distance } from 'fastest-levenshtein';

const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/u;
const EACH_UNPRINTABLE = new RegExp(UNPRINTABLE, 'gu');

/** Makes control characters and direction overrides visible, so that they cannot act on a terminal or a log. */
export function printable(text: string): string {
  return text.replace(EACH_UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Like `printable`, but tabs and line ends stay, for formats that can hold them. */
export function printableKeepingLayout(text: string): string {
  return UNPRINTABLE.test(text) ? text.replace(/\r(?!\n)|[^\t\r\n]+/g, printable) : text;
}

export function clip(text: string, length = 120): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

export function quote(text: string): string {
  return printable(JSON.stringify(clip(text)));
}

/** A value as a short phrase: `the text "abc"`, `the number 3`, `a list`. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value === 'number') return `the number ${value}`;
  if (value === null || value === undefined || typeof value === 'boolean') return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'a list';
  const type = Object.prototype.toString.call(value).slice(8, -1);
  return type === 'Object' ? 'an object' : `an instance of ${type}`;
}

/** The first few of `items`, joined with commas. */
export function some(items: readonly string[], most = 12): string {
  const more = items.length > most ? ` and ${items.length - most} more` : '';
  return items.slice(0, most).join(', ') + more;
}

/** The first few of `items` as an indented list, one to a line. */
export function bullets(items: readonly string[], most = 20): string {
  const shown = items.length > most ? [...items.slice(0, most), `and ${items.length - most} more`] : items;
  return shown.map((item) => `\n  - ${item.replaceAll('\n', '\n    ')}`).join('');
}

/** The message of whatever was thrown. An `AggregateError` may have none but those of its errors. */
export function messageOf(thrown: unknown, depth = 0): string {
  if (typeof thrown === 'string') return thrown || describeValue(thrown);
  const { message, errors, cause, code, name } = Object(thrown) as Record<string, unknown>;
  const own = typeof message === 'string' ? message : '';
  const inner = Array.isArray(errors) && (!own || name === 'AggregateError') ? errors : own ? [] : [cause];
  const details = inner.flatMap((one) => (one === undefined || depth > 2 ? [] : messageOf(one, depth + 1)));
  const text = [own, some([...new Set(details)], 5)].filter(Boolean).join(': ');
  return (
    text || [code, name].find((word): word is string => typeof word === 'string') || describeValue(thrown)
  );
}

/** The candidate that `word` is most likely a misspelling of. Letter case costs nothing. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > 200) return undefined;
  const lower = word.toLowerCase();
  let best: string | undefined;
  let least = Math.min(word.length, Math.max(2, Math.floor(word.length / 3)) + 1);
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const cost = distance(lower, candidate.toLowerCase());
    if (cost < least) [best, least] = [candidate, cost];
  }
  return best;
}

/** A sentence to append: the nearest candidate, or else, given a `label`, what there is. */
export function suggest(word: string, candidates: Iterable<string>, label?: string): string {
  const all = [...candidates];
  const match = nearest(word, all);
  if (match !== undefined) return ` Did you mean ${quote(match)}?`;
  return label && all.length > 0 ? ` ${label}: ${some(all)}.` : '';
}
