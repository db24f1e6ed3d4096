// TypeScript to JavaScript, by TypeScript's own compiler and the project's tsconfig. Imports stay as they are.

import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import type TypeScript from 'typescript-5';
import type { Cache } from '../../system/cache.js';
import { shortPath } from '../../system/paths.js';
import { isTypeScript, requireFrom } from '../host.js';
import { withSourceLines } from './source-lines.js';
import { findImports, findTraits, type ImportSite, type SourceTraits } from './syntax.js';
import { findTsconfig, getModuleSystem, type Tsconfig } from './tsconfig.js';

export interface Emitted {
  code: string;
  imports: ImportSite[];
  /** With only its types stripped, it would link, and then do something else. */
  unlikeNode: boolean;
}

/** The options that change what a single file does when it runs. */
const HONOURED_OPTIONS =
  `emitDecoratorMetadata experimentalDecorators jsxFactory jsxFragmentFactory jsxImportSource
  reactNamespace strict strictNullChecks verbatimModuleSyntax`.split(/\s+/);

/** Loads a dependency of ours that must stay out of bundles. `near` stands in where a bundle has no URL. */
export const ownRequire = (near: string) => requireFrom(import.meta.url ?? near);

export function loadCompiler(near: string): typeof TypeScript {
  const require = ownRequire(near);
  return require(join(dirname(require.resolve('report-locator/package.json')), 'dist/typescript.cjs'));
}

/** Before version 6, a tsconfig without a `target` meant ES5. */
function hasOldCompiler(tsconfig: Tsconfig): boolean {
  try {
    return Number.parseInt(requireFrom(tsconfig.file)('typescript/package.json').version, 10) < 6;
  } catch {
    return false;
  }
}

/** Whether class fields are defined, as in JavaScript, rather than assigned. Undefined if that cannot be known. */
function definesFields(tsconfig: Tsconfig | undefined): boolean | undefined {
  if (!tsconfig) return true;
  const { useDefineForClassFields, target, module = '' } = tsconfig.options;
  if (useDefineForClassFields !== undefined) return useDefineForClassFields;
  if (target) return !/^es(?:[356]|201\d|202[01])$/.test(target);
  return tsconfig.gaps.length > 0 ? undefined : module.startsWith('node') || !hasOldCompiler(tsconfig);
}

/** Refuses what the compiler would pass over, or what we would have to guess. */
function refuseAmbiguous(file: string, traits: SourceTraits, tsconfig: Tsconfig | undefined): void {
  const { options = {}, gaps = [] } = tsconfig ?? {};
  const unknown = [
    traits.decorators && options.experimentalDecorators === undefined && 'experimentalDecorators',
    traits.fieldsDecide && definesFields(tsconfig) === undefined && 'target',
  ].find(Boolean);
  if (gaps.length > 0 && unknown) {
    const advice = `Install that, or set "${unknown}" in ${shortPath(tsconfig?.file ?? '')}.`;
    throw new Error(`what ${shortPath(file)} means depends on "${unknown}", but ${gaps[0]}. ${advice}`);
  }
  if (traits.parameterDecorators && !options.experimentalDecorators) {
    throw new Error(
      `${shortPath(file)} decorates a parameter, which needs "experimentalDecorators" in tsconfig.json.`,
    );
  }
}

function compileFile(file: string, source: string, options: Record<string, unknown>) {
  const ts = loadCompiler(file);
  // Every supported Node runs ES2022. The names of `.cts` and `.mts` files would decide the module system.
  const fixed = {
    target: 'es2022',
    module: 'preserve',
    sourceMap: true,
    removeComments: true,
    newLine: 'lf',
  };
  const compilerOptions = ts.convertCompilerOptionsFromJson({ ...options, ...fixed }, '.').options;
  const fileName = file.replace(/\.[cm]ts$/, '.ts');
  const output = ts.transpileModule(source, { fileName, compilerOptions, reportDiagnostics: true });
  const mistake = output.diagnostics?.find((one) => one.file);
  if (mistake?.file) {
    const { line, character } = mistake.file.getLineAndCharacterOfPosition(mistake.start ?? 0);
    const reason = ts.flattenDiagnosticMessageText(mistake.messageText, ' ');
    throw new SyntaxError(`${shortPath(file)}:${line + 1}:${character + 1}: ${reason}`);
  }
  const code = withSourceLines(ts, output.outputText, output.sourceMapText ?? '');
  return {
    code,
    imports: findImports(ts, 'emitted.js', code).filter(({ how }) => how !== 'require'),
    traits: findTraits(ts, fileName, source),
  };
}

const isLocalSpecifier = (specifier: string) => /^[.#]/.test(specifier);

export function emitJavaScript(file: string, cache: Cache | undefined): Emitted {
  const source = readFileSync(file, 'utf8');
  const tsconfig = findTsconfig(file);
  const given = tsconfig?.options ?? {};
  const options = {
    ...Object.fromEntries(HONOURED_OPTIONS.map((name) => [name, given[name]])),
    useDefineForClassFields: definesFields(tsconfig) ?? true,
    // JSX that is left to a bundler gets what bundlers do.
    jsx:
      given.jsx === 'react' || given.jsx === 'react-jsxdev'
        ? given.jsx
        : given.jsxFactory
          ? 'react'
          : 'react-jsx',
  };
  const input = JSON.stringify([options, source]);
  let emitted = cache?.get<ReturnType<typeof compileFile>>('modules', file, input);
  if (!emitted) {
    emitted = compileFile(file, source, options);
    cache?.set('modules', file, input, emitted);
  }
  const { code, imports, traits } = emitted;
  refuseAmbiguous(file, traits, tsconfig);
  const kept = new Set(imports.map(({ specifier }) => specifier));
  const unlikeNode =
    traits.commonJsNames ||
    (traits.fieldsShow && !options.useDefineForClassFields) ||
    // tsc drops an import that only types use; Node runs it.
    (tsconfig !== undefined && traits.declared.some((one) => isLocalSpecifier(one) && !kept.has(one))) ||
    // tsc makes a `require` of an import; Node goes by the syntax.
    (getModuleSystem(file) !== 'module' && [...kept].some((one) => !isBuiltin(one) && !isTypeScript(one)));
  return { code, imports, unlikeNode };
}
