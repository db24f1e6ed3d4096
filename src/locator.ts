import { Live } from './load/live.js';
import type { LocatorOptions } from './load/options.js';
import { setUp } from './load/setup.js';
import type { Locator } from './load/types.js';
import type { ReportTypes, UntypedReports } from './runtime/types.js';

/** Finds and reads the config. Report modules are imported later, each when its key is first used. */
export async function createLocator<Reports extends ReportTypes<Reports> = UntypedReports, Context = unknown>(
  options: LocatorOptions = {},
): Promise<Locator<Reports, Context>> {
  const live = await Live.start(await setUp(options), async (registry, only) =>
    (await import('./tools/check.js')).check(registry, { only }),
  );
  return live.locator as unknown as Locator<Reports, Context>;
}
