import { isDeepStrictEqual } from 'node:util';
import { expected } from '../errors/fault.js';
import type { LoadedCatalog } from './catalog.js';
import { withTemplates } from './compose/templates.js';
import type { Placed } from './read/source.js';
import { idOf } from './schema/bundle.js';
import type { Settled } from './settled.js';

const BEHAVIOUR = ['export', 'factory', 'positional', 'input', 'dispose', 'unset'] as const;

/** What `work` gives or, if it fails, the kind of failure: an entry that is broken as before has not changed. */
function outcome(work: () => unknown, written?: unknown): unknown {
  try {
    return work();
  } catch (error) {
    return [expected(error).code, written];
  }
}

/** All that decides what an entry makes, and nothing of where it was written. */
async function meaning(entry: Settled | undefined, { env, reading }: LoadedCatalog): Promise<unknown> {
  if (!entry) return undefined;
  const { draft } = entry;
  const { module, schema } = draft.fields;
  const filled = (placed?: Placed) =>
    placed && outcome(() => env.fill(withTemplates(placed, draft), entry), placed.value);
  const byName = (values: ReadonlyMap<string, Placed>) =>
    new Map([...values].map(([name, one]) => [name, filled(one)]));
  const schemas = await reading.schemas.bundleOf(entry).then(
    (bundle) => bundle && idOf(bundle),
    (error) => [expected(error).code, schema?.value],
  );
  return [
    module ? outcome(() => entry.request, module.value) : draft.registered,
    BEHAVIOUR.map((name) => filled(draft.fields[name])),
    draft.fixed.map(filled),
    [draft.blocked?.code, byName(draft.params.all), byName(draft.inject.all), schemas],
  ];
}

/** Some of a catalog's keys. */
export interface Selection {
  reports: ReadonlySet<string>;
  services: ReadonlySet<string>;
}

/** The keys of `next` that are new or changed. Whatever uses a changed service, or a changed base, has changed too. */
export async function changes(
  previous: LoadedCatalog,
  next: LoadedCatalog,
  provided: ReadonlyMap<string, unknown>,
): Promise<Selection> {
  const differs = async (before: Settled | undefined, after: Settled | undefined) =>
    !isDeepStrictEqual(await meaning(before, previous), await meaning(after, next));
  const uses = (entry: Settled) => entry.servicesNamed.map((name) => outcome(() => name.value));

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

  const reports = new Set<string>();
  const newBase = await differs(previous.base, next.base);
  for (const key of next.reports.keys()) {
    const entry = next.reports.get(key) as Settled;
    const usesChanged = uses(entry).some((used) => services.has(used as string));
    if (newBase || usesChanged || (await differs(previous.reports.get(key), entry))) reports.add(key);
  }
  return { reports, services };
}
