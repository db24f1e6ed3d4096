// What an import in a transpiled module gives. Left to jiti, a CommonJS module would have one default export
// when it is first loaded and another, or none, if anything has loaded it before.

import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import type { Jiti } from 'jiti';
import { isTypeScript } from '../host.js';
import { getModuleSystem } from './tsconfig.js';

type ImportFunction = (specifier: string) => Promise<unknown>;

const INTEROP_MODULE = 'report-locator:interop';

/** The JavaScript files that jiti has turned from ES modules into CommonJS. */
const convertedFiles = new Set<string>();

const STATIC_IMPORT = 'await jitiImport(';

/** We edit jiti's output as text. This fails loudly if a version of jiti no longer writes what we look for. */
export function requireKnownJitiOutput(jiti: Jiti): void {
  if (jiti.transform({ filename: 'probe.js', source: 'import "a";', async: true }).includes(STATIC_IMPORT))
    return;
  throw new Error('this version of jiti is not the one that report-locator pins. Remove the override of it.');
}

/** jiti's output for `file`, with its imports going through `importsOf`. It stays on the same lines. */
export function withInterop(file: string, code: string): string {
  convertedFiles.add(file);
  const start = `"use strict";jitiImport = require("${INTEROP_MODULE}")(__filename, require, jitiImport);`;
  return start + code.replaceAll(STATIC_IMPORT, 'await jitiImport.declared(');
}

function withItselfAsDefault(exports: unknown): unknown {
  if (Object(exports) !== exports) return { default: exports };
  return new Proxy(exports as object, {
    get: (target, name) => (name === 'default' ? target : Reflect.get(target, name)),
  });
}

function createImportFunction(
  file: string,
  jiti: Jiti,
  load: ImportFunction,
): ImportFunction & { declared: ImportFunction } {
  const system = isTypeScript(file) ? getModuleSystem(file) : 'module';

  /** `required`: tsc would have made a `require` of it, with its helper for the default export. */
  async function get(specifier: string, required: boolean): Promise<unknown> {
    if (isBuiltin(specifier) || specifier.startsWith('data:')) return load(specifier);
    const conditions = ['node', required ? 'require' : 'import', 'module-sync'];
    const url = jiti.esmResolve(specifier, { conditions, try: true });
    if (!url) return load(specifier);
    const loaded = await load(url);
    const target = fileURLToPath(url);
    const module = jiti.cache[target];
    if (!module || isModuleNamespaceObject(module.exports)) return loaded;
    const wasEsModule = isTypeScript(target)
      ? getModuleSystem(target) === 'module'
      : convertedFiles.has(target);
    const keepsDefault = module.exports?.__esModule && (required || wasEsModule);
    return keepsDefault ? module.exports : withItselfAsDefault(module.exports);
  }

  return Object.assign((specifier: string) => get(specifier, system === 'commonjs'), {
    declared: (specifier: string) => get(specifier, system !== 'module'),
  });
}

/** For jiti's option of that name. */
export const virtualModules = { [INTEROP_MODULE]: createImportFunction };
