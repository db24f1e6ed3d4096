// Gets from an entry to its module.

import type { ResolvedEntry } from '../config/resolved-entry.js';
import { createError } from '../errors/problem.js';
import { formatList, quote } from '../errors/wording.js';
import type { LoadedModule, ModuleLoader } from '../modules/loader.js';
import type { Environment } from '../params/variables.js';
import { type Located, locate } from '../parse/source.js';

/** If `module` is a list, this takes the first that exists. The choice holds until the config is read again. */
export async function chooseModule(
  entry: ResolvedEntry,
  loader: ModuleLoader,
  env: Environment,
): Promise<void> {
  const candidates = entry.moduleCandidates;
  if (candidates.length < 2 || entry.chosenModule) return;
  for (const candidate of candidates) {
    const site = { at: locate(candidate), subject: entry, env };
    if (!(await loader.exists(entry.toModuleRequest(candidate), entry.spell(candidate), site))) continue;
    entry.chosenModule ??= candidate;
    return;
  }
  const names = formatList(
    candidates.map((candidate) => quote(entry.spell(candidate))),
    Infinity,
  );
  const at = locate(entry.raw.fields.module as Located);
  throw createError('MODULE_NOT_FOUND', `cannot find any of the modules ${names}.`, { at, subject: entry });
}

/** Imports the module of an entry. A class that was given to `register` is presented as a module with one export. */
export async function importEntryModule(
  entry: ResolvedEntry,
  loader: ModuleLoader,
  env: Environment,
): Promise<LoadedModule> {
  const { blocked, registered } = entry.raw;
  if (blocked) throw blocked;
  await chooseModule(entry, loader, env);
  const { moduleRequest, module: written = '' } = entry;
  if (moduleRequest) return loader.load(moduleRequest, written, { at: entry.moduleAt, subject: entry, env });
  const name = String(Reflect.get(registered ?? {}, 'name'));
  const get = (wanted: string) => (wanted === name ? registered : undefined);
  return { exports: { names: [name], get, implicitDefault: false } };
}
