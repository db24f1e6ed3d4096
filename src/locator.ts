import { locatorOf } from './live/facade.js';
import { Live } from './live/live.js';
import { setUp } from './live/setup.js';
import type { LocatorOptions } from './options.js';
import type { Locator, ReportTypes, UntypedReports } from './types.js';

/** Finds and reads the config. Report modules are imported later, each when its key is first used. */
export async function createLocator<Reports extends ReportTypes<Reports> = UntypedReports>(
  options: LocatorOptions = {},
): Promise<Locator<Reports>> {
  return locatorOf(await Live.start(await setUp(options))) as unknown as Locator<Reports>;
}
