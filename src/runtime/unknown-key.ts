import { fault } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { bullets, describeValue, quote, suggest } from '../errors/wording.js';
import type { Catalog, Entries } from './catalog.js';

/** Why `key` cannot be asked for. It may have come from anywhere, so the message stays short whatever it is. */
export function whyUnknown(kind: string, key: unknown, entries: Entries, others: string[] = []): string {
  if (typeof key !== 'string') return `a ${kind} key must be text, but is ${describeValue(key)}.`;
  if (entries.isAbstract(key)) return `${kind} ${quote(key)} is abstract: only a template for extends.`;
  const advice = suggest(key, [...entries.keys(), ...others], 'There are') || ` The config has no ${kind}s.`;
  return `unknown ${kind} ${quote(key)}.${advice}`;
}

/** `skipped` are the files that `discover` could not load: the key may have been in one of them. */
export function unknownKey(
  key: unknown,
  reason: string,
  { at, skipped }: Pick<Catalog, 'at' | 'skipped'>,
): LocatorError {
  const failures = skipped.map(({ message }) => message);
  const more = failures.length > 0 ? ` It may be where discover failed:${bullets(failures, 5)}` : '';
  return fault('UNKNOWN_KEY', reason + more, {
    at,
    key: typeof key === 'string' ? key : undefined,
    cause: skipped[0],
  });
}
