// Lists the files and folders that `--watch` has to follow. It adds what the modules import.

import { dirname, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { catchLocatorError, rethrowUnlessLocatorError } from '../errors/problem.js';
import type { LoadedCatalog } from '../loaded/catalog.js';
import { selectDiscoverFiles } from '../loaded/globs.js';
import { requestAsPath } from '../modules/resolve.js';

/** Lists the modules that a build depends on, and the folders in which a new file may change it. */
export async function listBuildInputs(catalog: LoadedCatalog): Promise<string[]> {
  const { base, services, context, env } = catalog;
  const modules = new Set<string>();
  for (const entry of [...(base ? [base] : []), ...services.all(), ...catalog.allReports()]) {
    for (const candidate of entry.moduleCandidates)
      catchLocatorError(() => modules.add(requestAsPath(entry.toModuleRequest(candidate))));
  }
  const folders = new Set([...modules].map((path) => dirname(path)));
  for (const source of context.sources) {
    const selected = await selectDiscoverFiles(source, env, []).catch(
      (error) => void rethrowUnlessLocatorError(error),
    );
    for (const file of selected?.included.keys() ?? []) modules.add(file);
    for (const cwd of selected?.roots ?? []) {
      const below = await glob('**', { cwd, onlyDirectories: true, ignore: ['**/node_modules/**'] });
      for (const folder of ['.', ...below]) folders.add(resolve(cwd, folder));
    }
  }
  return [...modules, ...folders];
}
