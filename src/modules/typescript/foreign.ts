// What a file that we compile gets when it imports one that Node loads: a package, a built-in module, JavaScript or JSON.

import { isBuiltin } from 'node:module';
import { isModuleNamespaceObject } from 'node:util/types';
import { realPath } from '../../system/paths.js';
import { getNodeFlags, importUrl, needsRequire, requireFrom } from '../host.js';
import type { ResolvedModule } from '../resolve.js';
import type { FileScope } from './file-scope.js';
import { resolveAsNodeDoes } from './node-resolution.js';

/** Whether tsc would leave an import as it is, make a `require` with a helper for `default`, or make a plain `require`. */
export type ImportStyle = 'imported' | 'required' | 'assigned';

export interface ImportRequest {
  specifier: string;
  resolved: ResolvedModule;
  style: ImportStyle;
}

export interface Imported {
  /** The object whose properties the importing code reads. */
  view: unknown;
  /** The exports that Node found in the text of CommonJS, which may set them later. */
  names?: string[];
}

function withItselfAsDefault(exports: unknown): unknown {
  if (Object(exports) !== exports) return { default: exports };
  return new Proxy(exports as object, {
    get: (target, name) => (name === 'default' ? target : Reflect.get(target, name)),
  });
}

/** Returns what an import of a CommonJS module gives. In code that tsc compiles to `require`, a marked `default` is kept. */
export function viewCommonJs(exports: unknown, style: ImportStyle): unknown {
  const keepsDefault = style === 'required' && Object(exports).__esModule;
  return style === 'assigned' || keepsDefault || isModuleNamespaceObject(exports)
    ? exports
    : withItselfAsDefault(exports);
}

/** Whether `specifier` names a package, and Node's `import()` in `importer` is sure to find the file that we found. */
function nodeFindsPackage({ specifier, resolved }: ImportRequest, importer: string): boolean {
  const keepsLinks = getNodeFlags().includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS;
  if (!/^[@\w][^:]*$/.test(specifier) || keepsLinks || process.versions.pnp) return false;
  const found = resolveAsNodeDoes(specifier, importer, false, true);
  return !(found instanceof Error) && found.url === resolved.url;
}

/** A tracer such as OpenTelemetry patches a module that is imported by its name or passes through `require`, so this does both. */
export async function importWithNode(request: ImportRequest, importer: FileScope): Promise<Imported> {
  const { specifier, style } = request;
  const { url, file } = request.resolved;
  const viewRequired = () => viewCommonJs(requireFrom(importer.file)(file ?? url), style);
  if (file ? needsRequire(file) : isBuiltin(url) && style !== 'imported') return { view: viewRequired() };
  const isByName = file && nodeFindsPackage(request, importer.file);
  const namespace = await (isByName ? importer.import(specifier) : importUrl(url));
  const isCommonJs = file && requireFrom(file).cache[realPath(file)]?.loaded;
  if (!isCommonJs) return { view: namespace };
  const names = Object.keys(namespace as object).filter((name) => name !== 'module.exports');
  return { view: viewRequired(), names };
}
