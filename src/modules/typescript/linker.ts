// Runs the files that the runtime cannot load. emit.ts compiles each to the System format:
//
//   System.register(['./helper.js'], (exportValue, context) => ({
//     setters: [(namespace) => { helper = namespace; }],      // one for each import
//     execute() { exportValue('answer', helper.answer); },    // the body of the module
//   }));
//
// As with ES modules, all files of a graph are declared first, and then executed with their imports before them. Packages
// and JavaScript files are left to Node, so the app and its reports share them. No hook is added to Node's own loader.

import { isBuiltin, Module } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { emitWarning } from '../../errors/warning.js';
import type { Cache } from '../../system/cache.js';
import { realPath, shortPath } from '../../system/paths.js';
import { isPlainObject, type PlainObject } from '../../util/values.js';
import { importUrl, isTypeScript, needsRequire, nodeStripsTypes, requireFrom } from '../host.js';
import { findModuleFile, getImportConditions, moduleAtFile, type ResolvedModule } from '../resolve.js';
import { CompilerQuestions } from './compiler.js';
import { type Emitted, emitJavaScript, isRelativeSpecifier, resolveLater } from './emit.js';
import { failedToRequireTypeScript, runtimeCannotLoad } from './native.js';
import { resolveAsNodeDoes } from './node-resolution.js';

type Setter = (namespace: unknown) => void;

interface Declaration {
  setters: Setter[];
  execute(): void | Promise<void>;
}

/** An import of a compiled module. `target` is set if we compile the imported file too. */
interface Link {
  specifier: string;
  setter: Setter;
  resolved: ResolvedModule;
  target: CompiledModule | undefined;
}

/** There is one copy of each compiled file in the process, for all locators. */
const compiledModules = new Map<string, CompiledModule>();

const needsCompiling = (file: string) => isTypeScript(file) || file.endsWith('.jsx');

function withItselfAsDefault(exports: unknown): unknown {
  if (Object(exports) !== exports) return { default: exports };
  return new Proxy(exports as object, {
    get: (target, name) => (name === 'default' ? target : Reflect.get(target, name)),
  });
}

/** Returns what an import of a CommonJS module gives. In code that tsc compiles to `require`, a marked `default` is kept. */
function importCommonJs(exports: unknown, isRequired: boolean): unknown {
  return isModuleNamespaceObject(exports) || (isRequired && Object(exports).__esModule)
    ? exports
    : withItselfAsDefault(exports);
}

class CompiledModule {
  readonly #namespace: PlainObject = Object.create(null, {
    [Symbol.toStringTag]: { value: 'Module' },
    __esModule: { value: true },
  });
  /** Node keeps a source map for as long as this object lives. */
  readonly #module: Module;
  readonly #emitted: Emitted;
  readonly #links: Link[] = [];
  /** These hand our exports to the modules that import them. They run again when an export changes. */
  readonly #updaters: (() => void)[] = [];
  #execute: Declaration['execute'] = () => {};
  #execution: Promise<void> | undefined;
  #state: 'declared' | 'running' | 'done' = 'declared';

  private constructor(
    private readonly file: string,
    private readonly cache: Cache | undefined,
    questions: CompilerQuestions,
  ) {
    this.#emitted = emitJavaScript(file, questions);
    this.#module = Object.assign(new Module(file), { filename: file });
  }

  /** Returns the module of a file, and declares it and all that it imports if that has not been done. */
  static declare(file: string, cache: Cache | undefined): CompiledModule {
    const questions = new CompilerQuestions(cache);
    const added: string[] = [];
    function visit(path: string): CompiledModule {
      const known = compiledModules.get(path);
      if (known) return known;
      const module = new CompiledModule(path, cache, questions);
      compiledModules.set(path, module);
      added.push(path);
      module.#declare(visit);
      return module;
    }
    try {
      return visit(realPath(file));
    } catch (error) {
      for (const path of added) compiledModules.delete(path);
      throw error;
    }
  }

  /** Returns the namespace, or the `module.exports` if the file has used that instead. */
  get exports(): unknown {
    const { exports } = this.#module;
    const isUnused = isPlainObject(exports) && Reflect.ownKeys(exports).length === 0;
    return isUnused ? this.#namespace : exports;
  }

  /** Executes the imports and then the module. `seen` breaks cycles. */
  async evaluate(seen = new Set<CompiledModule>()): Promise<void> {
    if (this.#state === 'done' || seen.has(this)) return;
    seen.add(this);
    try {
      for (const link of this.#state === 'declared' ? this.#links : []) {
        await link.target?.evaluate(seen);
        if (link.target) this.#connect(link);
        else link.setter(await this.#importForeign(link.resolved, this.#getStyle(link.specifier)));
      }
      await this.#run();
    } catch (error) {
      // The next import reads the file again, in case it has been fixed.
      if (compiledModules.get(this.file) === this) compiledModules.delete(this.file);
      throw error;
    }
  }

  #evaluateSync(seen = new Set<CompiledModule>()): void {
    if (this.#state !== 'declared' || seen.has(this)) return;
    seen.add(this);
    for (const link of this.#links) {
      if (link.target) {
        link.target.#evaluateSync(seen);
        this.#connect(link);
      } else {
        const [exports, style] = [this.#requireForeign(link.resolved), this.#getStyle(link.specifier)];
        link.setter(style === 'assigned' ? exports : importCommonJs(exports, style === 'required'));
      }
    }
    if (!this.#run()) return;
    throw new Error(
      `${shortPath(this.file)} awaits at its top level, so it cannot be required. Import it instead.`,
    );
  }

  /** Runs the body, once. It returns a promise if the body awaits. */
  #run(): Promise<void> | undefined {
    if (this.#state !== 'declared') return this.#execution;
    this.#state = 'running';
    const finish = () => {
      this.#state = 'done';
      this.#execution = undefined;
    };
    try {
      this.#execution = this.#execute()?.then(finish);
    } catch (error) {
      compiledModules.delete(this.file);
      this.#execution = Promise.reject(error);
      this.#execution.catch(() => undefined);
      throw error;
    }
    if (!this.#execution) finish();
    return this.#execution;
  }

  #declare(visit: (file: string) => CompiledModule): void {
    const { file } = this;
    const resolveToUrl = (specifier: string) => this.#resolveForMeta(specifier);
    const meta = {
      url: pathToFileURL(file).href,
      filename: file,
      dirname: dirname(file),
      env: process.env,
      resolve: resolveToUrl,
    };
    const context = {
      id: meta.url,
      meta,
      import: (specifier: unknown) => this.#importLazily(String(specifier)),
    };
    const register = (specifiers: string[], declare: (...args: unknown[]) => Declaration) => {
      const { setters, execute } = declare(this.#export, context);
      this.#execute = execute;
      for (const [index, specifier] of specifiers.entries()) {
        const resolved = this.#resolve(specifier, this.#emitted.system !== 'module');
        const target =
          resolved.file !== undefined && needsCompiling(resolved.file)
            ? visit(realPath(resolved.file))
            : undefined;
        const link = { specifier, setter: setters[index] as Setter, resolved, target };
        this.#links.push(link);
        if (!target) continue;
        target.#updaters.push(() => this.#connect(link));
        this.#connect(link);
      }
    };
    // `_compile` is how Node itself runs a CommonJS file. It registers the source map, which `node:vm` would not.
    Object.assign(this.#module, { linker: { System: { register }, require: this.#createRequire() } });
    const prelude = 'const { System } = module.linker; require = module.linker.require;';
    Reflect.get(this.#module, '_compile').call(this.#module, prelude + this.#emitted.code, file, 'commonjs');
  }

  readonly #export = (nameOrValues: string | PlainObject, value?: unknown) => {
    const values = typeof nameOrValues === 'string' ? { [nameOrValues]: value } : nameOrValues;
    const changed = Object.entries(values).filter(([name, one]) => !Object.is(this.#namespace[name], one));
    for (const [name, one] of changed) Reflect.set(this.#namespace, name, one);
    if (changed.some(([name]) => name !== '__esModule')) for (const update of this.#updaters) update();
    return value;
  };

  #connect({ setter, specifier, target }: Link): void {
    setter((target as CompiledModule).#viewAs(this.#getStyle(specifier)));
  }

  #getStyle(specifier: string): ImportStyle {
    if (this.#emitted.imports.some((one) => one.specifier === specifier && one.how === 'assigned'))
      return 'assigned';
    return this.#emitted.system === 'module' ? 'imported' : 'required';
  }

  #viewAs(style: ImportStyle): unknown {
    const { exports } = this;
    const isEsModule = exports === this.#namespace && this.#emitted.system === 'module';
    return isEsModule || style === 'assigned' ? exports : importCommonJs(exports, style === 'required');
  }

  async #importLazily(specifier: string): Promise<unknown> {
    const isRequired = this.#emitted.system === 'commonjs';
    return this.#importForeign(this.#resolve(specifier, isRequired), isRequired ? 'required' : 'imported');
  }

  /** Imports a module that is not yet linked to this one. Node loads it if it can. */
  async #importForeign({ url, file }: ResolvedModule, style: ImportStyle): Promise<unknown> {
    if (file === undefined) return style === 'assigned' ? requireFrom(this.file)(url) : importUrl(url);
    if (!needsCompiling(file)) {
      const require = requireFrom(this.file);
      try {
        const namespace = needsRequire(file) ? require(file) : await importUrl(url);
        const commonJs = require.cache[realPath(file)];
        if (!commonJs?.loaded) return namespace;
        return style === 'assigned'
          ? commonJs.exports
          : importCommonJs(commonJs.exports, style === 'required');
      } catch (error) {
        // A JavaScript file may import TypeScript in turn.
        if (
          !(await runtimeCannotLoad(url, file, error, true)) &&
          !failedToRequireTypeScript(file, error, this.cache)
        )
          throw error;
      }
    }
    const module = CompiledModule.declare(file, this.cache);
    await module.evaluate();
    return module.#viewAs(style);
  }

  /** Returns a `require` that finds and loads TypeScript too. */
  #createRequire(): NodeJS.Require {
    const native = requireFrom(this.file);
    const require = (specifier: string) => this.#requireForeign(this.#resolve(specifier, true));
    const resolve = (specifier: string, options?: NodeJS.RequireResolveOptions) =>
      (options ? undefined : this.#resolve(specifier, true).file) ?? native.resolve(specifier, options);
    return Object.assign(require, native, { resolve: Object.assign(resolve, native.resolve) });
  }

  #requireForeign({ url, file }: ResolvedModule): unknown {
    if (file === undefined) return requireFrom(this.file)(url);
    try {
      if (!needsCompiling(file)) return requireFrom(this.file)(file);
    } catch (error) {
      if (!failedToRequireTypeScript(file, error, this.cache)) throw error;
    }
    const module = CompiledModule.declare(file, this.cache);
    module.#evaluateSync();
    return module.exports;
  }

  /** A path that is no module, such as that of a template, is resolved whether it exists or not. */
  #resolveForMeta(specifier: string): string {
    const isAsset = isRelativeSpecifier(specifier) && !/\.[cm]?jsx?$/.test(specifier);
    try {
      if (!isAsset) return this.#resolve(specifier, false).url;
    } catch (error) {
      if (!isRelativeSpecifier(specifier)) throw error;
    }
    return new URL(specifier, pathToFileURL(this.file)).href;
  }

  #resolve(specifier: string, isRequired: boolean): ResolvedModule {
    if (isBuiltin(specifier) || specifier.startsWith('data:')) return { url: specifier };
    const { file: importer, cache } = this;
    const askLater = (name: string, conditions?: string[]) =>
      resolveLater(importer, name, new CompilerQuestions(cache), conditions);
    const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
    const { files } = this.#emitted;
    const inProject = isAbsolute(path)
      ? findModuleFile(path)
      : files.has(path)
        ? files.get(path)
        : askLater(path);
    if (inProject) return moduleAtFile(inProject);
    const found = resolveAsNodeDoes(specifier, importer, isRequired);
    if (!(found instanceof Error)) return found;
    // `imports` and `exports` may name a file that tsc has yet to write.
    const source = askLater(path, [...getImportConditions()]);
    if (source) return moduleAtFile(source);
    throw found;
  }
}

/** Whether tsc would leave an import as it is, make a `require` with a helper for `default`, or make a plain `require`. */
type ImportStyle = 'imported' | 'required' | 'assigned';

let hasWarned = false;

/** An app that Node runs from TypeScript has loaded modules that we are about to load again. */
function warnOfSecondCopy(file: string): void {
  if (hasWarned || !isTypeScript(process.argv[1] ?? '') || !nodeStripsTypes(file)) return;
  hasWarned = true;
  emitWarning(
    `Node cannot run ${shortPath(file)} as tsc would, so it gets its own copy of each TypeScript module that it ` +
      'imports. To share them with the app, run that with tsx, or compile it.',
  );
}

/** Compiles and runs a file and what it imports, and returns its exports. */
export async function importCompiled(file: string, cache: Cache | undefined): Promise<unknown> {
  warnOfSecondCopy(file);
  // Without this, a stack trace would show the lines of the compiled code.
  process.setSourceMapsEnabled?.(true);
  const module = CompiledModule.declare(file, cache);
  await module.evaluate();
  return module.exports;
}
