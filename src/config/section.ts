// Reads a map of entries, such as `reports` or one variant, and works out which keys it has.

import type { LocatorError } from '../errors/locator-error.js';
import { createError, formatPosition, type Subject } from '../errors/problem.js';
import { LIMITS, TOO_MANY_KEYS } from '../parse/limits.js';
import { type Located, locate, locateChild, type SourceLocation } from '../parse/source.js';
import type { KeyLayers } from './extends.js';
import { expandMatrix } from './matrix.js';
import { overlay, type RawEntry, readRawEntry } from './raw-entry.js';
import type { ReportConfig, ServiceConfig } from './types.js';

export type KeyedEntry = RawEntry & { key: string };

/** One map of entries, as one file has it. */
export type WrittenMap = Located<Readonly<Record<string, ReportConfig | ServiceConfig | string>>>;

export interface ExpandedSection {
  layers: Map<string, KeyLayers>;
  /** The keys that each matrix yields, by its key as that is written. */
  keysByMatrix: Map<string, string[]>;
}

/** Holds a config to its limit of keys. */
export class KeyCounter {
  #count = 0;

  add(count: number, location: SourceLocation): void {
    this.#count += count;
    if (this.#count > LIMITS.keys)
      throw createError('LIMIT_EXCEEDED', TOO_MANY_KEYS, { at: locate(location) });
  }
}

/** Reads entries under their keys as written. Later maps are laid over earlier ones. */
export function readWrittenEntries(
  maps: readonly WrittenMap[],
  { kind, variant }: Omit<Subject, 'key'>,
): KeyedEntry[] {
  const entries = new Map<string, RawEntry>();
  for (const map of maps) {
    for (const key of Object.keys(map.value)) {
      const written = locateChild(map, key, map.value[key] as ReportConfig | string);
      entries.set(key, overlay(entries.get(key), readRawEntry({ kind, key, variant }, written)));
    }
  }
  return [...entries.values()] as KeyedEntry[];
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

/** Gives each key its entries: one that `discover` or a matrix has generated, one that was written out, or both. */
export function expandSection(
  written: readonly KeyedEntry[],
  discovered: readonly KeyedEntry[],
  counter: KeyCounter,
): ExpandedSection {
  const section: ExpandedSection = { layers: new Map(), keysByMatrix: new Map() };
  function add(entry: KeyedEntry, layer: keyof KeyLayers): string {
    const layers = section.layers.get(entry.key) ?? {};
    if (layers[layer]) throw duplicateKeyError(layers[layer], entry);
    if (!section.layers.has(entry.key)) counter.add(1, entry.location);
    layers[layer] = entry;
    section.layers.set(entry.key, layers);
    return entry.key;
  }
  for (const entry of discovered) add(entry, 'generated');
  for (const template of written) {
    if (template.fields.matrix) {
      section.keysByMatrix.set(
        template.key,
        Array.from(expandMatrix(template), (entry) => add(entry, 'generated')),
      );
    } else if (template.key.includes('${')) {
      // Without a matrix, this turns `$${` into `${`, and refuses a variable.
      for (const entry of expandMatrix(template)) add(entry, 'written');
    } else add(template, 'written');
  }
  return section;
}
