import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { composeConfig, readBaseEntry } from '../config/compose.js';
import { getTopField, readConfigFile, readIncludes } from '../config/include.js';
import { ResolvedEntry } from '../config/resolved-entry.js';
import type { Config } from '../config/types.js';
import { loadBaseClasses } from '../core/load-export.js';
import { CORE_OPTION_TYPES, checkOptions, type OptionTypes } from '../core/options.js';
import { createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { type LoadedModule, ModuleLoader } from '../modules/loader.js';
import { Environment } from '../params/variables.js';
import type { SourceFiles } from '../parse/files.js';
import { locate, sourceFromObject } from '../parse/source.js';
import { ValidatorStore } from '../schema/validators.js';
import { announceFile } from '../system/announce.js';
import { Cache } from '../system/cache.js';
import { filePosition } from '../system/paths.js';
import { LoadedCatalog } from './catalog.js';
import { EntrySchemas } from './entry-schemas.js';
import { importEntryModule } from './modules.js';
import type { LocatorOptions } from './options.js';
import { findTopSchema, readDefaultOptions } from './settings.js';

/** The options of `createLocator` with their paths resolved, and the helpers that outlast a reload. */
export interface LoadOptions {
  options: LocatorOptions;
  cwd: string;
  /** An absolute path, or the config itself. */
  config: string | Config;
  cache: Cache | undefined;
  loader: ModuleLoader;
}

const NODE_OPTION_TYPES: OptionTypes<LocatorOptions> = {
  config: ['string', 'object'],
  ...CORE_OPTION_TYPES,
  allow: ['list'],
  modules: ['object'],
  importModule: ['function'],
  ajv: ['function'],
  watch: ['boolean'],
  onReload: ['function'],
  disposeReplaced: ['boolean'],
  cache: ['boolean'],
};

function toAbsolutePath(location: string | URL, cwd: string): string {
  try {
    return typeof location === 'string' && !location.startsWith('file:')
      ? resolve(cwd, location)
      : resolve(fileURLToPath(location));
  } catch (cause) {
    throw createError('CONFIG_NOT_FOUND', `${quote(String(location))} is not a local path.`, { cause });
  }
}

export async function readLoadOptions(options: LocatorOptions): Promise<LoadOptions> {
  checkOptions(options, NODE_OPTION_TYPES, '{ config: "reports.yaml" }');
  const cwd = toAbsolutePath(options.cwd ?? '.', process.cwd());
  const given = options.config ?? (await (await import('../config/find.js')).findConfig(cwd));
  const config = typeof given === 'string' || given instanceof URL ? toAbsolutePath(given, cwd) : given;
  const [owner, dir] = typeof config === 'string' ? [config, dirname(config)] : [cwd, cwd];
  const cache = options.cache === false ? undefined : Cache.near(owner, dir, cwd);
  return { options, cwd, config, cache, loader: new ModuleLoader(options, cwd, cache) };
}

/** Reads and composes the config. `files` records which files were read, even if this fails. */
export async function loadCatalog(
  loadOptions: LoadOptions,
  files: SourceFiles,
  previous?: LoadedCatalog,
): Promise<LoadedCatalog> {
  const { options, config, loader, cache } = loadOptions;
  loader.refresh();
  // A locator that reloads by itself needs no restart for these files.
  if (!options.watch) files.onRead = announceFile;
  const env = new Environment(options.env ?? process.env);
  const root =
    typeof config === 'string'
      ? await readConfigFile(config, files, { at: filePosition(config) })
      : sourceFromObject(config, loadOptions.cwd, { label: 'config object' });
  const sources = await readIncludes(root, files, env);

  const raw = options.base ? undefined : readBaseEntry(sources);
  const base = raw && new ResolvedEntry(raw, env);
  const importModule = (entry: ResolvedEntry) => importEntryModule(entry, loader, env);
  const bases = (module: LoadedModule) => loadBaseClasses(module, { base, env, importModule }, options.base);
  const discovered = sources.some((source) => getTopField(source, 'discover'))
    ? await (await import('./discover.js')).discoverReports(sources, env, loader, bases)
    : { entries: [], errors: [] };
  await files.pause?.();
  const composed = composeConfig(sources, discovered, env);
  await files.pause?.();
  cache?.makeRoomFor(composed.reports.size + composed.services.size + sources.length);

  const validators = new ValidatorStore(options.ajv, cache, previous?.context.schemas.validators);
  const schemas = new EntrySchemas(files, validators, env);
  await schemas.pinFiles([...composed.reports.values(), ...composed.services.values()]);
  const [context, meta] = [findTopSchema(sources, 'context'), findTopSchema(sources, 'meta')];
  const catalog = new LoadedCatalog(composed, {
    sources,
    root,
    base,
    discoverErrors: discovered.errors,
    env,
    loader,
    schemas,
    defaultOptions: readDefaultOptions(sources, env),
    contextSchema: context && {
      validator: await schemas.getTopValidator(context, 'schemas.context'),
      at: locate(context),
    },
    metaSchema: meta && (await schemas.getTopValidator(meta, 'schemas.meta')),
  });
  const { variants } = catalog;
  if (variants) await schemas.pinFiles(variants.all(variants.namesWithSchemas()).map(({ raw }) => raw));
  return catalog;
}
