// Has the compiler turn one file into an ES module or CommonJS.

import { isBuiltin } from 'node:module';
import { dirname, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TypeScript from 'typescript-5';
import { shortPath } from '../../system/paths.js';
import { isTypeScript, needsCompiling } from '../host.js';
import type { Compiler, Disk } from './compiler.js';
import { FACADE_MARK } from './facade.js';
import { getCommonJsTransformer } from './fallback/commonjs-form.js';
import {
  findImports,
  isUndeclared,
  listImportsToFollow,
  listNodes,
  parseCode,
  type SourceTraits,
} from './syntax.js';

/** What tsc and Node make of a file. In `node-commonjs`, an `import()` stays what it is. */
export type ModuleSystem = 'module' | 'commonjs' | 'node-commonjs';

/** A file, with all that decides what it compiles to. */
export interface Compilation {
  file: string;
  source: string;
  traits: SourceTraits;
  options: TypeScript.CompilerOptions;
  system: ModuleSystem;
  /** Set where Node cannot link an ES module of ours. */
  asCommonJs: boolean;
}

/** The options that change what a single file does when it runs. */
const HONOURED_OPTIONS =
  `emitDecoratorMetadata experimentalDecorators jsxFactory jsxFragmentFactory jsxImportSource
  reactNamespace strict strictNullChecks useDefineForClassFields verbatimModuleSyntax`.split(/\s+/);

/** Stands in for the compiler's lib.d.ts. Without it, the metadata of an alias of `string[]` would be `Object`. */
const LIBRARY = { name: '/lib.d.ts', text: 'interface Array<T> {} interface ReadonlyArray<T> {}' };

/** What an ES module gets for each name of CommonJS that it uses. */
const COMMONJS_VALUES: Record<string, string> = {
  require: "globalThis.process.getBuiltinModule('module').createRequire(import.meta.url)",
  __dirname: 'import.meta.dirname',
  __filename: 'import.meta.filename',
};

/** Our hooks would take `./templates` for templates.ts, and would give the URL of a facade. */
const RESOLVE_ASSETS = String.raw`import.meta.resolve = ((resolve) => (name) => /^\.(?!.*\.[cm]?jsx?$)/.test(name) ? new globalThis.URL(name, import.meta.url).href : resolve(name).split('${FACADE_MARK}')[0])(import.meta.resolve);`;

/** Many files import the same ones, which are parsed once for as long as memory allows. */
const parsedFiles = new Map<string, WeakRef<TypeScript.SourceFile>>();

/** The mode `Bundler` accepts every spelling of an import that the stricter ones do, and finds the same file for it. */
export function getResolverOptions(ts: Compiler, options?: TypeScript.CompilerOptions) {
  const mode = { moduleResolution: ts.ModuleResolutionKind.Bundler, module: ts.ModuleKind.Preserve };
  return { ...options, ...mode, resolveJsonModule: true, traceResolution: false };
}

function getEmitOptions(ts: Compiler, { file, options, system, asCommonJs }: Compilation) {
  const { React, ReactJSX, ReactJSXDev } = ts.JsxEmit;
  const { Preserve, CommonJS, NodeNext } = ts.ModuleKind;
  const kinds = { module: Preserve, commonjs: CommonJS, 'node-commonjs': NodeNext };
  // JSX that is left to a bundler gets what bundlers do.
  const bundlersJsx = options.jsxFactory ? React : ReactJSX;
  return {
    ...Object.fromEntries(HONOURED_OPTIONS.map((name) => [name, options[name]])),
    allowJs: !isTypeScript(file),
    ...(!needsCompiling(file) && { useDefineForClassFields: true }),
    jsx: options.jsx === React || options.jsx === ReactJSXDev ? options.jsx : bundlersJsx,
    // Every supported Node runs ES2022.
    target: ts.ScriptTarget.ES2022,
    module: asCommonJs ? CommonJS : kinds[system],
    moduleDetection: ts.ModuleDetectionKind.Force,
    // Without this, the default import of plain CommonJS would be undefined.
    esModuleInterop: true,
    isolatedModules: true,
    noCheck: true,
    suppressOutputPathCheck: true,
    sourceMap: true,
    removeComments: true,
  };
}

/** Makes a program of `root` and of the few imports that its output depends on. For most files there are none. */
function createSmallProgram(ts: Compiler, disk: Disk, root: TypeScript.SourceFile, input: Compilation) {
  const options = getEmitOptions(ts, input);
  if (options.module === ts.ModuleKind.NodeNext) root.impliedNodeFormat = ts.ModuleKind.CommonJS;
  const metadata = input.traits.decorators && Boolean(input.options.emitDecoratorMetadata);
  const host: TypeScript.CompilerHost = {
    ...ts.createCompilerHost(options),
    ...disk,
    getCurrentDirectory: () => dirname(root.fileName),
    getDefaultLibFileName: () => LIBRARY.name,
    getSourceFile(name) {
      if (name === root.fileName) return root;
      const text = name === LIBRARY.name ? LIBRARY.text : (disk.readFile(name) ?? '');
      const known = parsedFiles.get(name)?.deref();
      const file = known?.text === text ? known : parseCode(ts, name, text);
      parsedFiles.set(name, new WeakRef(file));
      return file;
    },
    resolveModuleNameLiterals(literals, importer, _reference, _options, file) {
      const followed = listImportsToFollow(ts, file, { root: file === root, metadata });
      const resolve = (name: string) =>
        ts.resolveModuleName(name, importer, getResolverOptions(ts, input.options), disk);
      // A package may add types to its own module with `declare module`.
      return literals.map(({ text, parent }) =>
        followed.includes(text) || (parent && ts.isModuleDeclaration(parent))
          ? resolve(text)
          : { resolvedModule: undefined },
      );
    },
  };
  const followed = listImportsToFollow(ts, root, { root: true, metadata });
  const needsNodeTypes = findImports(ts, root).some(
    ({ specifier }) => isBuiltin(specifier) && followed.includes(specifier),
  );
  return ts.createProgram([root.fileName], { ...options, types: needsNodeTypes ? ['node'] : [] }, host);
}

/** Returns one line that gives an ES module what bundlers let it use. */
function getPrelude(ts: Compiler, output: TypeScript.SourceFile): string {
  const names = Object.keys(COMMONJS_VALUES).filter((name) => isUndeclared(ts, output, name));
  return [
    ...names.map((name) => `var ${name} = ${COMMONJS_VALUES[name]};`),
    output.text.includes('require.main') && isUndeclared(ts, output, 'module') ? 'var module = {};' : '',
    /(?<!typeof )import\.meta\.env|meta\.env\??\./.test(output.text)
      ? 'import.meta.env = globalThis.process.env;'
      : '',
    output.text.includes('import.meta.resolve') ? RESOLVE_ASSETS : '',
  ].join('');
}

/** Without `esModuleInterop`, `import * as moment` gives the function itself. This takes the compiler's wrapper away. */
function unwrapNamespaces(code: string, source: string): string {
  const isPlain = (name: string) => source.includes(`* as ${name} `) && !code.includes(`${name}.default`);
  return code.replace(/(?<=^const ([\w$]+) = )__importStar/gm, (helper, name) =>
    isPlain(name) ? '' : helper,
  );
}

function refuseSyntaxErrors(
  ts: Compiler,
  program: TypeScript.Program,
  root: TypeScript.SourceFile,
  file: string,
): void {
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

/** Returns the code with its source map, and the imports that are left once those of types are gone. */
export function transpileFile(ts: Compiler, disk: Disk, input: Compilation) {
  const { file, source, options, system, asCommonJs } = input;
  // The extensions `.cts` and `.mts` would make the compiler choose the format of its output by itself.
  const root = parseCode(ts, file.replaceAll(sep, '/').replace(/\.[cm]([jt]s)$/, '$&.$1'), source);
  const program = createSmallProgram(ts, disk, root, input);
  refuseSyntaxErrors(ts, program, root, file);
  // Node 22 has dropped `assert`, the older word for the attributes of an import.
  for (const node of listNodes(ts, root).filter(ts.isImportAttributes))
    Object.assign(node, { token: ts.SyntaxKind.WithKeyword });
  const written: string[] = [];
  const after = asCommonJs && system === 'module' ? [getCommonJsTransformer.bind(null, ts)] : [];
  program.emit(root, (_name, text) => written.push(text), undefined, false, { after });
  const [mapText = '{}', text = ''] = written;

  // The name of the comment is split, or Node and bundlers would take it for this file's own.
  const comment = ['//# source', 'MappingURL='].join('');
  let code = text.slice(0, text.lastIndexOf(comment)).replace(/^#!.*/, '');
  if (system !== 'module' && !options.esModuleInterop) code = unwrapNamespaces(code, source);
  const output = parseCode(ts, 'output.js', code);

  // The `;` passes over the line of the prelude.
  const map = JSON.parse(mapText);
  const json = JSON.stringify({ ...map, mappings: `;${map.mappings}`, sources: [pathToFileURL(file).href] });
  const mapUrl = `data:application/json;base64,${Buffer.from(json).toString('base64')}`;
  const prelude = system === 'module' ? getPrelude(ts, output) : '';
  return { code: `${prelude}\n${code}${comment}${mapUrl}`, imports: findImports(ts, output) };
}
