// How this process loads modules. All of it is kept out of sight of bundlers, which would try to follow it.
import * as nodeModule from 'node:module';

/** The host's own `require`, as from `file`. Under Jest, that is Jest's. */
export function requireFrom(file: string | URL): NodeJS.Require {
  return Reflect.get(nodeModule, 'createRequire')(file);
}

export function importUrl(url: string): Promise<unknown> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url);
}

let importWorks: Promise<boolean> | undefined;

/** Jest has no `import()` unless Node is given a flag; there, `require` is the way to its registry. */
export function canImport(): Promise<boolean> {
  importWorks ??= importUrl('node:path').then(
    () => true,
    () => false,
  );
  return importWorks;
}

export const isTypeScript = (file: string) => /\.[cm]?tsx?$/.test(file);

export const nodeFlags = () => `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;

/** Whether `import()` would run TypeScript by Node's own stripping of types, which reads no tsconfig. */
export function nodeStripsTypes(file: string): boolean {
  const { bun, deno } = process.versions;
  if (!Reflect.get(process.features, 'typescript') || bun || deno || process.env.JEST_WORKER_ID) return false;
  const hasLoader = /(?:--import|--require|-r|loader)[= ]+\S*(?:tsx|ts-node|swc|oxc|esbuild|jiti)/.test(
    nodeFlags(),
  );
  return !hasLoader && !requireFrom(file).extensions['.ts'];
}
