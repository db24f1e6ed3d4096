import type { ReportTypes, UntypedReports, UntypedServices } from '../core/types.js';
import { readLoadOptions } from '../loaded/load.js';
import type { LocatorOptions } from '../loaded/options.js';
import { NodeLocator } from './locator.js';
import type { Locator } from './types.js';

/** Finds and reads the config. Report modules are imported later, each when its key is first used. */
export async function createLocator<
  Reports extends ReportTypes<Reports> = UntypedReports,
  Context = unknown,
  Services = UntypedServices,
>(options: LocatorOptions<Context> = {}): Promise<Locator<Reports, Context, Services>> {
  const locator: unknown = await NodeLocator.open(await readLoadOptions(options as LocatorOptions));
  // The type arguments come from a generated file. Nothing at run time depends on them.
  return locator as Locator<Reports, Context, Services>;
}
