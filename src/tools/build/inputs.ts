import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { expected } from '../../errors/fault.js';
import type { LoadedCatalog } from '../../load/catalog.js';
import { select } from '../../load/modules/globs.js';
import { asPath, findFile } from '../../load/modules/resolve.js';

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.[^'"\n]*)['"]/g;

/** Modules and what they import by path, where a static schema may come from. */
export function withImports(modules: readonly string[]): string[] {
  const files = new Set(modules.flatMap((path) => findFile(path) ?? []));
  for (const file of files) {
    for (const [, specifier = ''] of readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)) {
      const found = findFile(resolve(dirname(file), specifier));
      if (found) files.add(found);
    }
  }
  return [...files];
}

/** The modules that a build depends on, and the folders in which a new file may change it. */
export async function inputsOf({ base, services, reports, reading, env }: LoadedCatalog): Promise<string[]> {
  const modules = new Set<string>();
  for (const entry of [...(base ? [base] : []), ...services.all(), ...reports.all()]) {
    try {
      if (entry.request) modules.add(asPath(entry.request));
    } catch (error) {
      expected(error);
    }
  }
  const folders = new Set([...modules].map((path) => dirname(path)));
  for (const source of reading.sources) {
    const selected = await select(source, env, []).catch((error) => void expected(error));
    for (const file of selected?.included.keys() ?? []) modules.add(file);
    for (const cwd of selected?.roots ?? []) {
      const below = await glob('**', { cwd, onlyDirectories: true, ignore: ['**/node_modules/**'] });
      for (const folder of ['.', ...below]) folders.add(resolve(cwd, folder));
    }
  }
  return [...withImports([...modules]), ...folders];
}
