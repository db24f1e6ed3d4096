// Knows which files a report has led to, what they compile to, and where their imports lead. Our hooks touch no other file.

import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import type { Cache } from '../../system/cache.js';
import { isInNodeModules, realPath } from '../../system/paths.js';
import { type AppFormat, needsCompiling } from '../host.js';
import { findModuleFile, getImportConditions } from '../resolve.js';
import { CompilerQuestions } from './compiler.js';
import { type Emitted, emitJavaScript, resolveLater } from './emit.js';
import { resolveAsNodeDoes } from './node-resolution.js';

export interface ReportFile {
  /** The cache of the locator whose report led to the file. */
  cache: Cache | undefined;
  /** Node remembers a failed URL for good, so each further attempt has a URL of its own. */
  attempt: number;
}

/** For how long what was seen of the disk is trusted, so that the files of one import look at each path once. */
const DISK_MEMORY_MS = 200;

/** Whether Node can run the text of a JavaScript file as CommonJS. Node asks the same of a file in a package without a `type`. */
function parsesAsCommonJs(file: string): boolean {
  try {
    return Boolean(compileFunction(readFileSync(file, 'utf8'), ['exports', 'require', 'module']));
  } catch {
    return false;
  }
}

/** The JavaScript of installed packages is never compiled, and no tsconfig speaks for it. */
export const isProjectFile = (file: string) =>
  needsCompiling(file) || (/\.[cm]?js$/.test(file) && !isInNodeModules(file));

export class ReportFiles {
  readonly #files = new Map<string, ReportFile>();
  /** What each file was last compiled to, without the code. */
  readonly #emitted = new Map<string, Emitted>();
  #recent: { cache: Cache | undefined; questions: CompilerQuestions; until: number } | undefined;

  constructor(readonly appFormat: AppFormat) {}

  get(file: string): ReportFile | undefined {
    return this.#files.get(file);
  }

  set(file: string, known: ReportFile): void {
    this.#files.set(file, known);
  }

  /** Notes that a report has led to `file`, and returns the URL to import it by. */
  add(file: string, cache: Cache | undefined, attempt = this.get(file)?.attempt ?? 0): string {
    this.set(file, { cache, attempt });
    return pathToFileURL(file).href + (attempt > 0 ? `?attempt=${attempt}` : '');
  }

  /** Whether we compile `file`, or may have to: an ES module in JavaScript may have JSX, or lie in a CommonJS package. */
  compiles(file: string): boolean {
    if (!this.get(file) || !isProjectFile(file)) return false;
    return needsCompiling(file) || !parsesAsCommonJs(file);
  }

  isCommonJs(file: string): boolean {
    if (needsCompiling(file)) return this.compile(file).system !== 'module';
    return /\.c?js$/.test(file) && parsesAsCommonJs(file);
  }

  compile(file: string, asCommonJs = false): Emitted {
    const cache = this.get(file)?.cache;
    if (!this.#recent || this.#recent.cache !== cache || this.#recent.until < Date.now())
      this.#recent = { cache, questions: new CompilerQuestions(cache), until: Date.now() + DISK_MEMORY_MS };
    const request = { file, source: readFileSync(file, 'utf8'), appFormat: this.appFormat, asCommonJs };
    const emitted = emitJavaScript(request, this.#recent.questions);
    if (!asCommonJs) this.#emitted.set(file, { ...emitted, code: undefined });
    return emitted;
  }

  /** Returns the imports that `file` had when it was last compiled. */
  listImports(file: string, specifier: string) {
    return this.#emitted.get(file)?.imports.filter((site) => site.specifier === specifier) ?? [];
  }

  /** Returns the file that tsc takes an import for, where that is asked before Node: by its path, or by an alias. */
  findBeforeNode(specifier: string, importer: string): string | undefined {
    if (!needsCompiling(importer) || isBuiltin(specifier) || /^(?:[a-z]+:|\/)/i.test(specifier))
      return undefined;
    const files = this.#emitted.get(importer)?.files;
    if (files?.has(specifier)) return files.get(specifier);
    return resolveLater({ file: importer, specifier }, this.get(importer)?.cache);
  }

  /**
   * Returns what Node could not find, or throws its `error`. A package may offer itself only to the other of `import` and
   * `require`, and `imports` or `exports` may name a file that tsc has yet to write.
   */
  findAfterNode(specifier: string, importer: string, error: unknown): string {
    const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
    const askNode = () =>
      isAbsolute(path) ? findModuleFile(path) : resolveAsNodeDoes(path, importer, false)?.file;
    const request = { file: importer, specifier: path, conditions: [...getImportConditions()] };
    const askCompiler = () => isProjectFile(importer) && resolveLater(request, this.get(importer)?.cache);
    // Node would take `./helper` for a stale helper.js.
    const file = path.startsWith('.') ? askCompiler() || askNode() : askNode() || askCompiler();
    if (!file) throw error;
    return realPath(file);
  }

  /** Resolves an import without Node's hooks. A built-in module stays what it is. */
  resolveImport(specifier: string, importer: string): string {
    if (isBuiltin(specifier) || specifier.startsWith('data:')) return specifier;
    const notFound = new Error(`Cannot find module '${specifier}' imported from ${importer}`);
    const file =
      this.findBeforeNode(specifier, importer) ?? this.findAfterNode(specifier, importer, notFound);
    this.add(file, this.get(importer)?.cache);
    return file;
  }
}
