// A misspelt path in a list of modules gives no error, since the next one is taken. This finds such paths.

import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createWarning } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { locate } from '../parse/source.js';
import { groupBy } from '../util/values.js';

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
