// What a file that we compile gets when it imports one that Node loads: a package, a built-in module, JavaScript or JSON.

import { isBuiltin } from 'node:module';
import { isModuleNamespaceObject } from 'node:util/types';
import { realPath } from '../../system/paths.js';
import type { PlainObject } from '../../util/values.js';
import { getNodeFlags, importUrl, isTypeScript, needsRequire, requireFrom } from '../host.js';
import type { ResolvedModule } from '../resolve.js';
import type { FileScope } from './file-scope.js';
import type { Binding } from './namespace.js';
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
  /** What Node itself would give for CommonJS. It also has the names that Node finds in the text, and that are set later. */
  seenByNode?: PlainObject;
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

/** A proxy, as some packages export, may give a value for a name that it does not list. */
export const hasExport = ({ view, seenByNode = {} }: Imported, name: string) =>
  name in Object(view) || Object.hasOwn(seenByNode, name) || Object(view)[name] !== undefined;

/** Lists what `export *` passes on. */
export function listExports({ view, seenByNode = {} }: Imported): string[] {
  const names = new Set<string>();
  for (const holder of [Object(view), seenByNode]) for (const name in holder) names.add(name);
  names.delete('module.exports');
  return [...names];
}

export function bindExport({ view, seenByNode }: Imported, name: string): Binding {
  const read = () => Object(view)[name];
  const peek = () => Object.getOwnPropertyDescriptor(Object(view), name)?.value ?? seenByNode?.[name];
  return { read, peek: name === 'default' ? read : peek };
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
  // The only TypeScript that comes here is that for the app's hook.
  if (file ? needsRequire(file) || isTypeScript(file) : isBuiltin(url) && style !== 'imported')
    return { view: viewRequired() };
  const isByName = file && nodeFindsPackage(request, importer.file);
  const namespace = await (isByName ? importer.import(specifier) : importUrl(url));
  const isCommonJs = file && requireFrom(file).cache[realPath(file)]?.loaded;
  return isCommonJs ? { view: viewRequired(), seenByNode: namespace as PlainObject } : { view: namespace };
}
