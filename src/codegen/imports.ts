// Writes the imports of a generated module. How a path must be spelt depends on who will compile the module.

import { dirname, extname } from 'node:path';
import { createError, type ErrorSite } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { isTypeScript } from '../modules/host.js';
import { type ResolvedModule, resolveImport } from '../modules/resolve.js';
import { CompilerQuestions } from '../modules/typescript/compiler.js';
import { isNodeModuleKind } from '../modules/typescript/emit.js';
import { findProjects } from '../modules/typescript/tsconfig.js';
import { readPackageType } from '../system/disk.js';
import { realPath, relativePath, toSpecifier } from '../system/paths.js';

function askHowImportsAreRead(output: string) {
  return new CompilerQuestions(undefined).ask('imports', output, '', (ts, disk) => {
    const options = findProjects(ts, disk, output)[0]?.options;
    if (!options) return undefined;
    const { moduleResolution, module, noEmit } = options;
    const { Node16, NodeNext } = ts.ModuleResolutionKind;
    return {
      takesTsExtensions: options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions,
      keepsJsx: options.jsx === ts.JsxEmit.Preserve,
      resolvesAsNode: moduleResolution
        ? [Node16, NodeNext].includes(moduleResolution)
        : isNodeModuleKind(ts, module),
      noEmit,
    };
  });
}

/** Returns a function that rewrites the path of a TypeScript file as an import in `output` must give it. */
function chooseSpelling(output: string): (path: string) => string {
  const options = isTypeScript(output) ? askHowImportsAreRead(output) : undefined;
  if (!options || options.takesTsExtensions) return (path) => path;
  const compiled = (path: string) =>
    path.replace(/\.tsx$/, options.keepsJsx ? '.jsx' : '.js').replace(/\.([cm]?)ts$/, '.$1js');

  const isEsm = output.endsWith('.mts') || readPackageType(dirname(output)) === 'module';
  if (options.resolvesAsNode || (isEsm && !options.noEmit)) return compiled;
  // Next, webpack and Jest do not find a.ts for "./a.js".
  return (path) =>
    /\.tsx?$/.test(path) ? path.replace(/\.tsx?$/, '') : options.noEmit ? path : compiled(path);
}

/** Writes the imports of one generated file. */
export class ImportWriter {
  readonly isCommonJs: boolean;
  readonly #dir: string;
  readonly #spell: (path: string) => string;

  constructor(output: string) {
    this.#dir = dirname(output);
    this.#spell = chooseSpelling(output);
    this.isCommonJs =
      output.endsWith('.cjs') || (output.endsWith('.js') && readPackageType(this.#dir) === 'commonjs');
  }

  /** Returns the source code of a function that imports a file. */
  importFile(file: string): string {
    return this.#loader(this.#spell(toSpecifier(file, this.#dir)));
  }

  /** Returns the source code of a function that imports the module that `specifier` was resolved to. */
  async importModule(
    specifier: string,
    { url, file, bare }: Partial<ResolvedModule>,
    site: ErrorSite,
  ): Promise<string> {
    const refuse = (why: string) =>
      createError('CONFIG_INVALID', `cannot be built: module ${quote(specifier)} ${why}.`, site);
    if (url === undefined) throw refuse('exists only in the modules option');
    if (file === undefined) return this.#loader(url);
    // A package keeps its name, so that the bundler can pick its variant for the host. The name must lead to
    // the same file from here.
    const names = bare ? [specifier, specifier + extname(file), `${specifier}/index${extname(file)}`] : [];
    for (const name of names) {
      const found = await resolveImport(name, this.#dir).catch(() => undefined);
      if (found?.file && realPath(found.file) === realPath(file)) return this.#loader(name, file);
    }
    const path = relativePath(file, this.#dir);
    if (path === undefined) throw refuse('is on another drive than the generated file');
    // Node would need these characters escaped, while bundlers need them as they are.
    if (/[#?%\\]/.test(path))
      throw refuse('has "#", "?", "%" or "\\" in its path, which no import can spell for all hosts');
    return this.importFile(file);
  }

  #loader(specifier: string, file = specifier): string {
    const name = JSON.stringify(specifier);
    // Jest has no `import()`, and Node can `require` an ES module.
    if (this.isCommonJs && !specifier.startsWith('data:')) return `async () => require(${name})`;
    return `() => import(${name}${file.endsWith('.json') ? ', { with: { type: "json" } }' : ''})`;
  }
}
