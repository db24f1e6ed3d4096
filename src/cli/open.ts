import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { blameAt } from '../errors/fault.js';
import { describeValue, messageOf } from '../errors/wording.js';
import { Live, type LoadedRegistry } from '../load/live.js';
import { Loader } from '../load/modules/loader.js';
import type { LocatorOptions } from '../load/options.js';
import { Cache } from '../load/read/cache.js';
import { decode } from '../load/read/decode.js';
import { Files } from '../load/read/files.js';
import { setUp } from '../load/setup.js';
import { unlessStuck } from '../load/stuck.js';
import { isPlain } from '../runtime/values.js';
import { check } from '../tools/check.js';
import { Failure } from './failure.js';
import { divertPrints, tell } from './terminal.js';

export interface CommonFlags {
  config?: string;
  options?: string;
  envFile?: string[];
  json?: boolean;
}

/** A later file wins over an earlier one, and the real environment over all. */
function applyEnvFiles(files: readonly string[]): void {
  for (const file of files.toReversed()) {
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      throw new Failure(`cannot read --env-file ${file}: ${messageOf(error)}`);
    }
    const variables = parseEnv(decode(resolve(file), bytes).content);
    for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
  }
}

async function importOptions(specifier: string): Promise<LocatorOptions> {
  const cwd = process.cwd();
  const loader = new Loader({}, cwd, Cache.near(cwd, cwd));
  const fail = blameAt({ label: '--options' });
  const { exports } = await loader.loadRequest({ specifier, baseDir: cwd, dir: cwd }, specifier, fail);
  const options = await exports.get('default');
  if (isPlain(options)) return options;
  const reason = `the default export of ${specifier} must be the options of createLocator, but is ${describeValue(options)}.`;
  throw fail('CONFIG_INVALID', reason);
}

/** The options of `createLocator` that the flags stand for. Also puts `--env-file` into effect. */
export async function optionsOf(flags: CommonFlags): Promise<LocatorOptions> {
  applyEnvFiles(flags.envFile ?? []);
  const options = flags.options === undefined ? {} : await importOptions(flags.options);
  return { ...options, ...(flags.config !== undefined && { config: resolve(flags.config) }), watch: false };
}

/** Runs `work` on the config, and disposes of the services afterwards, however it ends. `onRead` sees what is read. */
export async function withConfig<T>(
  flags: CommonFlags,
  work: (registry: LoadedRegistry) => Promise<T>,
  onRead?: (files: Files) => void,
): Promise<T> {
  if (flags.json) divertPrints();
  const setup = await setUp(await optionsOf(flags));
  const files = new Files(setup.cache);
  onRead?.(files);
  const { core, locator } = await Live.start(setup, (registry, only) => check(registry, { only }), files);
  const dispose = () =>
    unlessStuck(locator.dispose, () => new Failure('a service never finished starting or closing.'));
  let result: T;
  try {
    result = await work(core.current);
  } catch (error) {
    // The first failure is the one to report.
    await dispose().catch((other) => tell(`Disposing of the services failed too: ${messageOf(other)}`));
    throw error;
  }
  await dispose();
  return result;
}
