import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findInstalled } from '../system/disk.js';
import { realPath, stepsWithin } from '../system/paths.js';
import { listPackageDirs, type ResolvedModule } from './resolve.js';

/**
 * The packages that are installed below a folder do not count, or `allow: ['.']` would allow every
 * dependency.
 */
function folderContains(folder: string, file: string): boolean {
  return stepsWithin(realPath(folder), realPath(file))?.includes('node_modules') === false;
}

/** The `allow` option. It judges the file that would really be loaded, not the way the config spells it. */
export class Allowlist {
  readonly names: readonly string[];
  readonly #folders: string[];
  readonly #packages: string[];

  constructor(allow: readonly (string | URL)[], cwd: string) {
    this.names = allow.map(String);
    this.#folders = this.names.map((name) =>
      name.startsWith('file:') ? fileURLToPath(name) : resolve(cwd, name),
    );
    this.#packages = this.names.filter((name) => /^(?:@[^/\\]+\/)?[^./\\:][^/\\:]*$/.test(name));
  }

  /** `dir` is the folder that the config's packages are resolved from. */
  permits({ url, file, bare }: ResolvedModule, dir: string): boolean {
    if (file === undefined) return url.startsWith('node:') && this.names.includes(url);
    const installed = (from: string) => this.#packages.flatMap((name) => findInstalled(name, from) ?? []);
    const packages = bare ? listPackageDirs(dir).flatMap(installed) : [];
    return [...this.#folders, ...packages].some((folder) => folderContains(folder, file));
  }

  /** Whether `specifier` starts with the name of a listed package, installed or not. */
  namesPackage(specifier: string): boolean {
    return !specifier.includes('..') && this.#packages.some((name) => `${specifier}/`.startsWith(`${name}/`));
  }
}
