import type { ReportConfig } from '../config/types.js';
import type { BaseClass, BuiltLocator, ReportTypes, UntypedReports, UntypedServices } from '../core/types.js';
import type { LocatorError } from '../errors/locator-error.js';

/**
 * Creates reports by key, from a config that it can read again. `Reports` and `Services` are the interfaces that
 * `report-locator types` writes, and `Context` the type of the `context` option.
 */
export interface Locator<
  Reports extends ReportTypes<Reports> = UntypedReports,
  Context = unknown,
  Services = UntypedServices,
> extends BuiltLocator<Reports, Context, Services> {
  /** Finds the problems in all reports and services. It imports, but constructs nothing. `strict` adds the warnings. */
  check(options: { strict?: boolean | undefined } | undefined): Promise<LocatorError[]>;
  check(): Promise<LocatorError[]>;
  /** Adds or replaces a report from code. It outlasts reloads. */
  register(
    key: string,
    classOrEntry: BaseClass | ((params: never, context: never) => unknown) | ReportConfig | string,
  ): void;
  /** Reads the config again and swaps it in whole, or rejects and keeps the last good one. */
  reload(): Promise<void>;
}
