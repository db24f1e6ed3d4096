import type { ResolvedEntry } from '../config/resolved-entry.js';
import { createPositionalValidators } from '../core/prepared-entry.js';
import { loadBaseClasses, resolveCheckedExport } from '../core/resolve-export.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createError, getProblems, rethrowUnlessLocatorError } from '../errors/problem.js';
import type { LoadedSnapshot } from '../loaded/catalog.js';
import { paramsError } from '../params/violations.js';
import { mapConcurrently } from '../util/promises.js';
import type { PlainObject } from '../util/values.js';
import { checkInput, checkMethod } from './methods.js';
import { checkFixedNames, checkUnsetNames } from './names.js';
import { checkConfiguredParams, loadStaticParams } from './params.js';

export interface CheckOptions {
  /** Default: all entries. */
  only?: KeySelection | undefined;
  onProgress?: (done: number, total: number) => void;
  /** For `build`, a variable that only `params` need may be unset, since it is read when the app runs. */
  forBuild?: boolean;
}

/** Checks each part of an entry separately, so that one mistake does not hide another. */
async function checkEntry(
  entry: ResolvedEntry,
  snapshot: LoadedSnapshot,
  forBuild: boolean,
): Promise<LocatorError[]> {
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

  const exported = await attempt(() => resolveCheckedExport(entry, catalog, shared.baseOption));
  const values: PlainObject = {};
  for (const [name, param] of Object.entries(entry.params)) {
    const value = await attempt(() => env.fill(param.value, entry), forBuild ? 'ENV_MISSING' : undefined);
    if (value !== undefined) values[name] = value;
  }
  const before = errors.length;
  const schemas = [
    await attempt(() => context.schemas.getConfiguredValidator(entry)),
    await attempt(() => exported && context.schemas.getStaticValidator(entry, exported)),
  ].filter((one) => one !== undefined);
  const schemasAreKnown = exported !== undefined && errors.length === before;
  const standard = exported && (await loadStaticParams(entry, exported, context.schemas));
  const positional = (await attempt(() => createPositionalValidators(entry))) ?? [];
  const violations = await attempt(() =>
    checkConfiguredParams(entry, values, [...schemas, ...positional], standard, env),
  );
  for (const violation of violations ?? []) errors.push(paramsError(entry, [violation]));

  if (schemasAreKnown && (!standard || standard.input)) {
    const declared = [...schemas, ...(standard?.input ? [standard.input] : [])].map((one) => one.declared);
    errors.push(...((await attempt(() => checkFixedNames(entry, declared))) ?? []));
  }
  errors.push(...checkUnsetNames(entry));
  for (const name of entry.usedServices) await attempt(() => services.resolveKey(name, entry));
  await attempt(() => checkInput(entry, snapshot));
  await attempt(() => entry.description);
  await attempt(() => entry.meta);
  const { dispose } = entry;
  if (exported && dispose)
    await attempt(() => checkMethod(exported, dispose, entry.key ?? '', { subject: entry, env }));
  return errors;
}

/** Finds the mistakes in the reports and services. It imports their modules, but constructs nothing. */
export async function checkCatalog(
  snapshot: LoadedSnapshot,
  options: CheckOptions = {},
): Promise<LocatorError[]> {
  const { only, onProgress, forBuild = false } = options;
  const { catalog, shared } = snapshot;
  const entries = [
    ...catalog.services
      .all()
      .filter(({ key = '' }) => !shared.provided.has(key) && (only?.services.has(key) ?? true)),
    ...catalog.reports.all().filter(({ key = '' }) => only?.reports.has(key) ?? true),
  ];

  let done = 0;
  const found = await mapConcurrently(entries, async (entry) => {
    const errors = await checkEntry(entry, snapshot, forBuild);
    onProgress?.(++done, entries.length);
    return errors;
  });
  const ofBase = await loadBaseClasses(undefined, catalog, shared.baseOption).then(
    () => [],
    rethrowUnlessLocatorError,
  );
  const general = only ? [] : [ofBase, catalog.discoverErrors].flat();
  const distinct = new Map<string, LocatorError>();
  for (const problem of [...general, ...found.flat()].flatMap(getProblems)) {
    const error = createError(problem.code, problem.reason, problem);
    // A cycle is found once from each service on it, each time starting from that service.
    const id = problem.cycle?.toSorted().join('\n') ?? error.message;
    if (!distinct.has(id)) distinct.set(id, error);
  }
  return [...distinct.values()];
}

/** Some of the keys of a catalog. */
export interface KeySelection {
  reports: ReadonlySet<string>;
  services: ReadonlySet<string>;
}
