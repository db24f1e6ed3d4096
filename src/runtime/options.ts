import { fault } from '../errors/fault.js';
import { describeValue, quote, suggest } from '../errors/wording.js';
import type { BuiltLocatorOptions } from './types.js';

export const OPTION_TYPES: Record<keyof BuiltLocatorOptions, string[]> = {
  cwd: ['string', 'object'],
  env: ['object'],
  services: ['object'],
  base: ['function'],
};

/** A misspelt `allow` must not mean "allow everything". `example` shows the form that the options take. */
export function checkOptions(options: unknown, optionTypes: Record<string, string[]>, example: string): void {
  const fail = (reason: string) => fault('CONFIG_INVALID', reason, { at: { label: 'createLocator()' } });
  if (typeof options !== 'object' || options === null || options instanceof URL) {
    throw fail(`takes an object such as ${example}, but got ${describeValue(options)}.`);
  }
  const known = new Map(Object.entries(optionTypes));
  for (const [name, value] of Object.entries(options)) {
    const types = known.get(name);
    if (!types) throw fail(`unknown option ${quote(name)}.${suggest(name, known.keys(), 'There are')}`);
    const type = Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value;
    if (value === undefined || types.includes(type)) continue;
    throw fail(`the option ${name} must be of type ${types.join(' or ')}, but is ${describeValue(value)}.`);
  }
}
