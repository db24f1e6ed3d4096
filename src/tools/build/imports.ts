// How a generated module spells its imports, which depends on who will compile it.
import { dirname, extname } from 'node:path';
import type { Blame } from '../../errors/fault.js';
import { quote } from '../../errors/wording.js';
import { isTypeScript } from '../../load/modules/host.js';
import { type Resolved, resolveImport } from '../../load/modules/resolve.js';
import { tsconfigFor } from '../../load/modules/tsconfig.js';
import { packageType } from '../../load/read/disk.js';
import { realPath, relativePath, specifierOf } from '../../load/read/paths.js';

/** The path of a TypeScript file as an import in `output` has to give it. */
function spellingFor(output: string): (path: string) => string {
  const options = isTypeScript(output) ? tsconfigFor(output)?.options : undefined;
  if (!options || options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions)
    return (path) => path;
  const compiled = (path: string) =>
    path.replace(/\.tsx$/, options.jsx === 'preserve' ? '.jsx' : '.js').replace(/\.([cm]?)ts$/, '.$1js');
  const resolution = options.moduleResolution ?? options.module ?? '';
  const isEsm = output.endsWith('.mts') || packageType(dirname(output)) === 'module';
  if (/^node(?:1[68]|2\d|next)$/.test(resolution) || (isEsm && !options.noEmit)) return compiled;
  // Next, webpack and Jest do not find a.ts for "./a.js".
  return (path) =>
    /\.tsx?$/.test(path) ? path.replace(/\.tsx?$/, '') : options.noEmit ? path : compiled(path);
}

/** Writes the imports of one generated file. */
export class Imports {
  readonly isCommonJs: boolean;
  readonly #dir: string;
  readonly #spell: (path: string) => string;

  constructor(output: string) {
    this.#dir = dirname(output);
    this.#spell = spellingFor(output);
    this.isCommonJs =
      output.endsWith('.cjs') || (output.endsWith('.js') && packageType(this.#dir) === 'commonjs');
  }

  /** The source of a function that imports a file of ours, or of the user's. */
  ofFile(file: string): string {
    return this.#loader(this.#spell(specifierOf(file, this.#dir)));
  }

  /** The same for the module that `specifier` led to. */
  async ofModule(specifier: string, { url, file, bare }: Partial<Resolved>, fail: Blame): Promise<string> {
    const refuse = (why: string) =>
      fail('CONFIG_INVALID', `cannot be built: module ${quote(specifier)} ${why}.`);
    if (url === undefined) throw refuse('exists only in the modules option');
    if (file === undefined) return this.#loader(url);
    // A package keeps its name, so that the bundler picks its variant for the host; if that name leads there from here.
    for (const name of bare
      ? [specifier, specifier + extname(file), `${specifier}/index${extname(file)}`]
      : []) {
      const found = await resolveImport(name, this.#dir).catch(() => undefined);
      if (found?.file && realPath(found.file) === realPath(file)) return this.#loader(name, file);
    }
    const path = relativePath(file, this.#dir);
    if (path === undefined) throw refuse('is on another drive than the generated file');
    // Node would need them escaped, and bundlers need them as they are.
    if (/[#?%\\]/.test(path))
      throw refuse('has "#", "?", "%" or "\\" in its path, which no import can spell for all hosts');
    return this.ofFile(file);
  }

  #loader(specifier: string, file = specifier): string {
    const name = JSON.stringify(specifier);
    // Jest has no `import()`, and Node can `require` an ES module.
    if (this.isCommonJs && !specifier.startsWith('data:')) return `async () => require(${name})`;
    return `() => import(${name}${file.endsWith('.json') ? ', { with: { type: "json" } }' : ''})`;
  }
}
