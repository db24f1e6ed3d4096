import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { look } from '../read/disk.js';
import type { Resolved } from './resolve.js';

/** `path` with every symlink followed, as far as it exists. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path || path.length > 4096
      ? path
      : join(realPath(dirname(path)), basename(path));
  }
}

/** The packages installed below a folder are not part of it: `allow: ['.']` must not open every dependency. */
function contains(folder: string, file: string): boolean {
  const path = relative(realPath(folder), realPath(file));
  const steps = path.split(sep);
  return !isAbsolute(path) && steps[0] !== '..' && !steps.includes('node_modules');
}

function installedAt(name: string, dir: string): string | undefined {
  const folder = join(dir, 'node_modules', name);
  if (look(folder)) return folder;
  return dirname(dir) === dir ? undefined : installedAt(name, dirname(dir));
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
    const packages = bare ? this.#packages.flatMap((name) => installedAt(name, dir) ?? []) : [];
    return [...this.#folders, ...packages].some((folder) => contains(folder, file));
  }

  /** Whether `specifier` starts with the name of a listed package, installed or not. */
  namesPackage(specifier: string): boolean {
    return !specifier.includes('..') && this.#packages.some((name) => `${specifier}/`.startsWith(`${name}/`));
  }
}
