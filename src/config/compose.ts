import type { LocatorError } from '../errors/locator-error.js';
import { createError, formatPosition } from '../errors/problem.js';
import type { Environment } from '../params/variables.js';
import { LIMITS, TOO_MANY_KEYS } from '../parse/limits.js';
import { locate, locateChild, type Source } from '../parse/source.js';
import { applyInheritance, type KeyLayers } from './extends.js';
import { getTopField } from './include.js';
import { expandMatrix } from './matrix.js';
import { overlay, type RawEntry, readRawEntry } from './raw-entry.js';
import type { ReportConfig, ServiceConfig } from './types.js';

/** The entries that `discover` found, and an error for each file that it could not load. */
export interface Discovered {
  entries: (RawEntry & { key: string })[];
  errors: LocatorError[];
}

/** All entries of a config by key, including the abstract ones. */
export interface ComposedConfig {
  reports: Map<string, RawEntry>;
  services: Map<string, RawEntry>;
}

/** Reads the `base` of the highest layer that sets one. */
export function readBaseEntry(sources: readonly Source[]): RawEntry | undefined {
  const base = sources.map((source) => getTopField(source, 'base')).findLast(Boolean);
  return base && readRawEntry({ kind: 'base', key: undefined }, base);
}

/** Reads the entries of one section, under their keys as written. Later files are laid over earlier ones. */
function readWrittenEntries(sources: readonly Source[], kind: 'report' | 'service'): Iterable<RawEntry> {
  const entries = new Map<string, RawEntry>();
  for (const source of sources) {
    const section = getTopField(source, `${kind}s`);
    if (!section) continue;
    for (const key of Object.keys(section.value)) {
      const value = section.value[key] as ReportConfig | ServiceConfig | string;
      entries.set(
        key,
        overlay(entries.get(key), readRawEntry({ kind, key }, locateChild(section, key, value))),
      );
    }
  }
  return entries.values();
}

function duplicateKeyError(first: RawEntry, second: RawEntry): LocatorError {
  const origin = ({ fields, location }: RawEntry) =>
    fields.matrix ? `the matrix at ${formatPosition(locate(location))}` : fields.module?.value;
  const reason =
    first.fields.matrix && first.location === second.location
      ? 'the matrix yields this key twice. Use each of its names in the key, and list each value once.'
      : `this key is generated twice, by ${origin(first)} and by ${origin(second)}. Rename or exclude one.`;
  return createError('CONFIG_INVALID', reason, { at: locate(second.location), subject: second });
}

/** Turns config files, the lowest layer first, into complete entries. It runs none of the user's code. */
export function composeConfig(
  sources: readonly Source[],
  discovered: Discovered,
  env: Environment,
): ComposedConfig {
  let keyCount = 0;

  function composeSection(kind: 'report' | 'service', found: Discovered): Map<string, RawEntry> {
    const all = new Map<string, KeyLayers>();
    const add = (entry: RawEntry & { key: string }, layer: keyof KeyLayers) => {
      const layers = all.get(entry.key) ?? {};
      if (layers[layer]) throw duplicateKeyError(layers[layer], entry);
      if (!all.has(entry.key) && ++keyCount > LIMITS.keys) {
        throw createError('LIMIT_EXCEEDED', TOO_MANY_KEYS, { at: locate(entry.location) });
      }
      layers[layer] = entry;
      all.set(entry.key, layers);
    };
    for (const entry of found.entries) add(entry, 'generated');
    for (const template of readWrittenEntries(sources, kind)) {
      const layer = template.fields.matrix ? 'generated' : 'written';
      if (layer === 'written' && !template.key?.includes('${'))
        add(template as RawEntry & { key: string }, layer);
      else for (const entry of expandMatrix(template)) add(entry, layer);
    }
    return applyInheritance(all, env, found.errors.length > 0);
  }

  return {
    reports: composeSection('report', discovered),
    services: composeSection('service', { entries: [], errors: [] }),
  };
}
