// Finds out how this process can load modules. The calls are written so that bundlers do not try to follow
// them.

import * as nodeModule from 'node:module';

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

export const getNodeFlags = () => `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;

/** Whether `import()` would run TypeScript with Node's own type stripping, which ignores the tsconfig. */
export function nodeStripsTypes(file: string): boolean {
  const { bun, deno } = process.versions;
  if (!Reflect.get(process.features, 'typescript') || bun || deno || process.env.JEST_WORKER_ID) return false;
  const hasLoader = /(?:--import|--require|-r|loader)[= ]+\S*(?:tsx|ts-node|swc|oxc|esbuild|jiti)/.test(
    getNodeFlags(),
  );
  return !hasLoader && !requireFrom(file).extensions['.ts'];
}
