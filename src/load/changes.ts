import { isDeepStrictEqual } from 'node:util';
import { expected } from '../errors/fault.js';
import type { Registry } from '../runtime/registry.js';
import { requestOf } from '../runtime/target.js';
import { type Entry, servicesNamed } from './compose/draft.js';
import { fill, fillText } from './compose/templates.js';
import type { Placed } from './read/source.js';
import { entryBundle } from './schema/bundle.js';

const BEHAVIOUR = ['export', 'factory', 'positional', 'input', 'dispose'] as const;

/** What `work` gives or, if it fails, the kind of failure: an entry that is broken as before has not changed. */
function outcome(work: () => unknown, written?: unknown): unknown {
  try {
    return work();
  } catch (error) {
    return [expected(error).code, written];
  }
}

/** All that decides what an entry makes, and nothing of where it was written. */
async function meaning(entry: Entry | undefined, { context: { env, files } }: Registry): Promise<unknown> {
  if (!entry) return undefined;
  const { fields } = entry;
  const { module, schema } = fields;
  const filled = (placed?: Placed) => placed && outcome(() => fill(placed, entry, env), placed.value);
  const byName = (values: ReadonlyMap<string, Placed>) =>
    new Map([...values].map(([name, one]) => [name, filled(one)]));
  const schemas = await entryBundle(entry, env, files).then(
    (bundle) => bundle?.map(({ value }) => value),
    (error) => [expected(error).code, schema?.value],
  );
  return [
    module ? outcome(() => requestOf(module, entry, env), module.value) : entry.registered,
    BEHAVIOUR.map((name) => filled(fields[name])),
    [
      Boolean(fields.abstract?.value),
      entry.blocked?.code,
      byName(entry.params.all),
      byName(entry.inject.all),
      schemas,
    ],
  ];
}

/** The keys of `next` that are new or changed. Whatever uses a changed service, or a changed base, has changed too. */
export async function changes(
  previous: Registry,
  next: Registry,
): Promise<{ reports: Set<string>; services: Set<string> }> {
  const differs = async (before: Entry | undefined, after: Entry | undefined) =>
    !isDeepStrictEqual(await meaning(before, previous), await meaning(after, next));
  const uses = (entry: Entry) =>
    servicesNamed(entry).map((name) => outcome(() => fillText(name, entry, next.context.env)));

  const services = new Set<string>();
  const users = new Map<unknown, string[]>();
  for (const key of new Set([...previous.services.entries.keys(), ...next.services.entries.keys()])) {
    if (next.services.provided.has(key)) continue;
    const entry = next.services.entries.get(key);
    if (await differs(previous.services.entries.get(key), entry)) services.add(key);
    for (const used of entry ? uses(entry) : []) if (!users.get(used)?.push(key)) users.set(used, [key]);
  }
  // A set's iteration also visits what is added on the way.
  for (const key of services) for (const user of users.get(key) ?? []) services.add(user);

  const reports = new Set<string>();
  const newBase = await differs(previous.reading.base, next.reading.base);
  for (const key of next.keys()) {
    const entry = next.entry(key);
    const usesChanged = uses(entry).some((used) => services.has(used as string));
    if (newBase || usesChanged || (await differs(previous.reports.get(key), entry))) reports.add(key);
  }
  return { reports, services };
}
