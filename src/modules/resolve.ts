import { isBuiltin } from 'node:module';
import { dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createError, type ErrorSite } from '../errors/problem.js';
import { getMessage, quote } from '../errors/wording.js';
import { findClosestPath, statIfExists } from '../system/disk.js';
import { isInNodeModules, realPath, shortPath, toSpecifier, withOwnDriveLetter } from '../system/paths.js';
import { canImport, getNodeFlags, isDeclarationFile, isTypeScript, requireFrom } from './host.js';

/** The `module` of an entry, with its variables filled in. */
export interface ModuleRequest {
  specifier: string;
  /** The folder that a path starts from. */
  baseDir: string;
  /** The folder that a package is resolved from, which is that of the config file. */
  dir: string;
}

/** A module that has been found. A `node:` or `data:` URL has no `file`. */
export interface ResolvedModule {
  url: string;
  file?: string;
  /** Set if it was found as a package or a `#import`. */
  bare?: boolean;
}

export const MODULE_EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs', '.jsx'];

export const isModuleFile = (file: string) =>
  MODULE_EXTENSIONS.includes(extname(file)) && !isDeclarationFile(file);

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

/**
 * Lists the path itself, then its source or compiled counterpart, then each extension, and then a folder's
 * index.
 */
export function listModuleCandidates(path: string): string[] {
  const extension = extname(path);
  return [
    path,
    ...(COUNTERPARTS[extension] ?? []).map((other) => path.slice(0, -extension.length) + other),
    ...MODULE_EXTENSIONS.map((other) => path + other),
    ...MODULE_EXTENSIONS.map((other) => join(path, `index${other}`)),
  ];
}

export const findModuleFile = (path: string) =>
  listModuleCandidates(path).find((candidate) => statIfExists(candidate)?.isFile());

export function moduleAtFile(path: string): ResolvedModule {
  const file = withOwnDriveLetter(path);
  return { url: pathToFileURL(file).href, file };
}

export const moduleAtUrl = (url: URL): ResolvedModule =>
  url.protocol === 'file:' ? moduleAtFile(fileURLToPath(url)) : { url: url.href };

/**
 * Lists the folders to resolve the packages of a config in `dir` from. pnpm puts dependencies beside the real
 * folder.
 */
export function listPackageDirs(dir: string): string[] {
  return [...new Set(isInNodeModules(dir) ? [realPath(dir), dir] : [dir, realPath(dir)])];
}

/** Returns the export conditions that Node applies to an `import` in this process. */
export function getImportConditions(): Set<string> {
  const given = Array.from(
    getNodeFlags().matchAll(/(?:^|\s)(?:-C|--conditions)[= ]+(\S+)/g),
    ([, name = '']) => name.replace(/^"|"$/g, ''),
  );
  return new Set(['node', 'import', 'module-sync', 'node-addons', ...given]);
}

export function resolveWithPnp(specifier: string, importer: string): ResolvedModule {
  const file = requireFrom(importer)('pnpapi').resolveRequest(specifier, importer, {
    conditions: getImportConditions(),
  });
  return file === null ? { url: `node:${specifier.replace('node:', '')}` } : moduleAtFile(file);
}

/** Resolves a package or a `#import` as an `import` in `dir` would. */
export async function resolveImport(specifier: string, dir: string): Promise<ResolvedModule> {
  const parent = join(dir, 'reports.yaml');
  if (process.versions.pnp) return resolveWithPnp(specifier, parent);
  const { moduleResolve } = await import('import-meta-resolve');
  return moduleAtUrl(moduleResolve(specifier, pathToFileURL(parent), getImportConditions()));
}

export function resolveRequire(specifier: string, dir: string): ResolvedModule {
  return isBuiltin(specifier)
    ? { url: `node:${specifier}` }
    : moduleAtFile(requireFrom(join(dir, 'reports.yaml')).resolve(specifier));
}

/**
 * Resolves as `import` and as `require`, since only one of them may find a subpath without extension or a
 * one-sided export.
 */
async function findPackage(specifier: string, dir: string): Promise<ResolvedModule | { error: Error }> {
  const resolvers = (await canImport()) ? [resolveImport, resolveRequire] : [resolveRequire, resolveImport];
  let error: (Error & { url?: string }) | undefined;
  for (const from of listPackageDirs(dir)) {
    for (const resolver of resolvers) {
      try {
        const found = await resolver(specifier, from);
        return found.file ? { ...found, bare: true } : found;
      } catch (thrown) {
        if (resolver === resolveImport) error ??= thrown as Error;
      }
    }
  }
  const file = error?.url?.startsWith('file:') ? findModuleFile(fileURLToPath(error.url)) : undefined;
  return file ? { ...moduleAtFile(file), bare: true } : { error: error as Error };
}

/** Returns the file that the specifier would name if it were a path. */
export function requestAsPath({ specifier, baseDir }: ModuleRequest): string {
  if (!specifier.startsWith('file:')) return resolve(baseDir, specifier.replaceAll('\\', '/'));
  try {
    return fileURLToPath(specifier);
  } catch {
    return resolve(baseDir, specifier);
  }
}

function explainNotFound(request: ModuleRequest, packageError: Error | undefined): string {
  const { specifier, baseDir } = request;
  const start = `cannot find module ${quote(specifier)}`;
  if (/\p{Cc}/u.test(specifier)) return `${start}. In double quotes a backslash starts an escape; use "/".`;
  const match = findClosestPath(requestAsPath(request));
  const where = `${start}: there is no file ${shortPath(requestAsPath(request))}`;
  if (match && match !== requestAsPath(request))
    return `${where}. Did you mean ${quote(toSpecifier(match, baseDir))}?`;
  if (!packageError && isInNodeModules(baseDir) && isTypeScript(specifier)) {
    return `${where}. To load what tsc made of it, the package must ship its tsconfig, with its "outDir".`;
  }
  if (!packageError) {
    const folder = shortPath(baseDir) === '.' ? 'the working directory' : shortPath(baseDir);
    const lacksSource = isTypeScript(specifier) && !statIfExists(dirname(requestAsPath(request)));
    const advice = lacksSource ? ' An app that is deployed without its source needs its tsconfig.' : '';
    return `${where}. Paths start at ${folder}.${advice}`;
  }
  return (packageError as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND' && !('url' in packageError)
    ? `${where}, and no such package. Is it installed?`
    : `${where}, and as a package: ${getMessage(packageError).replace(/ imported from .*/, '')}.`;
}

const missingModuleErrors = new WeakSet<object>();

/** `MODULE_NOT_FOUND` is also the code for a module of which there are two. This tells whether there is none. */
export const isMissingModuleError = (error: unknown) => missingModuleErrors.has(Object(error));

/** Finds a module without running any of it. */
export async function resolveModule(request: ModuleRequest, site: ErrorSite): Promise<ResolvedModule> {
  const { specifier } = request;
  if (specifier.startsWith('data:') || (specifier.startsWith('node:') && isBuiltin(specifier))) {
    return { url: specifier };
  }
  if (/^(?!file:)[a-z][a-z\d+.-]+:/i.test(specifier)) {
    const advice = 'A URL must be a file:, a data: or the node: name of a built-in module.';
    throw createError('MODULE_NOT_FOUND', `cannot find module ${quote(specifier)}. ${advice}`, site);
  }
  const file = findModuleFile(requestAsPath(request));
  if (file) return moduleAtFile(file);

  const isPath = /^(?:\.{0,2}[\\/]|\.{1,2}$|[a-z]:|file:)/i.test(specifier);
  const found = isPath ? undefined : await findPackage(specifier.replaceAll('\\', '/'), request.dir);
  if (found && 'url' in found) return found;
  const error = createError('MODULE_NOT_FOUND', explainNotFound(request, found?.error), {
    ...site,
    cause: found?.error,
  });
  missingModuleErrors.add(error);
  throw error;
}
