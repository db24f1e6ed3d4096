// Resolves the imports of a file that we compile as Node would, with the conditions of this process.

import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { moduleResolve } from 'import-meta-resolve';
import {
  getImportConditions,
  moduleAtUrl,
  type ResolvedModule,
  resolveRequire,
  resolveWithPnp,
} from '../resolve.js';

/** A package that offers itself only to the other of `import` and `require` is found too, as it is by bundlers. */
export function resolveAsNodeDoes(specifier: string, importer: string, isRequired: boolean) {
  function asImport(): ResolvedModule {
    if (process.versions.pnp) return resolveWithPnp(specifier, importer);
    return moduleAtUrl(moduleResolve(specifier, pathToFileURL(importer), getImportConditions()));
  }
  const asRequire = () => resolveRequire(specifier, dirname(importer));
  for (const attempt of isRequired ? [asRequire, asImport] : [asImport, asRequire]) {
    try {
      return attempt();
    } catch {
      // The other way may find it.
    }
  }
  return undefined;
}
