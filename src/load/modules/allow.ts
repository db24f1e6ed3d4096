import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installedAt } from '../read/disk.js';
import { realPath, stepsWithin } from '../read/paths.js';
import { packageDirs, type Resolved } from './resolve.js';

/** The packages installed below a folder are not part of it: `allow: ['.']` must not open every dependency. */
function contains(folder: string, file: string): boolean {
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

  /** `dir` is where the config's packages resolve from. */
  permits({ url, file, bare }: Resolved, dir: string): boolean {
    if (file === undefined) return url.startsWith('node:') && this.names.includes(url);
    const installed = (from: string) => this.#packages.flatMap((name) => installedAt(name, from) ?? []);
    const packages = bare ? packageDirs(dir).flatMap(installed) : [];
    return [...this.#folders, ...packages].some((folder) => contains(folder, file));
  }

  /** Whether `specifier` starts with the name of a listed package, installed or not. */
  namesPackage(specifier: string): boolean {
    return !specifier.includes('..') && this.#packages.some((name) => `${specifier}/`.startsWith(`${name}/`));
  }
}
