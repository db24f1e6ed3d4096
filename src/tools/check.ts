import { cycleLinks } from '../errors/cycle.js';
import { expected, fault, findingsOf } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import type { Selection } from '../load/changes.js';
import type { LoadedRegistry } from '../load/live.js';
import type { Settled } from '../load/settled.js';
import { basesFor } from '../runtime/base.js';
import { checkedTarget, onlyPositional } from '../runtime/plan.js';
import { mapLimited } from '../runtime/promises.js';
import { paramsError } from '../runtime/validation/problems.js';
import type { Data } from '../runtime/values.js';
import { checkInput, checkMethod } from './methods.js';
import { fixedMistakes, unsetMistakes } from './names.js';
import { configuredProblems, standardOf } from './values.js';

export interface CheckOptions {
  /** Default: all entries. */
  only?: Selection | undefined;
  onProgress?: (done: number, total: number) => void;
  /** A variable that only `params` need may be unset, since it is read when the app runs. */
  forBuild?: boolean;
}

/** Tries each part of an entry on its own, so that one fault hides no other. */
async function checkEntry(
  entry: Settled,
  registry: LoadedRegistry,
  forBuild: boolean,
): Promise<LocatorError[]> {
  const { services, catalog, core } = registry;
  const { env, reading } = catalog;
  const errors: LocatorError[] = [];
  async function attempt<T>(work: () => T | Promise<T>, excused?: string): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (expected(error).code !== excused) errors.push(expected(error));
      return undefined;
    }
  }

  const target = (await attempt(() => checkedTarget(entry, catalog, core.base)))?.target;
  const values: Data = {};
  for (const [name, param] of Object.entries(entry.params)) {
    const value = await attempt(() => env.fill(param.value, entry), forBuild ? 'ENV_MISSING' : undefined);
    if (value !== undefined) values[name] = value;
  }
  const before = errors.length;
  const schemas = [
    await attempt(() => reading.schemas.own(entry)),
    await attempt(() => target && reading.schemas.ofExport(entry, target)),
  ].filter((one) => one !== undefined);
  const schemasAreKnown = target !== undefined && errors.length === before;
  const standard = target && (await standardOf(entry, target, reading.schemas));
  const listed = (await attempt(() => onlyPositional(entry))) ?? [];
  const problems = await attempt(() =>
    configuredProblems(entry, values, [...schemas, ...listed], standard, env),
  );
  for (const problem of problems ?? []) errors.push(paramsError(entry, [problem]));

  if (schemasAreKnown && (!standard || standard.input)) {
    const declared = [...schemas, ...(standard?.input ? [standard.input] : [])].map((one) => one.declared);
    errors.push(...((await attempt(() => fixedMistakes(entry, declared))) ?? []));
  }
  errors.push(...unsetMistakes(entry));
  for (const name of entry.servicesNamed) await attempt(() => services.keyNamed(name, entry));
  await attempt(() => checkInput(entry, registry));
  await attempt(() => entry.description);
  await attempt(() => entry.meta);
  const { dispose } = entry;
  if (target && dispose) await attempt(() => checkMethod(target, dispose, entry.key ?? '', entry, env));
  return errors;
}

/** A cycle is met once from each service on it, each time told from there. */
function identity(error: LocatorError): string {
  const links = cycleLinks(error);
  return links ? [...new Set(links)].sort().join('\n') : error.message;
}

/** Every problem of the reports and services. Imports, but constructs nothing. */
export async function check(registry: LoadedRegistry, options: CheckOptions = {}): Promise<LocatorError[]> {
  const { only, onProgress, forBuild = false } = options;
  const { catalog, core } = registry;
  const entries = [
    ...catalog.services
      .all()
      .filter(({ key = '' }) => !core.provided.has(key) && (only?.services.has(key) ?? true)),
    ...catalog.reports.all().filter(({ key = '' }) => only?.reports.has(key) ?? true),
  ];

  let done = 0;
  const found = await mapLimited(entries, async (entry) => {
    const errors = await checkEntry(entry, registry, forBuild);
    onProgress?.(++done, entries.length);
    return errors;
  });
  const ofBase = await basesFor(undefined, catalog, core.base).then(() => [], expected);
  const general = only ? [] : [ofBase, catalog.skipped].flat();
  const distinct = new Map<string, LocatorError>();
  for (const finding of [...general, ...found.flat()].flatMap(findingsOf)) {
    const error = fault(finding.code, finding.reason, finding);
    if (!distinct.has(identity(error))) distinct.set(identity(error), error);
  }
  return [...distinct.values()];
}
