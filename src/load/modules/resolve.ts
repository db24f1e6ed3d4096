import { isBuiltin } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Blame } from '../../errors/fault.js';
import { messageOf, quote } from '../../errors/wording.js';
import { look, nearestPath } from '../read/disk.js';
import { isInstalled, realPath, shortPath, specifierOf } from '../read/paths.js';
import { canImport, nodeFlags, requireFrom } from './host.js';

/** A `module` with its variables filled in, and the folders it starts from. */
export interface Request {
  specifier: string;
  /** For paths. */
  baseDir: string;
  /** For packages: the folder of the file that names the module. */
  dir: string;
}

/** A module that has been found. `file` is unset for `node:` and `data:`. */
export interface Resolved {
  url: string;
  file?: string;
  /** Set if it was found as a package or a `#import`. */
  bare?: boolean;
}

export const EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs', '.jsx'];

const COUNTERPARTS: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
  '.jsx': ['.tsx', '.js'],
  '.ts': ['.js'],
  '.mts': ['.mjs'],
  '.cts': ['.cjs'],
  '.tsx': ['.js', '.jsx'],
};

/** The file as named; else its source or built counterpart; else with an extension; else a folder's index. */
export function findFile(path: string): string | undefined {
  const extension = extname(path);
  return [
    path,
    ...(COUNTERPARTS[extension] ?? []).map((other) => path.slice(0, -extension.length) + other),
    ...EXTENSIONS.map((other) => path + other),
    ...EXTENSIONS.map((other) => join(path, `index${other}`)),
  ].find((candidate) => look(candidate)?.isFile());
}

export const foundAt = (file: string): Resolved => ({ url: pathToFileURL(file).href, file });

/** Where the packages of a config in `dir` are looked for. pnpm puts a package's own beside its real folder. */
export function packageDirs(dir: string): string[] {
  return [...new Set(isInstalled(dir) ? [realPath(dir), dir] : [dir, realPath(dir)])];
}

/** The export conditions that Node itself applies to an `import` in this process. */
function conditions(): Set<string> {
  const given = Array.from(
    nodeFlags().matchAll(/(?:^|\s)(?:-C|--conditions)[= ]+(\S+)/g),
    ([, name = '']) => name,
  );
  return new Set(['node', 'import', 'module-sync', 'node-addons', ...given]);
}

/** Resolves a package or a `#import` as an `import` in `dir` would. */
export async function resolveImport(specifier: string, dir: string): Promise<Resolved> {
  const parent = join(dir, 'reports.yaml');
  if (process.versions.pnp && !isBuiltin(specifier)) {
    return foundAt(
      requireFrom(parent)('pnpapi').resolveRequest(specifier, parent, { conditions: conditions() }),
    );
  }
  const { moduleResolve } = await import('import-meta-resolve');
  const url = moduleResolve(specifier, pathToFileURL(parent), conditions());
  return url.protocol === 'file:' ? foundAt(fileURLToPath(url)) : { url: url.href };
}

function resolveRequire(specifier: string, dir: string): Resolved {
  return isBuiltin(specifier)
    ? { url: `node:${specifier}` }
    : foundAt(requireFrom(join(dir, 'reports.yaml')).resolve(specifier));
}

/** Tries the host's own way first, then the other: for subpaths without extension, and one-sided exports. */
async function findPackage(specifier: string, dir: string): Promise<Resolved | { error: Error }> {
  const ways = (await canImport()) ? [resolveImport, resolveRequire] : [resolveRequire, resolveImport];
  let error: (Error & { url?: string }) | undefined;
  for (const from of packageDirs(dir)) {
    for (const way of ways) {
      try {
        const found = await way(specifier, from);
        return found.file ? { ...found, bare: true } : found;
      } catch (thrown) {
        if (way === resolveImport) error ??= thrown as Error;
      }
    }
  }
  const file = error?.url?.startsWith('file:') ? findFile(fileURLToPath(error.url)) : undefined;
  return file ? { ...foundAt(file), bare: true } : { error: error as Error };
}

/** The file that a specifier would name if it were a path. */
export function asPath({ specifier, baseDir }: Request): string {
  if (!specifier.startsWith('file:')) return resolve(baseDir, specifier.replaceAll('\\', '/'));
  try {
    return fileURLToPath(specifier);
  } catch {
    return resolve(baseDir, specifier);
  }
}

function notFound(request: Request, packageError: Error | undefined): string {
  const { specifier, baseDir } = request;
  const start = `cannot find module ${quote(specifier)}`;
  if (/\p{Cc}/u.test(specifier)) return `${start}. In double quotes a backslash starts an escape; use "/".`;
  const match = nearestPath(asPath(request));
  const where = `${start}: there is no file ${shortPath(asPath(request))}`;
  if (match && match !== asPath(request))
    return `${where}. Did you mean ${quote(specifierOf(match, baseDir))}?`;
  if (!packageError) return `${where}. Paths start at ${shortPath(baseDir)}.`;
  return (packageError as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND' && !('url' in packageError)
    ? `${where}, and no such package. Is it installed?`
    : `${where}, and as a package: ${messageOf(packageError).replace(/ imported from .*/, '')}.`;
}

/** Finds a module without running any of it. */
export async function resolveModule(request: Request, fail: Blame): Promise<Resolved> {
  const { specifier } = request;
  if (specifier.startsWith('data:') || (specifier.startsWith('node:') && isBuiltin(specifier))) {
    return { url: specifier };
  }
  if (/^(?!file:)[a-z][a-z\d+.-]+:/i.test(specifier)) {
    const advice = 'A URL must be a file:, a data: or the node: name of a built-in module.';
    throw fail('MODULE_NOT_FOUND', `cannot find module ${quote(specifier)}. ${advice}`);
  }
  const file = findFile(asPath(request));
  if (file) return foundAt(file);

  const isPath = /^(?:\.{0,2}[\\/]|\.{1,2}$|[a-z]:|file:)/i.test(specifier);
  const found = isPath ? undefined : await findPackage(specifier.replaceAll('\\', '/'), request.dir);
  if (found && 'url' in found) return found;
  throw fail('MODULE_NOT_FOUND', notFound(request, found?.error), found?.error);
}
