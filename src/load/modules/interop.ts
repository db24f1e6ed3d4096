// What an import in a transpiled module gives. Left to jiti, a CommonJS module would have one default export
// when it is first loaded and another, or none, if anything has loaded it before.
import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import type { Jiti } from 'jiti';
import { isTypeScript } from './host.js';
import { moduleSystemOf } from './tsconfig.js';

type Import = (specifier: string) => Promise<unknown>;

const NAME = 'report-locator:interop';

/** The JavaScript files that jiti has turned from ES modules into CommonJS. */
const converted = new Set<string>();

/** jiti's output for `file`, with its imports going through `importsOf`. It stays on the same lines. */
export function withInterop(file: string, code: string): string {
  converted.add(file);
  const start = `"use strict";jitiImport = require("${NAME}")(__filename, require, jitiImport);`;
  return start + code.replaceAll('await jitiImport(', 'await jitiImport.declared(');
}

function withItselfAsDefault(exports: unknown): unknown {
  if (Object(exports) !== exports) return { default: exports };
  return new Proxy(exports as object, {
    get: (target, name) => (name === 'default' ? target : Reflect.get(target, name)),
  });
}

function importsOf(file: string, jiti: Jiti, load: Import): Import & { declared: Import } {
  const system = isTypeScript(file) ? moduleSystemOf(file) : 'module';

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
    const wasEsModule = isTypeScript(target) ? moduleSystemOf(target) === 'module' : converted.has(target);
    const keepsDefault = module.exports?.__esModule && (required || wasEsModule);
    return keepsDefault ? module.exports : withItselfAsDefault(module.exports);
  }

  return Object.assign((specifier: string) => get(specifier, system === 'commonjs'), {
    declared: (specifier: string) => get(specifier, system !== 'module'),
  });
}

/** For jiti's option of that name. */
export const virtualModules = { [NAME]: importsOf };
