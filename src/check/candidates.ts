// A list of modules gives no error for a misspelt path or a stale file, since it just takes another. This finds both.

import { resolve } from 'node:path';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createWarning } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import type { LoadedModule } from '../modules/loader.js';
import { findModuleFile } from '../modules/resolve.js';
import { type Located, locate } from '../parse/source.js';
import { shortPath } from '../system/paths.js';
import { groupBy } from '../util/values.js';
import type { CheckedEntry } from './warnings.js';

/** Warns of each candidate, other than the last of its list, that none of the keys with that list has chosen. */
export function findUnusedCandidates(entries: readonly ResolvedEntry[]): LocatorError[] {
  const getListId = ({ raw: { fields } }: ResolvedEntry) =>
    JSON.stringify([fields.module?.source.file, fields.module?.path]);
  const withChoice = entries.filter(({ chosenModule }) => chosenModule);
  return [...groupBy(withChoice, getListId).values()].flatMap((sharing) => {
    const [entry] = sharing;
    const chosen = new Set(sharing.map(({ chosenModule }) => chosenModule?.path.at(-1)));
    const unused = entry.moduleCandidates.slice(0, -1).filter((_, index) => !chosen.has(index));
    return unused.map((candidate) => {
      const reason = `no key uses the module ${quote(candidate.value)}. Correct its path, or take it out of the list.`;
      return createWarning('MODULE_NOT_FOUND', reason, { at: locate(candidate), subject: entry });
    });
  });
}

/** `tsc` leaves the compiled file of a deleted source behind, and that would still win over the later modules of a list. */
export function findStaleCandidate({ entry, exported }: CheckedEntry): LocatorError[] {
  const { chosenModule, moduleCandidates } = entry;
  const { file } = exported.module as LoadedModule;
  if (!chosenModule || !file || !entry.moduleRequest?.specifier.startsWith('.')) return [];
  const hasSource = (candidate: Located<string>) => {
    const { baseDir, specifier } = entry.toModuleRequest(candidate);
    return findModuleFile(resolve(baseDir, specifier.replaceAll('\\', '/'))) !== undefined;
  };
  // If the last module has no source either, the app was deployed without any.
  if (hasSource(chosenModule) || !moduleCandidates.slice(-1).some(hasSource)) return [];
  const reason = `${quote(entry.spell(chosenModule))} has no source, but its compiled file ${shortPath(file)} is still used. Delete that file.`;
  return [createWarning('MODULE_NOT_FOUND', reason, { at: locate(chosenModule), subject: entry })];
}
