import type { LocatorError } from '../errors/locator-error.js';
import type { Environment } from '../params/variables.js';
import type { Source } from '../parse/source.js';
import { applyInheritance } from './extends.js';
import { findTopField, getTopField } from './include.js';
import { type RawEntry, readRawEntry } from './raw-entry.js';
import { expandSection, KeyCounter, type KeyedEntry, readWrittenEntries } from './section.js';
import { type ComposedVariants, readVariants } from './variants.js';

/** The entries that `discover` found, and an error for each file that it could not load. */
export interface Discovered {
  entries: KeyedEntry[];
  errors: LocatorError[];
}

/** All entries of a config by key, including the abstract ones. */
export interface ComposedConfig {
  reports: Map<string, RawEntry>;
  services: Map<string, RawEntry>;
  variants: ComposedVariants | undefined;
}

/** Reads the `base` of the highest layer that sets one. */
export function readBaseEntry(sources: readonly Source[]): RawEntry | undefined {
  const base = findTopField(sources, 'base');
  return base && readRawEntry({ kind: 'base', key: undefined }, base);
}

/** Turns config files, the lowest layer first, into complete entries. It runs none of the user's code. */
export function composeConfig(
  sources: readonly Source[],
  discovered: Discovered,
  env: Environment,
): ComposedConfig {
  const counter = new KeyCounter();
  const readSection = (kind: 'report' | 'service', found: Discovered['entries']) => {
    const maps = sources.flatMap((source) => getTopField(source, `${kind}s`) ?? []);
    return expandSection(readWrittenEntries(maps, { kind }), found, counter);
  };
  const discoverFailed = discovered.errors.length > 0;
  const section = readSection('report', discovered.entries);
  const reports = applyInheritance(section.layers, env, discoverFailed);
  const services = applyInheritance(readSection('service', []).layers, env, false);
  return {
    reports,
    services,
    variants: readVariants(sources, { ...section, reports, discoverFailed }, env, counter),
  };
}
