import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fault } from '../errors/fault.js';
import { describeValue, quote, suggest } from '../errors/wording.js';
import { Lifetime } from '../runtime/lifetime.js';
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
  provided: ReadonlyMap<string, unknown>;
  cache: Cache | undefined;
  loader: Loader;
  lifetime: Lifetime;
}

const OPTION_TYPES: Record<keyof LocatorOptions, string[]> = {
  config: ['string', 'object'],
  cwd: ['string', 'object'],
  env: ['object'],
  services: ['object'],
  base: ['function'],
  allow: ['list'],
  modules: ['object'],
  importModule: ['function'],
  ajv: ['function'],
  watch: ['boolean'],
  onReload: ['function'],
  cache: ['boolean'],
};

/** A misspelt `allow` must not mean "allow everything". */
function checkOptions(options: unknown): void {
  const fail = (reason: string) => fault('CONFIG_INVALID', reason, { at: { label: 'createLocator()' } });
  if (typeof options !== 'object' || options === null || options instanceof URL) {
    throw fail(`takes an object such as { config: "reports.yaml" }, but got ${describeValue(options)}.`);
  }
  const known = new Map(Object.entries(OPTION_TYPES));
  for (const [name, value] of Object.entries(options)) {
    const types = known.get(name);
    if (!types) throw fail(`unknown option ${quote(name)}.${suggest(name, known.keys(), 'There are')}`);
    const type = Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value;
    if (value === undefined || types.includes(type)) continue;
    throw fail(`the option ${name} must be of type ${types.join(' or ')}, but is ${describeValue(value)}.`);
  }
}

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
  checkOptions(options);
  const cwd = toPath(options.cwd ?? '.', process.cwd());
  const given = options.config ?? (await (await import('./read/find.js')).findConfig(cwd));
  const config = typeof given === 'string' || given instanceof URL ? toPath(given, cwd) : given;
  const cache =
    options.cache === false ? undefined : Cache.near(typeof config === 'string' ? dirname(config) : cwd, cwd);
  const provided = new Map(
    Object.entries(options.services ?? {}).filter(([, service]) => service !== undefined),
  );
  const loader = new Loader(options, cwd, cache);
  return { options, cwd, config, provided, cache, loader, lifetime: new Lifetime(provided.values()) };
}
