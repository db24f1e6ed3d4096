import { type Blame, expected } from '../../errors/fault.js';
import { clip, messageOf, printable, quote, some } from '../../errors/wording.js';
import { commonJsExports, type Exports, importedExports } from '../../runtime/exports.js';
import { once } from '../../runtime/promises.js';
import type { LocatorOptions } from '../options.js';
import type { Cache } from '../read/cache.js';
import { Allowlist, realPath } from './allow.js';
import { asPath, type Request, type Resolved, resolveModule } from './resolve.js';

export interface Loaded extends Partial<Resolved> {
  exports: Exports;
  /** It went through jiti, which has its own copy of every TypeScript module. */
  transpiled?: boolean;
}

/** Finds and imports modules, each once. It outlasts reloads, as Node's own module cache does. */
export class Loader {
  readonly #allow: Allowlist | undefined;
  readonly #resolved = new Map<string, Resolved>();
  readonly #loaded = new Map<string, Promise<Loaded>>();

  constructor(
    private readonly options: Pick<LocatorOptions, 'allow' | 'modules' | 'importModule'>,
    cwd: string,
    private readonly cache: Cache | undefined,
  ) {
    this.#allow = options.allow && new Allowlist(options.allow, cwd);
  }

  /** `written` is the specifier with its environment variables unfilled; `modules` may list either. */
  async load(request: Request, written: string, fail: Blame): Promise<Loaded> {
    const { modules = {} } = this.options;
    const listed = [request.specifier, written].find((name) => Object.hasOwn(modules, name));
    const resolved = listed === undefined ? await this.#resolve(request, fail) : undefined;
    try {
      return await once(this.#loaded, resolved?.url ?? `listed:${listed}`, async () =>
        resolved ? this.#import(resolved) : { exports: importedExports(await modules[listed as string]?.()) },
      );
    } catch (error) {
      const why = printable(clip(messageOf(error).trim().replace(/\s+/g, ' '), 1000));
      throw fail('MODULE_FAILED', `module ${quote(request.specifier)} failed to load: ${why}`, error);
    }
  }

  /** The exports of `module` as transpiled modules see them. */
  async asTranspiled(module: Loaded): Promise<Exports> {
    if (module.transpiled || !module.file || !/\.[cm]?tsx?$/.test(module.file)) return module.exports;
    const { transpile } = await import('./transpile.js');
    return transpile(realPath(module.file), this.cache).then(commonJsExports, () => module.exports);
  }

  async #resolve(request: Request, fail: Blame): Promise<Resolved> {
    const id = JSON.stringify(request);
    const allow = this.#allow;
    const refuse = () => {
      const reason = `module ${quote(request.specifier)} lies outside the allow option (${some(allow?.names ?? [])}).`;
      return fail('MODULE_NOT_ALLOWED', reason);
    };
    let resolved = this.#resolved.get(id);
    try {
      resolved ??= await resolveModule(request, fail);
    } catch (error) {
      // What is not there gets the same answer as what is, or the suggestions would list any folder.
      const inside = allow?.permits({ url: '', file: asPath(request) }, request.dir) ?? true;
      throw inside || allow?.namesPackage(request.specifier) ? expected(error) : refuse();
    }
    if (allow && !allow.permits(resolved, request.dir)) throw refuse();
    this.#resolved.set(id, resolved);
    return resolved;
  }

  async #import(resolved: Resolved): Promise<Loaded> {
    const { url, file } = resolved;
    const { importModule } = this.options;
    try {
      const namespace = await (importModule ? importModule(url) : import(url));
      return { ...resolved, exports: importedExports(namespace, file && realPath(file)) };
    } catch (error) {
      const { needsTranspiling, transpile } = await import('./transpile.js');
      if (file === undefined || !(await needsTranspiling(url, realPath(file), error))) throw error;
      const exports = await transpile(realPath(file), this.cache);
      return { ...resolved, exports: commonJsExports(exports), transpiled: true };
    }
  }
}
