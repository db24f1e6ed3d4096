// An app under ts-node loads its TypeScript by `require`. What we load in that way too exists only once.
//
// A file that ran and threw must not be run a second way. So we find out beforehand whether the hook can load a file, by
// having it compile the file without running it. The linker compiles a file that the hook cannot load, and then asks the
// same for each of its imports.

import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { extname } from 'node:path';
import { compileFunction } from 'node:vm';
import type { Cache } from '../../system/cache.js';
import { getOrCompute } from '../../util/values.js';
import { hasRequireHookFor, isEsModuleFile, isTypeScript, requireFrom } from '../host.js';
import { CompilerQuestions } from './compiler.js';
import { type Emitted, emitJavaScript, meansTheSameInProjectOf } from './emit.js';
import { resolveAsNodeDoes } from './node-resolution.js';

/** By a file's path and text. ts-node checks types, which is too slow to repeat for each importer. */
const hookVerdicts = new Map<string, boolean>();

/** Whether the hook makes CommonJS of a file, and keeps what our compiler would keep. */
function compilesWithHook(file: string, { code, names, files, imports }: Emitted): boolean {
  let output = '';
  const capture = (compiled: string) => {
    output = compiled;
  };
  try {
    const { extensions } = requireFrom(file);
    const hook = extensions[extname(file)] ?? extensions['.js'];
    hook(Object.assign(new Module(file), { filename: file, _compile: capture }), file);
    compileFunction(output.replace(/^#!.*/, ''));
  } catch {
    return false;
  }
  // A hook that only transpiles sees one file at a time, so an imported enum or alias is unknown to it.
  const countPrimitives = (text: string) =>
    text.match(/"design:type", (?:String|Number|Boolean)\b/g)?.length ?? 0;
  const dropsMetadata =
    (code.includes('"design:') && !output.includes('design:')) ||
    countPrimitives(output) < countPrimitives(code);
  // For `enum E { A = Imported.X, B }`, it writes `E[E["B"] = void 0] = "B"`.
  const losesEnumValue = /= ?void 0\] ?= ?"/.test(output);
  // An `import()` that the hook has not turned into a `require` goes to Node.
  const bypassesHook =
    imports.some(({ how, specifier }) => how === 'lazy' && files.get(specifier)) &&
    /\bimport\s*\(/.test(output);
  const importsForeignDefault = names.used.some(
    ({ name, specifier }) => name === 'default' && !isTypeScript(files.get(specifier) ?? ''),
  );
  // Without `esModuleInterop`, the default import of CommonJS is undefined.
  const losesDefault = importsForeignDefault && !/importDefault|importStar|interop|toESM/.test(output);
  return !dropsMetadata && !losesEnumValue && !bypassesHook && !losesDefault;
}

/** Whether the hook has loaded a file, or can load it and all that it imports. What our linker has loaded stays ours. */
export function canRequireWithHook(
  entry: string,
  cache: Cache | undefined,
  isLinked: (file: string) => boolean,
): boolean {
  if (!hasRequireHookFor(entry)) return false;
  const questions = new CompilerQuestions(cache);
  const app = process.argv.slice(1, 2).find(isTypeScript);
  const sources = new Set([entry]);
  for (const source of sources) {
    if (isLinked(source)) return false;
    if (requireFrom(source).cache[source]) continue;
    const emitted = emitJavaScript(source, questions);
    // The hook compiles every file by the app's tsconfig.
    if (app && !meansTheSameInProjectOf(app, source, questions)) return false;
    const id = `${source}\n${readFileSync(source, 'utf8')}`;
    if (!getOrCompute(hookVerdicts, id, () => compilesWithHook(source, emitted))) return false;
    for (const { specifier, how } of emitted.imports) {
      const byCompiler = emitted.files.get(specifier);
      const byHook = resolveAsNodeDoes(specifier, source, true, true);
      // An optional package that is not installed fails in the same way whoever runs the file.
      if (byHook instanceof Error && how === 'require' && !byCompiler) continue;
      if (byHook instanceof Error || how === 'computed') return false;
      const { file = '' } = byHook;
      // An ES module may await at its top level, which shows only once its importer is running.
      if (isEsModuleFile(file) || (byCompiler && byCompiler !== file)) return false;
      if (isTypeScript(file)) sources.add(file);
    }
  }
  return true;
}
