import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fault } from '../errors/fault.js';
import { quote } from '../errors/wording.js';
import { checkOptions, OPTION_TYPES } from '../runtime/options.js';
import type { Config } from './config.js';
import { Loader } from './modules/loader.js';
import type { LocatorOptions } from './options.js';
import { Cache } from './read/cache.js';

/** The options, settled, and the parts of a locator that outlast a reload. */
export interface Setup {
  options: LocatorOptions;
  cwd: string;
  /** An absolute path, or the config itself. */
  config: string | Config;
  cache: Cache | undefined;
  loader: Loader;
}

const ALL_OPTION_TYPES: Record<keyof LocatorOptions, string[]> = {
  config: ['string', 'object'],
  ...OPTION_TYPES,
  allow: ['list'],
  modules: ['object'],
  importModule: ['function'],
  ajv: ['function'],
  watch: ['boolean'],
  onReload: ['function'],
  cache: ['boolean'],
};

function toPath(location: string | URL, cwd: string): string {
  try {
    return typeof location === 'string' && !location.startsWith('file:')
      ? resolve(cwd, location)
      : resolve(fileURLToPath(location));
  } catch (cause) {
    throw fault('CONFIG_NOT_FOUND', `${quote(String(location))} is not a local path.`, { cause });
  }
}

export async function setUp(options: LocatorOptions): Promise<Setup> {
  checkOptions(options, ALL_OPTION_TYPES, '{ config: "reports.yaml" }');
  const cwd = toPath(options.cwd ?? '.', process.cwd());
  const given = options.config ?? (await (await import('./read/find.js')).findConfig(cwd));
  const config = typeof given === 'string' || given instanceof URL ? toPath(given, cwd) : given;
  const [owner, dir] = typeof config === 'string' ? [config, dirname(config)] : [cwd, cwd];
  const cache = options.cache === false ? undefined : Cache.near(owner, dir, cwd);
  return { options, cwd, config, cache, loader: new Loader(options, cwd, cache) };
}
