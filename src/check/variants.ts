// Finds the mistakes with variants that no call would show, since a caller without a variant gets the standard report.

import { getTopField } from '../config/include.js';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import { OPTIONS_OF_A_TENANT } from '../config/variants.js';
import type { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError, createWarning } from '../errors/problem.js';
import { didYouMean, formatList, quote } from '../errors/wording.js';
import { createRootShape, listDeclaredNames } from '../json-schema/child-schemas.js';
import { asList } from '../json-schema/flatten-schema.js';
import type { LoadedCatalog } from '../loaded/catalog.js';
import type { LoadedVariants } from '../loaded/variants.js';
import { locate, type Source } from '../parse/source.js';
import type { CheckedEntry } from './warnings.js';

/** Warns if `schemas.context` has no field for `variantBy`, or does not allow the name of a variant there. */
function findUnreachableVariants({ variants, contextSchema }: LoadedCatalog): LocatorError[] {
  if (!variants || !contextSchema) return [];
  const { linked, schema } = contextSchema.validator;
  let shape = createRootShape(linked ?? schema);
  for (const step of variants.by.value.split('.')) {
    const { names, patterns } = listDeclaredNames(shape.schemas);
    const isClosed = shape.schemas.some((one) => one.additionalProperties === false);
    const isNamed = names.includes(step) || shape.schemas.some((one) => asList(one.required).includes(step));
    if (!isNamed && patterns.length === 0 && (isClosed || names.length > 0)) {
      const reason = `variantBy names the field ${quote(step)}, which schemas.context lacks.${didYouMean(step, names, 'It has')}`;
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
function findLostPositionals(checked: readonly CheckedEntry[]): LocatorError[] {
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

/** A top-level field holds for all callers, also if it stands in the file of one tenant. */
function findTenantWideOptions({ context: { sources, root } }: LoadedCatalog): LocatorError[] {
  const isMainConfig = (one: Source) =>
    one === root || (['include', 'discover', 'reports'] as const).some((name) => getTopField(one, name));
  const ofTenants = sources.filter((one) => getTopField(one, 'variants') && !isMainConfig(one));
  const fields = ofTenants.flatMap((one) =>
    OPTIONS_OF_A_TENANT.flatMap((name) => getTopField(one, name) ?? []),
  );
  return fields.map((field) => {
    const reason = `${field.path[0]} holds for all callers, not for this file's variants. Give a tenant's own as an option of the call.`;
    return createWarning('CONFIG_INVALID', reason, { at: locate(field, true) });
  });
}

/** Whether a report uses the service `old`, itself or through other services. What the variant itself names is meant. */
function stillUses(report: ResolvedEntry, old: string, { services }: LoadedCatalog): boolean {
  function listUsed(entry: ResolvedEntry | undefined): string[] {
    // An unset variable in a service's key has an error of its own.
    const names = catchLocatorError(() => entry?.usedServices);
    return Array.isArray(names) ? names.map(({ value }) => value) : [];
  }
  const { inject, fields } = report.raw;
  const meant = [...inject.all.values(), fields.input].flatMap((one) =>
    one?.path[0] === 'variants' ? (Object(one.value).service ?? one.value) : [],
  );
  const used = new Set(listUsed(report).filter((key) => !meant.includes(key)));
  // A set's iteration also visits what is added on the way.
  for (const key of used) for (const next of listUsed(services.get(key))) used.add(next);
  return used.has(old);
}

/** A variant gives a template another database. This warns of the template's heirs that still read the standard one. */
function findMissedReplacements(
  catalog: LoadedCatalog,
  variants: LoadedVariants,
  variant: string,
): LocatorError[] {
  const templates = [...variants.composed.compose(variant)].filter(([key]) =>
    catalog.reports.isAbstract(key),
  );
  return templates.flatMap(([key, template]) =>
    [...template.inject.all].flatMap(([param, written]) => {
      const old = catalog.reports.rawEntries.get(key)?.inject.all.get(param)?.value;
      const replacement = written.value;
      if (typeof old !== 'string' || typeof replacement !== 'string' || old === replacement) return [];
      const missed = [...variants.composed.addHeirs(new Set([key]))].filter((heir) => {
        const report = variants.getReports(variant)?.get(heir);
        return report && stillUses(report, old, catalog);
      });
      if (missed.length === 0) return [];
      const reason = `injects ${quote(replacement)} in place of ${quote(old)}, but ${quote(old)} still reaches ${formatList(missed.map(quote))}, by "input", by its own "inject" or through another service. In the variant, name the service that it should get there, even if that is the same.`;
      return createWarning('CONFIG_INVALID', reason, { at: locate(written), subject: template });
    }),
  );
}

export function findVariantWarnings(
  catalog: LoadedCatalog,
  checked: readonly CheckedEntry[],
): LocatorError[] {
  const { variants } = catalog;
  if (!variants) return [];
  return [
    ...findUnreachableVariants(catalog),
    ...findLostPositionals(checked),
    ...findTenantWideOptions(catalog),
    ...variants.names().flatMap((variant) => findMissedReplacements(catalog, variants, variant)),
  ];
}
