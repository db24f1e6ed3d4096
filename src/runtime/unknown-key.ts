import { fault, type Position } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { bullets, describeValue, quote, suggest } from '../errors/wording.js';
import { type Entry, isConcrete } from '../load/compose/draft.js';

export function concreteKeys(entries: ReadonlyMap<string, Entry>): string[] {
  return [...entries.keys()].filter((key) => isConcrete(entries.get(key)));
}

/** Why `key` cannot be asked for. It may have come from anywhere, so the message stays short whatever it is. */
export function whyUnknown(
  kind: string,
  key: unknown,
  entries: ReadonlyMap<string, Entry>,
  others: string[] = [],
): string {
  if (typeof key !== 'string') return `a ${kind} key must be text, but is ${describeValue(key)}.`;
  if (entries.has(key)) return `${kind} ${quote(key)} is abstract: only a template for extends.`;
  const advice =
    suggest(key, [...concreteKeys(entries), ...others], 'There are') || ` The config has no ${kind}s.`;
  return `unknown ${kind} ${quote(key)}.${advice}`;
}

/** `skipped` are the files that `discover` could not load: the key may have been in one of them. */
export function unknownKey(
  key: unknown,
  reason: string,
  at: Position,
  skipped: readonly LocatorError[] = [],
): LocatorError {
  const more =
    skipped.length > 0
      ? ` It may be where discover failed:${bullets(
          skipped.map((e) => e.message),
          5,
        )}`
      : '';
  return fault('UNKNOWN_KEY', reason + more, {
    at,
    key: typeof key === 'string' ? key : undefined,
    cause: skipped[0],
  });
}
