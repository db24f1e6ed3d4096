// A misspelt name in `fixed` or `unset` would do nothing, and say nothing.
import { blameAt } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { quote, suggest } from '../errors/wording.js';
import { blame, inside } from '../load/read/source.js';
import type { Declared } from '../load/schema/validators.js';
import type { Settled } from '../load/settled.js';
import { toRegExp } from '../runtime/validation/pattern.js';

export function fixedMistakes(entry: Settled, declared: readonly Declared[]): LocatorError[] {
  const known = new Set([...Object.keys(entry.params), ...declared.flatMap(({ names }) => names)]);
  const patterns = declared.flatMap((one) => one.patterns.map(toRegExp));
  // An inherited name stays fixed when its param is unset, and the entry has no way to take it off the list.
  const { dropped } = entry.draft.params;
  return entry.fixedNames.flatMap(({ value: name, at }) => {
    if (known.has(name) || dropped.has(name) || patterns.some((pattern) => pattern.test(name))) return [];
    const reason = `fixes ${quote(name)}, which is neither configured nor in a schema.${suggest(name, known)}`;
    return blameAt(at, entry)('CONFIG_INVALID', reason);
  });
}

export function unsetMistakes({ draft }: Settled): LocatorError[] {
  const { fields, params, inject } = draft;
  const { unset } = fields;
  if (!unset || draft.blocked) return [];
  return unset.value.flatMap((name, index) => {
    if (params.dropped.has(name) || inject.dropped.has(name)) return [];
    const others = [...params.all.keys(), ...inject.all.keys()].filter((other) => other !== name);
    const reason = `unsets ${quote(name)}, but inherits no such param.${suggest(name, others)}`;
    return blame(inside(unset, index, name), draft)('CONFIG_INVALID', reason);
  });
}
