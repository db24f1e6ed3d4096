// Works out which keys the arguments of `run` stand for.

import type { EntryMap } from '../../core/catalog.js';

/** `*` matches any text. */
function matchesPattern(pattern: string, key: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop() ?? '';
  let at = key.startsWith(first) ? first.length : -1;
  for (const part of parts) {
    const found = at < 0 ? -1 : key.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && key.slice(at).endsWith(last);
}

/** Whether an argument is a pattern. A key that contains `*` is not one. */
export const isPattern = (word: string, reports: EntryMap) => word.includes('*') && !reports.get(word);

/**
 * Expands the patterns, and removes repeats. An argument that matches no key stays, so that it is reported as
 * a failure.
 */
export function expandKeys(words: readonly string[], reports: EntryMap): string[] {
  const keys = words.flatMap((word) => {
    const found = isPattern(word, reports) ? reports.keys().filter((key) => matchesPattern(word, key)) : [];
    return found.length > 0 ? found : word;
  });
  return [...new Set(keys)];
}
