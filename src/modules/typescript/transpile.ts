// Has the compiler turn one file into the System format.

import { dirname, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TypeScript from 'typescript-5';
import { shortPath } from '../../system/paths.js';
import { isTypeScript } from '../host.js';
import type { Compiler, Disk } from './compiler.js';
import { findModuleNames } from './names.js';
import { listImportsToFollow, parseCode, type SourceTraits } from './syntax.js';
import { getSystemFormatTransformers } from './system-format.js';

/** A file, with all that decides what it compiles to. */
interface Compilation {
  file: string;
  source: string;
  traits: SourceTraits;
  options: TypeScript.CompilerOptions;
  /** The specifiers of the imports that run where they stand, and not before the whole file. */
  lateImports: string[];
}

/** The options that change what a single file does when it runs. */
const HONOURED_OPTIONS =
  `emitDecoratorMetadata experimentalDecorators jsxFactory jsxFragmentFactory jsxImportSource
  reactNamespace strict strictNullChecks useDefineForClassFields verbatimModuleSyntax`.split(/\s+/);

/** Stands in for the compiler's lib.d.ts. Without it, the metadata of an alias of `string[]` would be `Object`. */
const LIBRARY = { name: '/lib.d.ts', text: 'interface Array<T> {} interface ReadonlyArray<T> {}' };

/** Many files import the same ones, which are parsed once for as long as memory allows. */
const parsedFiles = new Map<string, WeakRef<TypeScript.SourceFile>>();

/** The mode `Bundler` accepts every spelling of an import that the stricter ones do, and finds the same file for it. */
export function getResolverOptions(ts: Compiler, options?: TypeScript.CompilerOptions) {
  const mode = { moduleResolution: ts.ModuleResolutionKind.Bundler, module: ts.ModuleKind.Preserve };
  return { ...options, ...mode, resolveJsonModule: true, traceResolution: false };
}

function getEmitOptions(ts: Compiler, { file, options }: Compilation): TypeScript.CompilerOptions {
  const { React, ReactJSX, ReactJSXDev } = ts.JsxEmit;
  // JSX that is left to a bundler gets what bundlers do.
  const bundlersJsx = options.jsxFactory ? React : ReactJSX;
  return {
    ...Object.fromEntries(HONOURED_OPTIONS.map((name) => [name, options[name]])),
    allowJs: !isTypeScript(file),
    allowNonTsExtensions: true,
    jsx: options.jsx === React || options.jsx === ReactJSXDev ? options.jsx : bundlersJsx,
    // Every supported Node runs ES2022.
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.System,
    // Without this, that format reads `const [first] = new Set(…)` by index, and gets undefined.
    downlevelIteration: true,
    moduleDetection: ts.ModuleDetectionKind.Force,
    isolatedModules: true,
    noCheck: true,
    types: [],
    suppressOutputPathCheck: true,
    sourceMap: true,
    removeComments: true,
  };
}

/** Makes a program of one file. Only a file with decorator metadata needs more: the imports that declare its types. */
function createSmallProgram(ts: Compiler, disk: Disk, rootName: string, input: Compilation) {
  const options = getEmitOptions(ts, input);
  const hasMetadata = input.traits.decorators && Boolean(options.emitDecoratorMetadata);
  return ts.createProgram(
    [rootName],
    { ...options, noResolve: !hasMetadata },
    {
      ...ts.createCompilerHost(options),
      ...disk,
      getCurrentDirectory: () => dirname(rootName),
      getDefaultLibFileName: () => LIBRARY.name,
      getSourceFile(name, settings) {
        if (name === rootName) return ts.createSourceFile(name, input.source, settings, true);
        const text = name === LIBRARY.name ? LIBRARY.text : (disk.readFile(name) ?? '');
        const known = parsedFiles.get(name)?.deref();
        const file = known?.text === text ? known : parseCode(ts, name, text);
        parsedFiles.set(name, new WeakRef(file));
        return file;
      },
      resolveModuleNameLiterals(literals, importer, _reference, _options, file) {
        const followed = hasMetadata ? listImportsToFollow(ts, file, file.fileName === rootName) : [];
        return literals.map(({ text }) =>
          followed.includes(text)
            ? ts.resolveModuleName(text, importer, getResolverOptions(ts, input.options), disk)
            : { resolvedModule: undefined },
        );
      },
    },
  );
}

function refuseSyntaxErrors(
  ts: Compiler,
  program: TypeScript.Program,
  root: TypeScript.SourceFile,
  file: string,
) {
  function refuse(position: number, reason: string): never {
    const { line, character } = root.getLineAndCharacterOfPosition(position);
    throw new SyntaxError(`${shortPath(file)}:${line + 1}:${character + 1}: ${reason}`);
  }
  const [mistake] = program.getSyntacticDiagnostics(root);
  if (mistake) refuse(mistake.start, ts.flattenDiagnosticMessageText(mistake.messageText, ' '));
  // The parser leaves this mistake to the type checker, which does not run.
  for (const node of root.statements.filter(ts.isClassDeclaration)) {
    const isDefault = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Default;
    if (!node.name && !isDefault)
      refuse(node.getStart(), 'A class needs a name, unless it is the default export.');
  }
}

/** Returns the code with its source map, and the names that it imports and exports. */
export function transpileFile(ts: Compiler, disk: Disk, input: Compilation) {
  const { file, lateImports } = input;
  // The extensions `.cts` and `.mts` would make the compiler choose the format of its output by itself.
  const rootName = file.replaceAll(sep, '/').replace(/\.[cm]([jt]s)$/, '$&.$1');
  const program = createSmallProgram(ts, disk, rootName, input);
  const root = program.getSourceFile(rootName) as TypeScript.SourceFile;
  refuseSyntaxErrors(ts, program, root, file);
  const written: string[] = [];
  const transformers = getSystemFormatTransformers(ts, file, lateImports);
  program.emit(root, (_name, text) => written.push(text), undefined, false, transformers);
  const [mapText = '{}', text = ''] = written;

  const map = Buffer.from(JSON.stringify({ ...JSON.parse(mapText), sources: [pathToFileURL(file).href] }));
  // The name of the comment is split, or Node and bundlers would take it for this file's own.
  const comment = ['//# source', 'MappingURL='].join('');
  const code = text.slice(0, text.lastIndexOf(comment)).replace(/^#!.*/, '');
  return {
    code: `${code}${comment}data:application/json;base64,${map.toString('base64')}`,
    names: findModuleNames(ts, program.getTypeChecker(), root),
  };
}
