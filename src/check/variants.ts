// Finds the mistakes with variants that no call would show, since a caller without a variant gets the standard report.

import type { LocatorError } from '../errors/locator-error.js';
import { createWarning } from '../errors/problem.js';
import { didYouMean, isNearlySame, quote } from '../errors/wording.js';
import { createRootShape, listDeclaredNames } from '../json-schema/child-schemas.js';
import { asList } from '../json-schema/flatten-schema.js';
import type { LoadedCatalog } from '../loaded/catalog.js';
import { locate } from '../parse/source.js';
import type { CheckedEntry } from './warnings.js';

/** Warns if `schemas.context` has no field for `variantBy`, or does not allow the name of a variant there. */
export function findUnreachableVariants({ variants, contextSchema }: LoadedCatalog): LocatorError[] {
  if (!variants || !contextSchema) return [];
  const { linked, schema } = contextSchema.validator;
  let shape = createRootShape(linked ?? schema);
  for (const step of variants.by.value.split('.')) {
    const { names, patterns } = listDeclaredNames(shape.schemas);
    const isClosed = patterns.length === 0 && shape.schemas.some((one) => one.additionalProperties === false);
    if (!names.includes(step) && (isClosed || names.some((name) => isNearlySame(step, name)))) {
      const reason = `variantBy names the field ${quote(step)}, which schemas.context lacks.${didYouMean(step, names)}`;
      return [createWarning('CONFIG_INVALID', reason, { at: variants.by.at })];
    }
    shape = shape.getChild(step);
  }
  const allowed = shape.schemas.flatMap((one) => asList(one.enum)).map(String);
  if (allowed.length === 0 || shape.schemas.some((one) => one.anyOf ?? one.oneOf)) return [];
  return [...variants.composed.written].flatMap(([name, [map]]) => {
    if (allowed.includes(name)) return [];
    const reason = `no call can choose the variant ${quote(name)}, since schemas.context does not allow that value.`;
    return createWarning('CONFIG_INVALID', reason + didYouMean(name, allowed), {
      at: map && locate(map, true),
    });
  });
}

/** A variant's `module` clears `positional`. This warns if its class extends the standard one, and so needs the same. */
export function findLostPositionals(checked: readonly CheckedEntry[]): LocatorError[] {
  const isStandard = ({ entry }: CheckedEntry) => entry.kind === 'report' && entry.variant === undefined;
  const standards = new Map(checked.filter(isStandard).map((one) => [one.entry.key, one]));
  return checked.flatMap(({ entry, exported }) => {
    const standard = standards.get(entry.key);
    if (entry.variant === undefined || entry.positional || !standard?.entry.positional) return [];
    const isHeir = Object.prototype.isPrototypeOf.call(standard.exported.value, Object(exported.value));
    const takesOneObject = Object(exported.value).length === 1;
    if (!isHeir || takesOneObject) return [];
    const list = `positional: [${standard.entry.positional.join(', ')}]`;
    const reason = `sets module, which clears the standard report's "${list}", though its class extends that report's. Write it here too.`;
    return createWarning('CONFIG_INVALID', reason, { at: entry.moduleAt, subject: entry });
  });
}
