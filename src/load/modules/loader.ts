import { type Blame, expected } from '../../errors/fault.js';
import { quote, some } from '../../errors/wording.js';
import type { Module } from '../../runtime/catalog.js';
import { commonJsExports, type Exports, importedExports } from '../../runtime/exports.js';
import { once } from '../../runtime/promises.js';
import { loadFailure } from '../../runtime/target.js';
import type { Environment } from '../../runtime/variables.js';
import type { LocatorOptions } from '../options.js';
import type { Cache } from '../read/cache.js';
import { realPath } from '../read/paths.js';
import type { Settled } from '../settled.js';
import { unlessStuck } from '../stuck.js';
import { Allowlist } from './allow.js';
import { CompiledApp } from './compiled-app.js';
import { canImport, importUrl, isTypeScript, nodeStripsTypes, requireFrom } from './host.js';
import { asPath, type Request, type Resolved, resolveModule } from './resolve.js';

/** It has no `url` if it came from `modules` or `register`, and a `viewOf` if it went through the transpiler. */
export interface Loaded extends Module, Partial<Resolved> {}

const NEVER_ENDS =
  'it never finishes. Does it import, directly or not, the module that is awaiting it at its top level? ' +
  'Move what both need into a third module.';

/** Finds and imports modules, each once. It outlasts reloads, as Node's own module cache does. */
export class Loader {
  readonly #allow: Allowlist | undefined;
  readonly #app = new CompiledApp();
  readonly #resolved = new Map<string, Resolved>();
  readonly #loaded = new Map<string, Promise<Loaded>>();

  constructor(
    private readonly options: Pick<LocatorOptions, 'allow' | 'modules' | 'importModule'>,
    cwd: string,
    private readonly cache: Cache | undefined,
  ) {
    this.#allow = options.allow && new Allowlist(options.allow, cwd);
  }

  /** The module of an entry. */
  async load(entry: Settled, env: Environment): Promise<Loaded> {
    const { blocked, registered } = entry.draft;
    if (blocked) throw blocked;
    const { request, module: written = '' } = entry;
    if (request) return this.loadRequest(request, written, env.blameAt(entry.moduleAt, entry));
    const name = String(Reflect.get(registered ?? {}, 'name'));
    return {
      exports: {
        names: [name],
        get: (wanted) => (wanted === name ? registered : undefined),
        implicitDefault: false,
      },
    };
  }

  /** `written` is the specifier with its environment variables unfilled; `modules` may list either. */
  async loadRequest(request: Request, written: string, fail: Blame): Promise<Loaded> {
    const { modules = {} } = this.options;
    const listed = [request.specifier, written].find((name) => Object.hasOwn(modules, name));
    const resolved = listed === undefined ? await this.#resolve(request, fail) : undefined;
    const load = async () =>
      resolved ? this.#import(resolved) : { exports: importedExports(await modules[listed as string]?.()) };
    try {
      return await once(this.#loaded, resolved?.url ?? `listed:${listed}`, () =>
        unlessStuck(load, () => new Error(NEVER_ENDS)),
      );
    } catch (error) {
      throw loadFailure(request.specifier, error, fail);
    }
  }

  /** The exports of `module` as transpiled modules see them. */
  asTranspiled = async (module: Loaded): Promise<Exports> => {
    if (module.viewOf || !module.file || !isTypeScript(module.file)) return module.exports;
    const { transpile } = await import('./transpile.js');
    return transpile(realPath(module.file), this.cache).then(commonJsExports, () => module.exports);
  };

  async #resolve(request: Request, fail: Blame): Promise<Resolved> {
    const id = JSON.stringify(request);
    const allow = this.#allow;
    const refuse = () => {
      const reason = `module ${quote(request.specifier)} lies outside the allow option (${some(allow?.names ?? [])}).`;
      return fail('MODULE_NOT_ALLOWED', reason);
    };
    const isAllowedPath = () => allow?.permits({ url: '', file: asPath(request) }, request.dir) ?? true;
    let resolved = this.#resolved.get(id);
    try {
      resolved ??= await resolveModule(request, fail);
    } catch (error) {
      // What is not there gets the same answer as what is, or the suggestions would list any folder.
      if (!isAllowedPath()) throw allow?.namesPackage(request.specifier) ? expected(error) : refuse();
      // An app may be deployed without its source.
      const compiled = await this.#app.compiledFor(asPath(request));
      if (compiled) return compiled;
      throw error;
    }
    if (allow && !allow.permits(resolved, request.dir)) throw refuse();
    this.#resolved.set(id, resolved);
    return (resolved.file && (await this.#app.compiledFor(resolved.file))) || resolved;
  }

  async #import(resolved: Resolved): Promise<Loaded> {
    const { url } = resolved;
    const { importModule } = this.options;
    const file = resolved.file && realPath(resolved.file);
    const transpiled = async (source: string): Promise<Loaded> => {
      const exports = await (await import('./transpile.js')).transpile(source, this.cache);
      return { ...resolved, exports: commonJsExports(exports), viewOf: this.asTranspiled };
    };
    if (!importModule && !(await canImport())) {
      return { ...resolved, exports: commonJsExports(requireFrom(file ?? process.execPath)(file ?? url)) };
    }
    if (file && !importModule && isTypeScript(file) && nodeStripsTypes(file)) {
      if (await (await import('./natively.js')).nodeWouldMisread(file, this.cache)) return transpiled(file);
    }
    try {
      const namespace = await (importModule ?? importUrl)(url);
      const isCommonJs = (exports: object) =>
        file !== undefined && requireFrom(file).cache[file]?.exports === exports;
      return { ...resolved, exports: importedExports(namespace, isCommonJs) };
    } catch (error) {
      if (!file || !(await (await import('./natively.js')).cannotLoad(url, file, error))) throw error;
      return transpiled(file);
    }
  }
}
