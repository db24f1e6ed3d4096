import type { ResolvedEntry } from '../config/resolved-entry.js';
import { loadBaseClasses, loadCheckedExport } from '../core/load-export.js';
import type { LocatorError } from '../errors/locator-error.js';
import {
  createError,
  getProblemId,
  getProblems,
  type Problem,
  rethrowUnlessLocatorError,
} from '../errors/problem.js';
import type { Violation } from '../json-schema/violations.js';
import type { LoadedSnapshot } from '../loaded/catalog.js';
import { getToday } from '../params/dates.js';
import { paramsError } from '../params/params-error.js';
import { createPositionalValidators } from '../params/positional.js';
import { getEntryColumns } from '../run/display-options.js';
import { getFileNameTemplate } from '../run/file-name.js';
import { mapConcurrently } from '../util/promises.js';
import type { PlainObject } from '../util/values.js';
import { findStaleCandidate, findUnusedCandidates } from './candidates.js';
import { checkInput, checkMethod } from './methods.js';
import { checkFixedNames, checkUnsetNames } from './names.js';
import { checkConfiguredParams, compileStaticParams } from './params.js';
import { findVariantWarnings } from './variants.js';
import { type CheckedEntry, findWarnings } from './warnings.js';

export interface CheckOptions {
  /** Default: all entries. */
  only?: readonly ResolvedEntry[] | undefined;
  onProgress?: (done: number, total: number) => void;
  /** For `build`, a variable that only `params` need may be unset, since it is read when the app runs. */
  forBuild?: boolean;
  withWarnings?: boolean;
  /** Checks the wiring of the entries whose modules and schemas have loaded. */
  checkTypes?: ((entries: readonly CheckedEntry[]) => Promise<LocatorError[]>) | undefined;
}

/** Checks each part of an entry separately, so that one mistake does not hide another. */
export async function checkEntry(
  entry: ResolvedEntry,
  snapshot: LoadedSnapshot,
  { forBuild, withWarnings }: CheckOptions,
): Promise<{ errors: LocatorError[]; checked: CheckedEntry | undefined }> {
  const { services, catalog, shared } = snapshot;
  const { env, context } = catalog;
  const errors: LocatorError[] = [];
  async function attempt<T>(work: () => T | Promise<T>, excused?: string): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (rethrowUnlessLocatorError(error).code !== excused) errors.push(rethrowUnlessLocatorError(error));
      return undefined;
    }
  }

  const exported = await attempt(() => loadCheckedExport(entry, catalog, shared.baseOption));
  const values: PlainObject = {};
  const today = () => getToday({}, catalog.defaultOptions);
  for (const [name, param] of Object.entries(entry.params)) {
    const value = await attempt(
      () => env.fill(param.value, entry, today),
      forBuild ? 'ENV_MISSING' : undefined,
    );
    if (value !== undefined) values[name] = value;
  }
  const before = errors.length;
  const schemas = [
    await attempt(() => context.schemas.getConfiguredValidator(entry)),
    await attempt(() => exported && context.schemas.getStaticValidator(entry, exported)),
  ].filter((one) => one !== undefined);
  const schemasAreKnown = exported !== undefined && errors.length === before;
  const standard = exported && (await compileStaticParams(entry, exported, context.schemas));
  const positional = (await attempt(() => createPositionalValidators(entry))) ?? [];
  const violations = await attempt(() =>
    checkConfiguredParams(entry, values, [...schemas, ...positional], standard, env),
  );
  // A refused default is only a warning, as long as a caller can give that param instead.
  const isAvoidable = ({ isDefault, path }: Violation) =>
    isDefault && entry.kind === 'report' && !entry.fixed?.includes(String(path[0]));
  for (const violation of violations ?? [])
    if (!(await attempt(() => isAvoidable(violation)))) errors.push(paramsError(entry, [violation]));

  if (schemasAreKnown && (!standard || standard.input)) {
    const declared = [...schemas, ...(standard?.input ? [standard.input] : [])].map((one) => one.declared);
    errors.push(...((await attempt(() => checkFixedNames(entry, declared))) ?? []));
  }
  errors.push(...checkUnsetNames(entry));
  const { inject, input } = entry;
  for (const name of Object.values(inject).flat()) await attempt(() => services.checkInjected(entry, [name]));
  if (input) await attempt(() => services.checkKey(input.service, entry));
  await attempt(() => checkInput(entry, snapshot));
  await attempt(() => entry.description);
  await attempt(() => entry.meta);
  await attempt(() => getEntryColumns(entry, env));
  await attempt(() => getFileNameTemplate(entry, env));
  const { dispose } = entry;
  if (exported && dispose)
    await attempt(() => checkMethod(exported, dispose, entry.key ?? '', { subject: entry, env }));
  const checked = schemasAreKnown ? { entry, exported, values, validators: schemas, standard } : undefined;
  if (checked && withWarnings) errors.push(...((await attempt(() => findWarnings(checked, context))) ?? []));
  return { errors, checked };
}

/** Finds the mistakes in the reports and services. It imports their modules, but constructs nothing. */
export async function checkCatalog(
  snapshot: LoadedSnapshot,
  options: CheckOptions = {},
): Promise<LocatorError[]> {
  const { only, onProgress, checkTypes } = options;
  const { catalog, shared } = snapshot;
  const entries = only ?? [
    ...catalog.services.all().filter(({ key = '' }) => !shared.provided.has(key)),
    ...catalog.allReports(),
  ];

  let done = 0;
  const found = await mapConcurrently(entries, async (entry) => {
    const outcome = await checkEntry(entry, snapshot, options);
    onProgress?.(++done, entries.length);
    return outcome;
  });
  const errors = found.flatMap((outcome) => outcome.errors);
  const checked = found.flatMap((outcome) => outcome.checked ?? []);
  if (options.withWarnings) {
    errors.push(...findUnusedCandidates(entries), ...checked.flatMap(findStaleCandidate));
    errors.push(...findVariantWarnings(catalog, checked));
  }
  const mismatches = (await checkTypes?.(checked)) ?? [];
  // One mistake gets one message: an error before a mismatch of types, and either before a warning.
  const getPlaceId = ({ key, file, line, column }: LocatorError) => JSON.stringify([key, file, line, column]);
  const withError = new Set(errors.filter(({ severity }) => !severity).map(getPlaceId));
  const withMismatch = new Set(mismatches.map(getPlaceId));
  const kept = [
    ...errors.filter(
      (one) => !one.severity || !(withError.has(getPlaceId(one)) || withMismatch.has(getPlaceId(one))),
    ),
    ...mismatches.filter((one) => !withError.has(getPlaceId(one))),
  ];
  const ofBase = await loadBaseClasses(undefined, catalog, shared.baseOption).then(
    () => [],
    rethrowUnlessLocatorError,
  );
  const general = only ? [] : [ofBase, catalog.discoverErrors].flat();
  const distinct = new Map<string, LocatorError>();
  const problems = [...general, ...kept].flatMap(getProblems);
  // A variant inherits the mistakes of its standard report, which are reported once.
  const getId = (problem: Problem) => `${problem.subject?.key} ${getProblemId(problem)}`;
  const ofStandard = new Set(problems.filter(({ subject }) => subject?.variant === undefined).map(getId));
  for (const problem of problems) {
    if (problem.subject?.variant !== undefined && ofStandard.has(getId(problem))) continue;
    const error = createError(problem.code, problem.reason, problem);
    // A cycle is found once from each service on it, each time starting from that service.
    const id = problem.cycle?.toSorted().join('\n') ?? error.message;
    if (!distinct.has(id)) distinct.set(id, error);
  }
  return [...distinct.values()];
}
