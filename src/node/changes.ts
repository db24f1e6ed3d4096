import { isDeepStrictEqual } from 'node:util';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import { parseTemplates } from '../config/templates.js';
import { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError, rethrowUnlessLocatorError } from '../errors/problem.js';
import type { LoadedCatalog } from '../loaded/catalog.js';
import { getToday } from '../params/dates.js';
import type { Located } from '../parse/source.js';
import { getBundleId } from '../schema/bundle.js';
import type { Pause } from '../system/pause.js';

const BEHAVIOUR_FIELDS = [
  'export',
  'factory',
  'positional',
  'input',
  'dispose',
  'unset',
  'columns',
  'fileName',
] as const;

/** A failure is compared by its code and by what was `written`, so an entry that is broken as before has not changed. */
function resultOrErrorCode(work: () => unknown, written?: unknown): unknown {
  const result = catchLocatorError(work);
  return result instanceof LocatorError ? [result.code, written] : result;
}

/**
 * Returns a value for comparison, with all that decides what an entry makes but nothing of where it was
 * written.
 */
async function getMeaning(entry: ResolvedEntry | undefined, catalog: LoadedCatalog): Promise<unknown> {
  if (!entry) return undefined;
  const { env, context } = catalog;
  const choiceError = await catalog
    .chooseModule(entry)
    .catch((error) => rethrowUnlessLocatorError(error).code);
  const { raw } = entry;
  const { module, schema } = raw.fields;
  const filled = (located?: Located) =>
    located &&
    resultOrErrorCode(() => env.fill(parseTemplates(located, raw), entry, getToday), located.value);
  const byName = (values: ReadonlyMap<string, Located>) =>
    new Map([...values].map(([name, one]) => [name, filled(one)]));
  const schemas = await context.schemas.getBundle(entry).then(
    (bundle) => bundle && getBundleId(bundle),
    (error) => [rethrowUnlessLocatorError(error).code, schema?.value],
  );
  return [
    module ? resultOrErrorCode(() => entry.moduleRequest, module.value) : raw.registered,
    choiceError && [choiceError, module?.value],
    BEHAVIOUR_FIELDS.map((name) => filled(raw.fields[name])),
    raw.fixed.map(filled),
    [raw.blocked?.code, byName(raw.params.all), byName(raw.inject.all), schemas],
  ];
}

/**
 * Finds the entries of `next` that are new or changed. An entry that uses a changed service or a changed base
 * has changed too.
 */
export async function findChanges(
  previous: LoadedCatalog,
  next: LoadedCatalog,
  provided: ReadonlyMap<string, unknown>,
  pause: Pause,
): Promise<{ serviceKeys: Set<string>; entries: ResolvedEntry[] }> {
  const differs = async (before: ResolvedEntry | undefined, after: ResolvedEntry | undefined) =>
    !isDeepStrictEqual(await getMeaning(before, previous), await getMeaning(after, next));
  const uses = (entry: ResolvedEntry) =>
    entry.usedServices.map((name) => resultOrErrorCode(() => name.value));

  const services = new Set<string>();
  const users = new Map<unknown, string[]>();
  for (const key of new Set([...previous.services.keys(), ...next.services.keys()])) {
    if (provided.has(key)) continue;
    const entry = next.services.get(key);
    if (await differs(previous.services.get(key), entry)) services.add(key);
    for (const used of entry ? uses(entry) : []) if (!users.get(used)?.push(key)) users.set(used, [key]);
  }
  // A set's iteration also visits what is added on the way.
  for (const key of services) for (const user of users.get(key) ?? []) services.add(user);

  const entries = [...services].flatMap((key) => next.services.get(key) ?? []);
  const newBase = await differs(previous.base, next.base);
  for (const entry of next.allReports()) {
    await pause();
    const { key = '', variant } = entry;
    const before =
      (variant !== undefined && previous.variants?.getReports(variant)?.get(key)) ||
      previous.reports.get(key);
    const usesChanged = uses(entry).some((used) => services.has(used as string));
    if (newBase || usesChanged || (await differs(before, entry))) entries.push(entry);
  }
  return { serviceKeys: services, entries };
}
