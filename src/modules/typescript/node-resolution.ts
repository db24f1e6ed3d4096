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

/**
 * Returns the module, or the error for one that is not found. Unless `isExact`, a package that offers itself only to the
 * other of `import` and `require` is found too, as it is by bundlers.
 */
export function resolveAsNodeDoes(
  specifier: string,
  importer: string,
  isRequired: boolean,
  isExact = false,
): ResolvedModule | Error {
  function asImport(): ResolvedModule {
    if (process.versions.pnp) return resolveWithPnp(specifier, importer);
    return moduleAtUrl(moduleResolve(specifier, pathToFileURL(importer), getImportConditions()));
  }
  const asRequire = () => resolveRequire(specifier, dirname(importer));
  const [first, second] = isRequired ? [asRequire, asImport] : [asImport, asRequire];
  let failure: Error | undefined;
  for (const attempt of isExact ? [first] : [first, second]) {
    try {
      return attempt();
    } catch (error) {
      failure ??= error as Error;
    }
  }
  return failure as Error;
}
