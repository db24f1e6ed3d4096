import { Live } from './load/live.js';
import type { LocatorOptions } from './load/options.js';
import { setUp } from './load/setup.js';
import { locatorOf } from './runtime/locator.js';
import type { Locator, ReportTypes, UntypedReports } from './runtime/types.js';

/** Finds and reads the config. Report modules are imported later, each when its key is first used. */
export async function createLocator<Reports extends ReportTypes<Reports> = UntypedReports>(
  options: LocatorOptions = {},
): Promise<Locator<Reports>> {
  return locatorOf(await Live.start(await setUp(options))) as unknown as Locator<Reports>;
}
