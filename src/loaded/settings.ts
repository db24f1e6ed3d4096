// The top-level fields that hold for every report: `timeZone`, `locale`, `currency` and `schemas`.

import { findTopField, getTopField } from '../config/include.js';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import { fillVariables } from '../config/templates.js';
import type { Catalog } from '../core/catalog.js';
import { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError, createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { gatherErrors, type Validator } from '../json-schema/validator.js';
import { explainViolations, formatViolation } from '../json-schema/violations.js';
import type { Environment } from '../params/variables.js';
import { type Located, locate, locateChild, type Source } from '../parse/source.js';
import { isLocale, isTimeZone } from '../util/calendar.js';
import { isCurrency } from '../util/numerals.js';
import { formatPath, type Path } from '../util/path.js';

const OPTION_FIELDS = [
  { name: 'timeZone', isValid: isTimeZone, example: 'Europe/Berlin' },
  { name: 'locale', isValid: isLocale, example: 'de-DE' },
  { name: 'currency', isValid: isCurrency, example: 'EUR' },
] as const;

/** Reads `timeZone`, `locale` and `currency`, each from the highest layer that sets it. */
export function readDefaultOptions(sources: readonly Source[], env: Environment): Catalog['defaultOptions'] {
  const options: Catalog['defaultOptions'] = {};
  for (const { name, isValid, example } of OPTION_FIELDS) {
    const field = findTopField(sources, name);
    if (!field) continue;
    const value = fillVariables(field, undefined, env);
    options[name] = value;
    if (isValid(value)) continue;
    const reason = `unknown ${name} ${quote(value)}. Write a name such as "${example}".`;
    throw createError('CONFIG_INVALID', reason, { at: locate(field), env });
  }
  return options;
}

/** Finds `schemas.context` or `schemas.meta` in the highest layer that sets it. */
export function findTopSchema(sources: readonly Source[], name: 'context' | 'meta'): Located | undefined {
  const schemas = sources
    .map((source) => getTopField(source, 'schemas'))
    .findLast((field) => field?.value[name] !== undefined);
  return schemas && locateChild(schemas, name, schemas.value[name]);
}

/** Finds every way in which a report's merged `meta` departs from `schemas.meta`, each at its line. */
export function findMetaErrors(entry: ResolvedEntry, validator: Validator): LocatorError[] {
  const meta = catchLocatorError(() => entry.meta ?? {});
  if (meta instanceof LocatorError) return [meta];
  if (validator.check(meta)) return [];

  function findLocation([name, ...steps]: Path) {
    const written = entry.raw.meta.all.get(String(name));
    return written && { source: written.source, path: [...written.path, ...steps] };
  }
  const violations = explainViolations(gatherErrors(validator, meta, Infinity).errors, meta, (path) => {
    const location = findLocation(path);
    return location?.source.provenance(location.path) ?? { from: 'code' };
  });
  return violations.map((violation) => {
    const location = findLocation(violation.path);
    const path = ['meta', ...violation.path];
    return createError('CONFIG_INVALID', formatViolation({ ...violation, path }, ''), {
      at: location ? locate(location, violation.onKey) : entry.keyAt,
      subject: entry,
      issues: [{ path: formatPath(path), message: violation.message }],
    });
  });
}
