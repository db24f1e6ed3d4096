import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { createError } from '../errors/problem.js';
import { describeValue, getMessage } from '../errors/wording.js';
import type { LoadedSnapshot } from '../loaded/catalog.js';
import { readLoadOptions } from '../loaded/load.js';
import type { LocatorOptions } from '../loaded/options.js';
import { ModuleLoader } from '../modules/loader.js';
import { NodeLocator } from '../node/locator.js';
import { decodeText } from '../parse/text.js';
import { Cache } from '../system/cache.js';
import { rejectIfStuck } from '../system/process.js';
import { isPlainObject } from '../util/values.js';
import { printFailure } from './failure.js';
import { CliError, printMessage, redirectStdoutToStderr } from './terminal.js';

/** The command's own calls have ended by then, so this only bounds the wait for a service that is still being made. */
const DISPOSE_TIMEOUT_MS = 2000;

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
      throw new CliError(`cannot read --env-file ${file}: ${getMessage(error)}`);
    }
    const variables = parseEnv(decodeText(resolve(file), bytes).content);
    for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
  }
}

async function importOptions(specifier: string): Promise<LocatorOptions> {
  const cwd = process.cwd();
  const loader = new ModuleLoader({}, cwd, Cache.near(cwd, cwd));
  const site = { at: { label: '--options' } };
  const { exports } = await loader.load({ specifier, baseDir: cwd, dir: cwd }, specifier, site);
  const options = await exports.get('default');
  if (isPlainObject(options)) return options;
  const reason = `the default export of ${specifier} must be the options of createLocator, but is ${describeValue(options)}.`;
  throw createError('CONFIG_INVALID', reason, site);
}

/** Returns the options of `createLocator` that the flags stand for. It also applies `--env-file`. */
export async function readLocatorOptions(flags: CommonFlags): Promise<LocatorOptions> {
  applyEnvFiles(flags.envFile ?? []);
  const options = flags.options === undefined ? {} : await importOptions(flags.options);
  return { ...options, ...(flags.config !== undefined && { config: resolve(flags.config) }), watch: false };
}

/** Opens the locator, runs `work`, and disposes of the services however that ends. */
export async function withSnapshot<T>(
  flags: CommonFlags,
  work: (snapshot: LoadedSnapshot) => Promise<T>,
): Promise<T> {
  if (flags.json) redirectStdoutToStderr();
  const locator = await NodeLocator.open(await readLoadOptions(await readLocatorOptions(flags)));
  const dispose = () =>
    rejectIfStuck(
      () => locator.dispose({ timeout: DISPOSE_TIMEOUT_MS }),
      () => new CliError('a service never finished closing.'),
    );
  let result: T;
  try {
    result = await work(locator.snapshot);
  } catch (error) {
    // The error is printed first, because a service may take long to close, or may never do so.
    await printFailure(error);
    await dispose().catch((other) =>
      printMessage(`Disposing of the services failed too: ${getMessage(other)}`),
    );
    throw error;
  }
  await dispose();
  return result;
}
