// Which keys the arguments stand for, and which file each of them gets.
import { resolve } from 'node:path';
import type { Entries } from '../../runtime/catalog.js';

/** `*` matches any text. */
function matches(pattern: string, key: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop() ?? '';
  let at = key.startsWith(first) ? first.length : -1;
  for (const part of parts) {
    const found = at < 0 ? -1 : key.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && key.slice(at).endsWith(last);
}

/** An exact key wins. */
export const isPattern = (word: string, reports: Entries) => word.includes('*') && !reports.get(word);

/** Each key once. A word that stands for none stays, to fail in its turn. */
export function keysFor(words: readonly string[], reports: Entries): string[] {
  const keys = words.flatMap((word) => {
    const found = isPattern(word, reports) ? reports.keys().filter((key) => matches(word, key)) : [];
    return found.length > 0 ? found : word;
  });
  return [...new Set(keys)];
}

const percentEncoded = (char: string) => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** A key as part of one file name on any system. Different keys give different names. */
function nameOf(key: string): string {
  if (key === '') return '%';
  // Dots alone name a folder, and Windows drops a last dot or space and takes CON or NUL for a device.
  const unsafe = /[\p{Cc}%/\\:*?"<>|]|^\.|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./giu;
  return key.replace(unsafe, percentEncoded);
}

export const fileFor = (template: string, key: string) =>
  resolve(template.replaceAll('{key}', () => nameOf(key)));
