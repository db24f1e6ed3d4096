// Finds misspelt names in `fixed` and `unset`, which would otherwise have no effect and give no error.

import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { didYouMean, quote } from '../errors/wording.js';
import type { DeclaredNames } from '../json-schema/child-schemas.js';
import { toRegExp } from '../json-schema/pattern.js';
import { locate, locateChild } from '../parse/source.js';

export function checkFixedNames(entry: ResolvedEntry, declared: readonly DeclaredNames[]): LocatorError[] {
  const known = new Set([...Object.keys(entry.params), ...declared.flatMap(({ names }) => names)]);
  const patterns = declared.flatMap((one) => one.patterns.map(toRegExp));
  // An inherited name stays fixed when its param is unset, and the entry has no way to take it off the list.
  const { dropped } = entry.raw.params;
  return entry.fixedNames.flatMap(({ value: name, at }) => {
    if (known.has(name) || dropped.has(name) || patterns.some((pattern) => pattern.test(name))) return [];
    const reason = `fixes ${quote(name)}, which is neither configured nor in a schema.${didYouMean(name, known)}`;
    return createError('CONFIG_INVALID', reason, { at, subject: entry });
  });
}

export function checkUnsetNames({ raw }: ResolvedEntry): LocatorError[] {
  const { fields, params, inject } = raw;
  const { unset } = fields;
  if (!unset || raw.blocked) return [];
  return unset.value.flatMap((name, index) => {
    if (params.dropped.has(name) || inject.dropped.has(name)) return [];
    const others = [...params.all.keys(), ...inject.all.keys()].filter((other) => other !== name);
    const reason = `unsets ${quote(name)}, but inherits no such param.${didYouMean(name, others)}`;
    return createError('CONFIG_INVALID', reason, {
      at: locate(locateChild(unset, index, name)),
      subject: raw,
    });
  });
}
