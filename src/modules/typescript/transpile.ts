// Has the compiler turn one file into the System format.

import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TypeScript from 'typescript-5';
import { shortPath } from '../../system/paths.js';
import { isTypeScript } from '../host.js';
import type { Compiler } from './compiler.js';
import { findModuleNames } from './names.js';
import { getSystemFormatTransformers } from './system-format.js';

/** A file, with all that decides what it compiles to. */
interface Compilation {
  file: string;
  source: string;
  options: TypeScript.CompilerOptions;
  /** The specifiers of the imports that run where they stand, and not before the whole file. */
  lateImports: string[];
}

/** The options that change what a single file does when it runs. */
const HONOURED_OPTIONS =
  `emitDecoratorMetadata experimentalDecorators jsxFactory jsxFragmentFactory jsxImportSource
  reactNamespace strict strictNullChecks useDefineForClassFields verbatimModuleSyntax`.split(/\s+/);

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
    noLib: true,
    noResolve: true,
    types: [],
    suppressOutputPathCheck: true,
    sourceMap: true,
    removeComments: true,
  };
}

/** Makes a program of the one file, as `ts.transpileModule` does. That function would keep its checker to itself. */
function createProgramOfFile(ts: Compiler, name: string, input: Compilation) {
  const options = getEmitOptions(ts, input);
  return ts.createProgram([name], options, {
    ...ts.createCompilerHost(options),
    getSourceFile: (_name, settings) => ts.createSourceFile(name, input.source, settings, true),
    resolveModuleNameLiterals: (literals) => literals.map(() => ({ resolvedModule: undefined })),
    fileExists: () => false,
  });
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
export function transpileFile(ts: Compiler, input: Compilation) {
  const { file, lateImports } = input;
  // The extensions `.cts` and `.mts` would make the compiler choose the format of its output, so a.mts becomes a.mts.ts.
  const rootName = file.replaceAll(sep, '/').replace(/\.[cm]([jt]s)$/, '$&.$1');
  const program = createProgramOfFile(ts, rootName, input);
  const root = program.getSourceFile(rootName) as TypeScript.SourceFile;
  refuseSyntaxErrors(ts, program, root, file);
  const written = { text: '', map: '{}' };
  const write = (name: string, text: string) => {
    written[name.endsWith('.map') ? 'map' : 'text'] = text;
  };
  const transformers = getSystemFormatTransformers(ts, file, lateImports);
  program.emit(root, write, undefined, false, transformers);

  const map = Buffer.from(
    JSON.stringify({ ...JSON.parse(written.map), sources: [pathToFileURL(file).href] }),
  );
  // The name of the comment is split, or Node and bundlers would take it for this file's own.
  const comment = ['//# source', 'MappingURL='].join('');
  const code = written.text.slice(0, written.text.lastIndexOf(comment)).replace(/^#!.*/, '');
  return {
    code: `${code}${comment}data:application/json;base64,${map.toString('base64')}`,
    names: findModuleNames(ts, program.getTypeChecker(), root),
  };
}
