import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import { isObject } from '../util/values.js';
import type { Catalog } from './catalog.js';
import type { BuiltLocatorOptions } from './types.js';

/** The types that each option may have. */
export type OptionTypes<Options> = Record<keyof Options, string[]>;

export const CORE_OPTION_TYPES: OptionTypes<BuiltLocatorOptions> = {
  cwd: ['string', 'object'],
  env: ['object'],
  services: ['object'],
  base: ['function'],
  around: ['function'],
};

/**
 * Refuses unknown options and wrong types, so that a misspelt `allow` does not allow everything.
 * `example` shows the form of the options to someone who passed something else.
 */
export function checkOptions(options: unknown, optionTypes: Record<string, string[]>, example: string): void {
  const invalid = (reason: string) =>
    createError('CONFIG_INVALID', reason, { at: { label: 'createLocator()' } });
  if (!isObject(options) || options instanceof URL) {
    throw invalid(`takes an object such as ${example}, but got ${describeValue(options)}.`);
  }
  const known = new Map(Object.entries(optionTypes));
  for (const [name, value] of Object.entries(options)) {
    const types = known.get(name);
    if (!types) throw invalid(`unknown option ${quote(name)}.${didYouMean(name, known.keys(), 'There are')}`);
    const type = Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value;
    if (value === undefined || types.includes(type)) continue;
    throw invalid(
      `the option ${name} must be of type ${types.join(' or ')}, but is ${describeValue(value)}.`,
    );
  }
}

/** Warns of a key in the `services` option that looks misspelt, since the real service would be used instead of the mock. */
export function warnOfMisspeltServices(provided: Iterable<string>, catalog: Catalog): void {
  const unknown = [...provided].filter((key) => !catalog.services.get(key));
  const names = unknown.length > 0 ? catalog.serviceNames() : [];
  for (const key of unknown) {
    const advice = names.includes(key) ? '' : didYouMean(key, names);
    if (advice) emitWarning(`the services option has ${quote(key)}, which the config never names.${advice}`);
  }
}
