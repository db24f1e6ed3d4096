// Finds what an entry is allowed to say, but probably does not mean.

import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { LoadedExport } from '../core/exports.js';
import { getStatic } from '../core/load-export.js';
import { findDroppedParams, findStaticParamsWarnings } from '../core/static-params.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createError, createWarning, getProblems, rethrowUnlessLocatorError } from '../errors/problem.js';
import { isNearlySame, quote } from '../errors/wording.js';
import { toRegExp } from '../json-schema/pattern.js';
import type { LoadContext } from '../loaded/catalog.js';
import type { EntryValidator } from '../loaded/entry-schemas.js';
import { paramsError } from '../params/params-error.js';
import { listKeptNames } from '../params/standard/inspect.js';
import type { Located } from '../parse/source.js';
import { locateKeyword } from '../schema/bundle.js';
import type { ValidatorStore } from '../schema/validators.js';
import { deepCopy } from '../util/copy.js';
import { getAtPath } from '../util/path.js';
import type { PlainObject } from '../util/values.js';
import { type CompiledStaticParams, checkConfiguredParams } from './params.js';

/** What `check` has found out about an entry. */
export interface CheckedEntry {
  entry: ResolvedEntry;
  exported: LoadedExport;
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
    // Two such names side by side are meant to differ. An inherited one is more likely what this one should replace.
    const { source, path } = entry.raw.params.all.get(name) as Located;
    const beside = Object.keys(getAtPath(source.data, path.slice(0, -1)) ?? {});
    const meant = known.find((other) => !beside.includes(other) && isNearlySame(name, other));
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

/**
 * For a library that offers no JSON Schema, this judges the configured params by the structure that we read. What it
 * finds are warnings, because such a config can be built, and a caller may replace the value.
 */
async function findStructureWarnings(
  { entry, exported, values, standard }: CheckedEntry,
  { schemas, env }: LoadContext,
): Promise<LocatorError[]> {
  if (!standard || standard.input) return [];
  const { readStandardSchema } = await import('../params/standard/read.js');
  const input = await schemas
    .getStaticValidator(entry, exported, readStandardSchema(getStatic(exported, 'params')) ?? null)
    .catch((error) => void rethrowUnlessLocatorError(error));
  const violations = await checkConfiguredParams(entry, deepCopy(values), [], { ...standard, input }, env);
  return violations
    .flatMap((violation) => getProblems(paramsError(entry, [violation])))
    .map((problem) => createError(problem.code, problem.reason, { ...problem, severity: 'warning' }));
}

export async function findWarnings(checked: CheckedEntry, context: LoadContext): Promise<LocatorError[]> {
  return [
    ...(await findStaticParamsWarnings(checked.entry, checked.exported, checked.values)),
    ...(await findUnknownParams(checked)),
    ...(await findSchemaWarnings(checked, context.schemas.validators)),
    ...(await findStructureWarnings(checked, context)),
  ];
}
