// This is `report-locator/runtime`, which only generated modules import. Apps import the generated module.

import { CoreLocator } from '../core/locator.js';
import { CORE_OPTION_TYPES, checkOptions } from '../core/options.js';
import type { BuiltLocator, BuiltLocatorOptions } from '../core/types.js';
import { createError } from '../errors/problem.js';
import { toCatalog } from './catalog.js';
import { BUILT_FORMATS, type BuiltData } from './format.js';

export type { ReportOf } from '../core/inference.js';
export type { BuiltLocator, BuiltLocatorOptions, ReportTypes } from '../core/types.js';

/** Creates the locator of a built catalogue. `host` is the global `process`, where there is one. */
export async function fromBuilt(
  built: { format: number },
  options: BuiltLocatorOptions = {},
  host?: object,
): Promise<BuiltLocator> {
  if (!BUILT_FORMATS.includes(built.format)) {
    const advice = 'Update report-locator, or run "report-locator build" again.';
    const reason = `the catalogue was built in format ${built.format}, by a later release. ${advice}`;
    throw createError('CONFIG_INVALID', reason);
  }
  checkOptions(options, CORE_OPTION_TYPES, '{ services: { db } }');
  return new CoreLocator(await toCatalog(built as BuiltData, options, host), options);
}
