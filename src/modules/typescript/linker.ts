// Runs the files that the runtime cannot load. emit.ts compiles each to the System format:
//
//   System.register(['./helper.js'], (exportValue, context) => ({
//     setters: [(namespace) => { helper = namespace; }],      // one for each import
//     execute() { exportValue('answer', helper.answer); },    // the body of the module
//   }));
//
// As with ES modules, all files of a graph are declared first, and then executed with their imports before them. The one
// exception is a late import, which stands below other code in CommonJS: the body pauses there while the import runs.
// Packages and JavaScript files are left to Node, so the app and its reports share them. No hook is added to Node's loader.

import { isBuiltin } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { emitWarning } from '../../errors/warning.js';
import type { Cache } from '../../system/cache.js';
import { realPath, shortPath } from '../../system/paths.js';
import { isPlainObject } from '../../util/values.js';
import { hasRequireHookFor, isTypeScript, nodeStripsTypes, requireFrom } from '../host.js';
import { findModuleFile, getImportConditions, moduleAtFile, type ResolvedModule } from '../resolve.js';
import { CompilerQuestions } from './compiler.js';
import { type Emitted, emitJavaScript, isRelativeSpecifier, resolveLater } from './emit.js';
import { FileScope } from './file-scope.js';
import {
  bindExport,
  hasExport,
  type Imported,
  type ImportRequest,
  type ImportStyle,
  importWithNode,
  listExports,
  viewCommonJs,
} from './foreign.js';
import type { ImportedName } from './names.js';
import { type Binding, Namespace } from './namespace.js';
import { failedToRequireTypeScript, runtimeCannotLoad } from './native.js';
import { resolveAsNodeDoes } from './node-resolution.js';
import { canRequireWithHook } from './require-hook.js';
import { readConstEnum } from './spell-out.js';

type Setter = (namespace: unknown) => void;

interface Declaration {
  setters: Setter[];
  /** It is a generator if the file has late imports, and async if it awaits. */
  execute(): undefined | Promise<void> | Generator<undefined, undefined>;
}

/** An import of a compiled module. `target` is set if we compile the imported file too. */
interface Link extends ImportRequest {
  setter: Setter;
  target: CompiledModule | undefined;
  /** It is set once the imported module has been loaded. In a cycle, that module may not have run yet. */
  imported?: Imported;
}

/** There is one copy of each compiled file in the process, for all locators. */
const compiledModules = new Map<string, CompiledModule>();

function needsCompiling(file: string, cache: Cache | undefined): boolean {
  if (!isTypeScript(file)) return file.endsWith('.jsx');
  return !canRequireWithHook(file, cache, (source) => compiledModules.has(source));
}

class CompiledModule {
  readonly #namespace: Namespace;
  readonly #scope: FileScope;
  readonly #emitted: Emitted;
  readonly #links: Link[] = [];
  /** The modules that hold this one's exports, by an import of any kind. */
  readonly #importers = new Set<CompiledModule>();
  #execute: Declaration['execute'] = () => undefined;
  readonly #body = this.#runBody();
  /** The position of the last late import that the body has reached. */
  #reached = -1;
  #execution: Promise<void> | undefined;
  /** A module is `waiting` for its imports, before its body or at a late import. */
  #state: 'waiting' | 'running' | 'done' = 'waiting';

  private constructor(
    private readonly file: string,
    private readonly cache: Cache | undefined,
    questions: CompilerQuestions,
  ) {
    this.#emitted = emitJavaScript(file, questions);
    this.#scope = new FileScope(file, this.#emitted.names.used);
    this.#namespace = new Namespace(this.#emitted.names);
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
    const { exports } = this.#scope.module;
    const isUnused = isPlainObject(exports) && Reflect.ownKeys(exports).length === 0;
    return isUnused ? this.#namespace.object : exports;
  }

  /** Whether the file has put its exports into `module.exports`, and not into its namespace. */
  get #usesModuleExports(): boolean {
    return this.exports !== this.#namespace.object;
  }

  /** Executes the imports and then the module. `seen` breaks cycles. */
  async evaluate(seen = new Set<CompiledModule>()): Promise<void> {
    if (this.#state === 'done' || seen.has(this)) return;
    seen.add(this);
    try {
      for (const link of this.#state === 'waiting' ? this.#links : []) {
        this.#runUpTo(link);
        const { target, style } = link;
        await target?.evaluate(seen);
        this.#connect(link, target ? { view: target.#viewAs(style) } : await this.#importForeign(link));
      }
      await this.#run();
    } catch (error) {
      this.forget();
      throw error;
    }
  }

  /** After a failure, the next import reads the file again. Its importers go with it, or they would keep the failed copy. */
  forget(): void {
    if (compiledModules.get(this.file) !== this) return;
    compiledModules.delete(this.file);
    for (const importer of this.#importers) importer.forget();
  }

  #evaluateSync(seen = new Set<CompiledModule>()): void {
    if (this.#state !== 'waiting' || seen.has(this)) return;
    seen.add(this);
    for (const link of this.#links) {
      this.#runUpTo(link);
      const { target, style, resolved } = link;
      if (target) target.#evaluateSync(seen);
      const view = target ? target.#viewAs(style) : viewCommonJs(this.#requireForeign(resolved), style);
      this.#connect(link, { view });
    }
    if (!this.#run()) return;
    throw new Error(
      `${shortPath(this.file)} awaits at its top level, so it cannot be required. Import it instead.`,
    );
  }

  /** Runs the part of the body that stands above a late import. */
  #runUpTo({ specifier }: Link): void {
    const position = this.#emitted.lateImports.indexOf(specifier);
    if (position > this.#reached) this.#run(position);
  }

  *#runBody(): Generator<undefined, Promise<void> | undefined> {
    if (this.#emitted.system === 'module') this.#refuseMissingNames();
    const result = this.#execute();
    return result && Symbol.iterator in result ? yield* result : result;
  }

  /** Runs the body, once, to its end or to the late import at `position`. It returns a promise if the body awaits. */
  #run(position = Infinity): Promise<void> | undefined {
    if (this.#state !== 'waiting') return this.#execution;
    this.#state = 'running';
    const finish = () => {
      this.#state = 'done';
      this.#execution = undefined;
    };
    try {
      let step = this.#body.next();
      for (; !step.done; step = this.#body.next()) {
        this.#reached += 1;
        if (this.#reached < position) continue;
        this.#state = 'waiting';
        return undefined;
      }
      this.#execution = step.value?.then(finish);
    } catch (error) {
      this.forget();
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
        const style = this.#getStyle(specifier);
        const resolved = this.#resolve(specifier, this.#emitted.system !== 'module' || style === 'assigned');
        const target =
          resolved.file !== undefined && needsCompiling(resolved.file, this.cache)
            ? visit(realPath(resolved.file))
            : undefined;
        const link = { specifier, setter: setters[index] as Setter, resolved, style, target };
        this.#links.push(link);
        if (target) this.#subscribe(link, target);
      }
    };
    this.#scope.run(this.#emitted.code, { System: { register }, require: this.#createRequire() });
  }

  /** The code passes an object for re-exports, which `#receive` looks after. */
  readonly #export = (name: string | object, value?: unknown) => {
    if (typeof name === 'string') this.#namespace.set(name, value);
    return value;
  };

  /** Hands a compiled module to the code before either has run, as a cycle needs it. */
  #subscribe({ specifier, setter, style }: Link, target: CompiledModule): void {
    target.#importers.add(this);
    const view = target.#viewAs(style);
    // Code that reads a late import too early must fail, as it does after tsc, and not get `undefined`.
    if (!this.#emitted.lateImports.includes(specifier)) setter(view);
    // The `default` of CommonJS may be the whole module, which `#connect` sees to.
    const hasOwnDefault = view === target.#namespace.object;
    target.#namespace.onExport((name, binding) => {
      if (name !== 'default' || hasOwnDefault) this.#receive(specifier, name, binding);
    });
  }

  /** Hands a module to the code once it has been loaded, with the exports that `#subscribe` has not brought. */
  #connect(link: Link, imported: Imported): void {
    if (link.imported) return;
    link.imported = this.#addConstEnums(link, imported);
    link.setter(link.imported.view);
    for (const name of this.#listNamesToBind(link, imported))
      this.#receive(link.specifier, name, bindExport(imported, name));
  }

  /** A `declare const enum` is in no module, since tsc writes its values into the code. So we ask the compiler for them. */
  #addConstEnums({ specifier, target }: Link, imported: Imported): Imported {
    const enums = new Map<string | symbol, object>();
    for (const { name, alias } of this.#emitted.names.used.filter((one) => one.specifier === specifier)) {
      const exists = name in Object(imported.view) || (target ? target.#namespace.has(name) : false);
      if (exists) continue;
      const values = readConstEnum(this.file, alias, new CompilerQuestions(this.cache));
      if (values) enums.set(name, values);
    }
    if (enums.size === 0) return imported;
    const get = (view: object, name: string | symbol) => enums.get(name) ?? Reflect.get(view, name);
    return { ...imported, view: new Proxy(Object(imported.view), { get }) };
  }

  #listNamesToBind({ specifier, target }: Link, imported: Imported): string[] {
    if (target && !target.#usesModuleExports) return imported.view === target.exports ? [] : ['default'];
    const { names, system } = this.#emitted;
    const written = [...names.reexported, ...names.used].filter((one) => one.specifier === specifier);
    // An ES module does not pass on a name that is missing, which may be a type. CommonJS does not ask.
    const named = written
      .map(({ name }) => name)
      .filter((name) => system !== 'module' || hasExport(imported, name));
    return names.stars.includes(specifier) ? [...named, ...listExports(imported)] : named;
  }

  /** Takes note of an export of the module that `specifier` leads to. */
  #receive(specifier: string, name: string, binding: Binding): void {
    this.#namespace.reexport(specifier, name, binding);
    this.#scope.showInDebugger(specifier, name, binding);
  }

  /** Refuses an import that does not exist. One that may yet come, as CommonJS allows, is refused if the code reads it before. */
  #refuseMissingNames(): void {
    for (const link of this.#links) {
      const { specifier, target, imported } = link;
      if (!imported) continue;
      const isMissing = ({ name }: ImportedName) =>
        !(target ? target.#namespace.has(name) : false) && !hasExport(imported, name);
      const missing = this.#emitted.names.used.filter((one) => one.specifier === specifier && isMissing(one));
      const [first] = missing;
      if (!first) continue;
      const mayComeLater = target ? target.#mayGainExports() : !isModuleNamespaceObject(imported.view);
      if (!mayComeLater) throw this.#createMissingNameError(first);
      const get = (view: object, name: string | symbol) => {
        const wanted = missing.find((one) => one.name === name);
        if (wanted && isMissing(wanted)) throw this.#createMissingNameError(wanted);
        return Reflect.get(view, name);
      };
      link.setter(new Proxy(Object(imported.view), { get }));
    }
  }

  /** Blames the barrel, if that is what names an export which does not exist. */
  #createMissingNameError(imported: ImportedName, seen = new Set<ImportedName>()): SyntaxError {
    const { specifier, name, line } = imported;
    const target = this.#links.find((link) => link.specifier === specifier)?.target;
    const reexport = target
      ? target.#emitted.names.reexported.find(({ alias }) => alias === name)
      : undefined;
    if (target && reexport && !seen.has(reexport))
      return target.#createMissingNameError(reexport, seen.add(imported));
    return new SyntaxError(
      `${shortPath(this.file)}:${line}: '${specifier}' does not provide an export named '${name}'.`,
    );
  }

  /** Whether this module uses `module.exports`, or in a cycle has yet to load a package whose names it exports again. */
  #mayGainExports(seen = new Set<CompiledModule>()): boolean {
    if (seen.has(this)) return false;
    seen.add(this);
    const { own, reexported, stars } = this.#emitted.names;
    const sources = [...stars, ...reexported.map(({ specifier }) => specifier)];
    const hasNoEsExports = own.length === 0 && sources.length === 0;
    if (this.#state === 'done' ? this.#usesModuleExports : hasNoEsExports) return true;
    return this.#links
      .filter(({ specifier }) => sources.includes(specifier))
      .some(({ target, imported }) => (target ? target.#mayGainExports(seen) : !imported));
  }

  #getStyle(specifier: string): ImportStyle {
    const { imports, names } = this.#emitted;
    // The format gives all imports of one module the same object, which must have a `default` if any of them needs it.
    const needsDefault = names.used.some((one) => one.specifier === specifier && one.name === 'default');
    if (!needsDefault && imports.some((one) => one.specifier === specifier && one.how === 'assigned'))
      return 'assigned';
    return this.#emitted.unwrapsDefault ? 'required' : 'imported';
  }

  #viewAs(style: ImportStyle): unknown {
    const isEsModule = !this.#usesModuleExports && this.#emitted.system === 'module';
    return isEsModule ? this.#namespace.object : viewCommonJs(this.exports, style);
  }

  async #importLazily(specifier: string): Promise<unknown> {
    const { system, unwrapsDefault } = this.#emitted;
    const style = unwrapsDefault && system !== 'node-commonjs' ? 'required' : 'imported';
    const resolved = this.#resolve(specifier, system === 'commonjs');
    return (await this.#importForeign({ specifier, resolved, style })).view;
  }

  /** Imports a module that is not yet linked to this one. Node loads it if it can. */
  async #importForeign(request: ImportRequest): Promise<Imported> {
    const { url, file } = request.resolved;
    if (file === undefined) return importWithNode(request, this.#scope);
    if (!needsCompiling(file, this.cache)) {
      try {
        return await importWithNode(request, this.#scope);
      } catch (error) {
        if (isTypeScript(file)) throw error;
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
    module.#importers.add(this);
    return { view: module.#viewAs(request.style) };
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
      if (!needsCompiling(file, this.cache)) return requireFrom(this.file)(file);
    } catch (error) {
      if (isTypeScript(file) || !failedToRequireTypeScript(file, error, this.cache)) throw error;
    }
    const module = CompiledModule.declare(file, this.cache);
    module.#evaluateSync();
    module.#importers.add(this);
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

/** Makes the next import of a file compile and run it again. */
export const forgetCompiled = (file: string) => compiledModules.get(file)?.forget();

let hasWarned = false;

/** An app that runs from TypeScript has loaded modules that we are about to load again. */
function warnOfSecondCopy(file: string): void {
  if (hasWarned || !isTypeScript(process.argv[1] ?? '') || hasRequireHookFor(file)) return;
  hasWarned = true;
  const [runner, advice] = nodeStripsTypes(file)
    ? ['Node', 'run that with tsx, or compile it']
    : ["The app's loader", 'compile that, or use a built catalogue'];
  emitWarning(
    `${runner} cannot run ${shortPath(file)} as tsc would, so it gets its own copy of each TypeScript module that it ` +
      `imports. To share them with the app, ${advice}.`,
  );
}

/** Compiles and runs a file and what it imports, and returns its exports. The app's hook does that where it can. */
export async function importCompiled(file: string, cache: Cache | undefined): Promise<unknown> {
  if (isTypeScript(file) && !needsCompiling(file, cache)) return requireFrom(file)(file);
  warnOfSecondCopy(file);
  // Without this, a stack trace would show the lines of the compiled code.
  process.setSourceMapsEnabled?.(true);
  const module = CompiledModule.declare(file, cache);
  await module.evaluate();
  return module.exports;
}
