// Finds what an entry is allowed to say, but probably does not mean.

import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { ResolvedExport } from '../core/exports.js';
import { getStatic } from '../core/resolve-export.js';
import { findDroppedParams, findStaticParamsWarnings, listKeptNames } from '../core/static-params.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createWarning } from '../errors/problem.js';
import { isNearlySame, quote } from '../errors/wording.js';
import type { EntryValidator } from '../loaded/entry-schemas.js';
import { toRegExp } from '../params/pattern.js';
import { locateKeyword } from '../schema/bundle.js';
import type { ValidatorStore } from '../schema/validators.js';
import type { PlainObject } from '../util/values.js';
import type { CompiledStaticParams } from './params.js';

/** What `check` has found out about an entry. */
export interface CheckedEntry {
  entry: ResolvedEntry;
  exported: ResolvedExport;
  /** The configured params as the JSON Schemas leave them: with defaults, and with text converted. */
  values: PlainObject;
  validators: readonly EntryValidator[];
  standard: CompiledStaticParams | undefined;
}

async function findUnknownParams({
  entry,
  exported,
  values,
  validators,
  standard,
}: CheckedEntry): Promise<LocatorError[]> {
  const declared = [...validators, ...(standard?.input ? [standard.input] : [])].map((one) => one.declared);
  const known = [
    ...declared.flatMap(({ names }) => names),
    ...(listKeptNames(getStatic(exported, 'params')) ?? []),
  ];
  const patterns = declared.flatMap((one) => one.patterns.map(toRegExp));
  const configured = Object.keys(entry.params);
  const unknown = configured.filter(
    (name) => !known.includes(name) && !patterns.some((pattern) => pattern.test(name)),
  );
  const dropped = await findDroppedParams(exported, values, unknown);
  return unknown.flatMap((name) => {
    const meant = known.find((other) => !configured.includes(other) && isNearlySame(name, other));
    if (!dropped.includes(name) && (meant === undefined || entry.positional?.includes(name))) return [];
    const fate = dropped.includes(name) ? `is dropped by ${exported.name}.params` : 'is not in the schema';
    const reason = `the param ${quote(name)} ${fate}.${meant === undefined ? '' : ` Did you mean ${quote(meant)}?`}`;
    return createWarning('PARAMS_INVALID', reason, { at: entry.params[name]?.nameAt, subject: entry });
  });
}

async function findSchemaWarnings(
  { entry, validators, standard }: CheckedEntry,
  store: ValidatorStore,
): Promise<LocatorError[]> {
  const lints = await Promise.all(validators.map(({ bundle }) => store.lint(bundle, entry)));
  // `static params` checks the types itself.
  const hasType = (value: string) =>
    standard !== undefined || lints.some(({ typedValues }) => typedValues.has(value));
  return validators.flatMap(({ bundle }, index) =>
    (lints[index]?.remarks ?? [])
      .filter(({ untypedValue }) => untypedValue === undefined || !hasType(untypedValue))
      .map(({ place, keyword, reason }) => {
        const at = locateKeyword(bundle, place, keyword, keyword !== 'default') ?? entry.schemaAt;
        return createWarning('SCHEMA_INVALID', reason, { at, subject: entry });
      }),
  );
}

export async function findWarnings(checked: CheckedEntry, store: ValidatorStore): Promise<LocatorError[]> {
  return [
    ...(await findStaticParamsWarnings(checked.entry, checked.exported, checked.values)),
    ...(await findUnknownParams(checked)),
    ...(await findSchemaWarnings(checked, store)),
  ];
}
