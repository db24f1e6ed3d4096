// Lists the files and folders that `build --watch` has to follow.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { catchLocatorError, rethrowUnlessLocatorError } from '../errors/problem.js';
import type { LoadedCatalog } from '../loaded/catalog.js';
import { selectDiscoverFiles } from '../loaded/globs.js';
import { findModuleFile, requestAsPath } from '../modules/resolve.js';
import { loadCompiler } from '../modules/typescript/compiler.js';
import { findImports, parseCode } from '../modules/typescript/syntax.js';

/** Returns the modules and all that they import by path, since a static schema may come from any of those. */
export function withImportedFiles(modules: readonly string[]): string[] {
  const files = new Set(modules.flatMap((path) => findModuleFile(path) ?? []));
  for (const file of files) {
    const ts = loadCompiler(file);
    for (const { specifier } of findImports(ts, parseCode(ts, file, readFileSync(file, 'utf8')))) {
      const found = specifier.startsWith('.') && findModuleFile(resolve(dirname(file), specifier));
      if (found) files.add(found);
    }
  }
  return [...files];
}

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
  return [...withImportedFiles([...modules]), ...folders];
}
