// Finds out how this process can load modules. The calls are written so that bundlers do not try to follow
// them.

import * as nodeModule from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readPackageType, statIfExists } from '../system/disk.js';
import { isInNodeModules, listAncestors, realPath } from '../system/paths.js';

/** Returns the `require` that `file` would have. Under Jest, that is Jest's own. */
export function requireFrom(file: string | URL): NodeJS.Require {
  return Reflect.get(nodeModule, 'createRequire')(file);
}

export function importUrl(url: string): Promise<unknown> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url);
}

let importWorks: Promise<boolean> | undefined;

/**
 * Whether `import()` works. Under Jest it does not, unless Node is given a flag, and we use `require`
 * instead.
 */
export function canImport(): Promise<boolean> {
  importWorks ??= importUrl('node:path').then(
    () => true,
    () => false,
  );
  return importWorks;
}

export const isTypeScript = (file: string) => /\.[cm]?tsx?$/.test(file);

export const isDeclarationFile = (file: string) => /\.d\.[cm]?ts$/.test(file);

/** Whether `import()` refuses a file that `require` loads: JSON, or a native addon. */
export const needsRequire = (file: string) => /\.(?:json|node)$/.test(file);

export const getNodeFlags = () => `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;

/** Matches a flag that starts a tool for TypeScript. The first kind hooks into `import`, and the second into `require`. */
const IMPORT_HOOK_FLAG = /(?:--import|loader)[= ]+\S*(?:tsx|ts-node|swc|oxc|esbuild|jiti)/;
const REQUIRE_HOOK_FLAG = /(?:--require|-r)[= ]+\S*(?:tsx|ts-node|swc|oxc|esbuild|jiti)/;

/** Whether the name of a file or its package.json makes it an ES module. */
export const isEsModuleFile = (file: string) =>
  /\.m[jt]s$/.test(file) || (/\.[jt]sx?$/.test(file) && readPackageType(dirname(file)) === 'module');

/** Whether the app would load this TypeScript file by a hook for `require` alone, such as ts-node's. */
export function hasRequireHookFor(file: string): boolean {
  const { bun, deno } = process.versions;
  if (!isTypeScript(file) || !requireFrom(file).extensions['.ts'] || bun || deno) return false;
  return !IMPORT_HOOK_FLAG.test(getNodeFlags()) && !isEsModuleFile(file);
}

/** Whether `import()` would run TypeScript with Node's own type stripping, which ignores the tsconfig. */
export function nodeStripsTypes(file: string): boolean {
  const { bun, deno } = process.versions;
  if (!Reflect.get(process.features, 'typescript') || bun || deno || process.env.JEST_WORKER_ID) return false;
  const hasLoader = [IMPORT_HOOK_FLAG, REQUIRE_HOOK_FLAG].some((flag) => flag.test(getNodeFlags()));
  return !hasLoader && !requireFrom(file).extensions['.ts'];
}

/** Lists the folders in which the tsconfig of `file` may be. The app's tsconfig does not speak for its packages. */
export const listConfigFolders = (file: string) =>
  listAncestors(dirname(file)).filter((dir) => isInNodeModules(dir) === isInNodeModules(file));

export const listTsconfigFolders = (file: string) =>
  listConfigFolders(file).filter(
    (dir) => statIfExists(join(dir, 'tsconfig.json')) || statIfExists(join(dir, 'tsconfig.build.json')),
  );

/** Returns the script that the process was started with, unless that is a tool's or is run from source. */
export function findMainScript(): string | undefined {
  try {
    // pm2 starts a script of its own, and names the app's in this variable.
    const script = process.env.pm_exec_path ?? process.argv[1];
    const file =
      script &&
      realPath(statIfExists(script)?.isFile() ? script : requireFrom(process.execPath).resolve(script));
    // With `npm link`, our own CLI lies outside node_modules. This code runs from dist/chunks/.
    const isOurCli =
      import.meta.url?.startsWith('file:') && file === join(fileURLToPath(import.meta.url), '../../bin.js');
    return file && !isOurCli && !isInNodeModules(file) && !isTypeScript(file) ? file : undefined;
  } catch {
    return undefined;
  }
}
