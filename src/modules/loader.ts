import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fromCommonJs, fromNamespace, type ImportedModule, type ModuleExports } from '../core/exports.js';
import { moduleFailedError } from '../core/load-export.js';
import { LocatorError } from '../errors/locator-error.js';
import { createError, type ErrorSite, getProblems, rethrowUnlessLocatorError } from '../errors/problem.js';
import { formatList, getMessage, quote } from '../errors/wording.js';
import type { FileContent } from '../parse/files.js';
import { announceFile } from '../system/announce.js';
import type { Cache } from '../system/cache.js';
import { findPackageRoot, statIfExists } from '../system/disk.js';
import { isInNodeModules, realPath, stepsWithin } from '../system/paths.js';
import { rejectIfStuck } from '../system/process.js';
import { memoizeAsync } from '../util/promises.js';
import { getOrCompute } from '../util/values.js';
import { Allowlist } from './allow.js';
import {
  canImport,
  findMainScript,
  hasRequireHookFor,
  importUrl,
  isTypeScript,
  listTsconfigFolders,
  needsRequire,
  nodeStripsTypes,
  requireFrom,
} from './host.js';
import { ModuleRecord, moduleRecords } from './record.js';
import {
  isMissingModuleError,
  listModuleCandidates,
  type ModuleRequest,
  moduleAtFile,
  type ResolvedModule,
  requestAsPath,
  resolveModule,
} from './resolve.js';
import type { CompiledApp } from './typescript/compiled-app.js';

/** A module from the `modules` option or from `register` has no `url`. */
export interface LoadedModule extends ImportedModule, Partial<ResolvedModule> {}

const STUCK_IMPORT_REASON =
  'it never finishes. Does it import, directly or not, the module that is awaiting it at its top level? ' +
  'Move what both need into a third module.';

/** The options of `createLocator` that concern modules. */
interface ModuleOptions {
  allow?: readonly (string | URL)[] | undefined;
  modules?: Readonly<Record<string, () => unknown>> | undefined;
  importModule?: ((url: string) => Promise<unknown>) | undefined;
}

/** A quick test that keeps the compiler out of the start of an app that is plainly not compiled. */
function mayHaveCompiledFile(path: string, main: string | undefined): boolean {
  const isSource = isTypeScript(path) || !statIfExists(path);
  // The CLI and other tools prefer the source.
  if (main === undefined) return !statIfExists(path);
  if (isInNodeModules(path)) return isSource;
  const [project] = listTsconfigFolders(main);
  if (project !== undefined && project !== dirname(main) && (isSource || stepsWithin(project, path)))
    return true;
  return isSource && findPackageRoot(dirname(path)) !== findPackageRoot(dirname(main));
}

/** Finds and imports modules, each once. It outlasts reloads, as Node's own module cache does. */
export class ModuleLoader {
  /** The files that may mend a module which has been missing or faulty since `refresh`. The watcher follows these. */
  readonly faultyFiles = new Map<string, FileContent>();
  readonly #allow: Allowlist | undefined;
  readonly #main = findMainScript();
  #app: CompiledApp | undefined;
  readonly #resolved = new Map<string, ResolvedModule>();
  readonly #loaded = new Map<string, Promise<LoadedModule>>();

  constructor(
    private readonly options: ModuleOptions,
    cwd: string,
    private readonly cache: Cache | undefined,
  ) {
    this.#allow = options.allow && new Allowlist(options.allow, cwd);
  }

  /**
   * Imports a module. `written` is the specifier with its variables unfilled, which the `modules` option may
   * list too.
   */
  async load(request: ModuleRequest, written: string, site: ErrorSite): Promise<LoadedModule> {
    const { modules = {} } = this.options;
    const listed = this.#findListed(request, written);
    const resolved = listed === undefined ? await this.#resolve(request, site) : undefined;
    const file = resolved?.file && realPath(resolved.file);
    const record = file ? getOrCompute(moduleRecords, file, () => new ModuleRecord(file)) : undefined;
    if (record?.fault) (await import('./faults.js')).forgetIfChanged(record, this.cache);
    const url = record?.version ? `${resolved?.url}?version=${record.version}` : resolved?.url;
    const tracker = record && this.#createTracker(record);
    const load = async () =>
      resolved && url
        ? { ...(await this.#import(resolved, url, record)), tracker }
        : { exports: fromNamespace(await modules[listed as string]?.()) };
    try {
      return await memoizeAsync(this.#loaded, url ?? `listed:${listed}`, () =>
        rejectIfStuck(load, () => new Error(STUCK_IMPORT_REASON)),
      );
    } catch (cause) {
      const place = (await import('./faults.js')).locateSyntaxError(cause);
      const error = moduleFailedError(request.specifier, cause, site, place && `${place}: `);
      throw (await tracker?.reportFault(error, site)) ?? error;
    }
  }

  /** Looks at the disk anew, and runs nothing. It throws for a module that is not allowed, or of which there are two. */
  async exists(request: ModuleRequest, written: string, site: ErrorSite): Promise<boolean> {
    if (this.#findListed(request, written) !== undefined) return true;
    this.#resolved.delete(JSON.stringify(request));
    try {
      return Boolean(await this.#resolve(request, site));
    } catch (error) {
      if (isMissingModuleError(error)) return false;
      throw error;
    }
  }

  #findListed({ specifier }: ModuleRequest, written: string): string | undefined {
    return [specifier, written].find((name) => Object.hasOwn(this.options.modules ?? {}, name));
  }

  /** Lets a file in which `discover` found no report be read again once it has changed. */
  noteLackOfReports({ file }: LoadedModule): void {
    const record = file && moduleRecords.get(realPath(file));
    if (!record || record.isUsed) return;
    record.noteFault([record.file]);
    this.#followFault(record);
  }

  #followFault({ fault }: ModuleRecord): void {
    for (const [file, content] of fault ?? []) this.faultyFiles.set(file, content);
  }

  #createTracker(record: ModuleRecord): NonNullable<LoadedModule['tracker']> {
    return {
      markUsed: () => {
        record.isUsed = true;
      },
      reportFault: async (error, site) => {
        const advice = (await import('./faults.js')).recordFault(record, this.cache);
        this.#followFault(record);
        if (!advice || !(error instanceof LocatorError) || error.message.includes(advice)) return error;
        const [{ code, reason, cause }] = getProblems(error);
        return createError(code, `${reason.replace(/[^.?!]$/, '$&.')} ${advice}`, { ...site, cause });
      },
    };
  }

  /** Returns the exports of `module` as transpiled modules see them. */
  asTranspiled = async (module: LoadedModule): Promise<ModuleExports> => {
    if (module.transpiledViewOf || !module.file || !isTypeScript(module.file)) return module.exports;
    const { importCompiled } = await import('./typescript/linker.js');
    return importCompiled(realPath(module.file), this.cache).then(fromCommonJs, () => module.exports);
  };

  async #resolve(request: ModuleRequest, site: ErrorSite): Promise<ResolvedModule> {
    const id = JSON.stringify(request);
    const allow = this.#allow;
    const refuse = () => {
      const reason = `module ${quote(request.specifier)} lies outside the allow option (${formatList(allow?.names ?? [])}).`;
      return createError('MODULE_NOT_ALLOWED', reason, site);
    };
    const isAllowedPath = () =>
      allow?.permits({ url: '', file: requestAsPath(request) }, request.dir) ?? true;
    let resolved = this.#resolved.get(id);
    try {
      resolved ??= await resolveModule(request, site);
    } catch (error) {
      // A missing file outside `allow` gets the same error as one that exists, or the suggestions would
      // reveal any folder.
      if (!isAllowedPath())
        throw allow?.namesPackage(request.specifier) ? rethrowUnlessLocatorError(error) : refuse();
      // An app may be deployed without its source.
      const inPackage = Object(Object(error).cause).url;
      const path = inPackage && !allow ? fileURLToPath(inPackage) : requestAsPath(request);
      const compiled = await this.#findCompiled(path, request, site);
      if (compiled) return compiled;
      for (const file of listModuleCandidates(path)) this.faultyFiles.set(file, error as Error);
      throw error;
    }
    if (allow && !allow.permits(resolved, request.dir)) throw refuse();
    this.#resolved.set(id, resolved);
    return (resolved.file && (await this.#findCompiled(resolved.file, request, site))) || resolved;
  }

  /** Forgets what was seen of the disk, since a reload may come after a new build. */
  refresh(): void {
    this.#app = undefined;
    this.faultyFiles.clear();
  }

  /** Returns what `tsc` made of a source file, if the program runs from such files. */
  async #findCompiled(
    path: string,
    { specifier }: ModuleRequest,
    site: ErrorSite,
  ): Promise<ResolvedModule | undefined> {
    const main = this.#main;
    if (!mayHaveCompiledFile(realPath(path), main)) return undefined;
    const { CompiledApp } = await import('./typescript/compiled-app.js');
    this.#app ??= new CompiledApp(main, this.cache);
    const file = await this.#app.findCompiled(path).catch((cause) => {
      throw createError(
        'MODULE_NOT_FOUND',
        `cannot tell which file ${quote(specifier)} is: ${getMessage(cause)}`,
        site,
      );
    });
    return file === undefined ? undefined : moduleAtFile(file);
  }

  /** `url` names the version of the module that is to be read. */
  async #import(
    resolved: ResolvedModule,
    url: string,
    record: ModuleRecord | undefined,
  ): Promise<LoadedModule> {
    const { importModule } = this.options;
    const file = record?.file;
    if (file) announceFile(file);
    if (record && ModuleRecord.hasAnyNewVersion)
      (await import('./faults.js')).refuseOutdatedImports(record, this.cache);
    const transpiled = async (source: string): Promise<LoadedModule> => {
      if (record) record.isImportedByNode = false;
      const exports = await (await import('./typescript/linker.js')).importCompiled(source, this.cache);
      return { ...resolved, exports: fromCommonJs(exports), transpiledViewOf: this.asTranspiled };
    };
    if (!importModule && !(await canImport())) {
      return { ...resolved, exports: fromCommonJs(requireFrom(file ?? process.execPath)(file ?? url)) };
    }
    if (file && !importModule && hasRequireHookFor(file)) return transpiled(file);
    if (file && !importModule && isTypeScript(file) && nodeStripsTypes(file)) {
      if (await (await import('./typescript/native.js')).nodeWouldMisread(file, this.cache))
        return transpiled(file);
    }
    if (record) record.isImportedByNode = true;
    try {
      const namespace = await (importModule ?? importUrl)(url);
      const isCommonJs = (exports: object) =>
        file !== undefined && requireFrom(file).cache[file]?.exports === exports;
      return { ...resolved, exports: fromNamespace(namespace, isCommonJs) };
    } catch (error) {
      if (file && needsRequire(file)) return { ...resolved, exports: fromCommonJs(requireFrom(file)(file)) };
      if (!file || !(await (await import('./typescript/native.js')).runtimeCannotLoad(url, file, error)))
        throw error;
      return transpiled(file);
    }
  }
}
