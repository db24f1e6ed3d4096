// For a call with a variant, the catalogue is what it would be if the variant's entries were written last in `reports`.
//
//   reports:  { sales: ./sales.ts, sales.eu: { extends: sales }, stock: ./stock.ts }
//   variants: { acme: { sales: ./acme.ts } }
//
// Acme changes `sales`, and with it `sales.eu`. Only those two are composed again, and not before a call needs them.

import type { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError, createError, throwIfAny } from '../errors/problem.js';
import { didYouMean } from '../errors/wording.js';
import type { Environment } from '../params/variables.js';
import { MAX_CONFIG_ERRORS } from '../parse/limits.js';
import { type Located, locate, locateChild, type Source } from '../parse/source.js';
import { getOrCompute } from '../util/values.js';
import { applyInheritance, type KeyLayers } from './extends.js';
import { findTopField, getTopField } from './include.js';
import { overlay, type RawEntry } from './raw-entry.js';
import {
  type ExpandedSection,
  expandSection,
  KeyCounter,
  readWrittenEntries,
  type WrittenMap,
} from './section.js';
import { fillVariables } from './templates.js';

/** The reports without any variant, before and after `extends` was applied. */
interface StandardReports extends ExpandedSection {
  reports: ReadonlyMap<string, RawEntry>;
  /** If `discover` failed on a file, a key that seems unknown may have been in it. */
  discoverFailed: boolean;
}

/** These differ from tenant to tenant, but a variant cannot set them. */
export const OPTIONS_OF_A_TENANT = ['currency', 'locale', 'timeZone'] as const;

/** A suggestion compares a key with every other, so only this many unknown keys get one. */
const MAX_SUGGESTED_KEYS = 50;

/** Lists, for each key, the keys that extend it. */
function listHeirs(layers: StandardReports['layers'], env: Environment): Map<unknown, string[]> {
  const heirs = new Map<unknown, string[]>();
  for (const [key, { generated, written }] of layers) {
    for (const entry of [generated, written]) {
      const field = entry?.fields.extends;
      const parent = field && catchLocatorError(() => fillVariables(field, entry, env));
      if (parent) getOrCompute(heirs, parent, () => []).push(key);
    }
  }
  return heirs;
}

export class ComposedVariants {
  readonly #heirs: Map<unknown, string[]>;

  constructor(
    readonly by: Located<string>,
    /** The map of each variant, in each file that has one. */
    readonly written: ReadonlyMap<string, readonly WrittenMap[]>,
    private readonly standard: StandardReports,
    private readonly env: Environment,
  ) {
    this.#heirs = listHeirs(standard.layers, env);
  }

  /** Returns the complete entries of the keys that a variant changes, including the abstract ones. */
  compose(variant: string): Map<string, RawEntry> {
    const { reports, discoverFailed } = this.standard;
    const entries = applyInheritance(this.#layOver(variant, []), this.env, discoverFailed, reports);
    for (const [key, entry] of entries) entries.set(key, { ...entry, variant });
    return entries;
  }

  /** Refuses unknown keys, and counts the changed ones. */
  checkKeys(counter: KeyCounter): void {
    const { layers, discoverFailed } = this.standard;
    const errors: LocatorError[] = [];
    for (const [variant, maps] of this.written) {
      const unknown: RawEntry[] = [];
      const changed = this.#findPlainKeys(maps) ?? this.#layOver(variant, unknown);
      counter.add(changed.size, maps[0] as WrittenMap);
      for (const entry of discoverFailed ? [] : unknown.slice(0, MAX_CONFIG_ERRORS - errors.length)) {
        const { key = '' } = entry;
        let advice = errors.length < MAX_SUGGESTED_KEYS ? didYouMean(key, layers.keys()) : '';
        if (OPTIONS_OF_A_TENANT.some((name) => name === key))
          advice = ` Give the tenant's ${key} as an option of the call.`;
        const reason = `no report has this key, and a variant cannot add one.${advice}`;
        errors.push(
          createError('CONFIG_INVALID', reason, { at: locate(entry.location, true), subject: entry }),
        );
      }
    }
    throwIfAny(errors);
  }

  /** Nearly every variant only names known keys. This finds what it changes without reading its entries, for a quick start. */
  #findPlainKeys(maps: readonly WrittenMap[]): Set<string> | undefined {
    const keys = new Set<string>();
    for (const { value: entries } of maps) {
      for (const key of Object.keys(entries)) {
        if (!this.standard.layers.has(key) || key.includes('${') || Object(entries[key]).matrix)
          return undefined;
        keys.add(key);
      }
    }
    return this.addHeirs(keys);
  }

  /** Adds the keys that extend one of `keys`, directly or not. */
  addHeirs(keys: Set<string>): Set<string> {
    // A set's iteration also visits what is added on the way.
    for (const key of keys) for (const heir of this.#heirs.get(key) ?? []) keys.add(heir);
    return keys;
  }

  /** Returns the layers of each key that the variant changes. An entry for any other key goes into `unknown`. */
  #layOver(variant: string, unknown: RawEntry[]): Map<string, KeyLayers> {
    const { layers, keysByMatrix } = this.standard;
    const changed = new Map<string, KeyLayers>();
    const getLayers = (key: string) => getOrCompute(changed, key, () => ({ ...layers.get(key) }));
    const entries = readWrittenEntries(this.written.get(variant) ?? [], { kind: 'report', variant });

    // An entry with the very key of a matrix, such as `tax.${matrix.state}`, is laid over that whole matrix.
    const isForMatrix = ({ key = '', fields }: RawEntry) => keysByMatrix.has(key) && !fields.matrix;
    for (const entry of entries.filter(isForMatrix)) {
      for (const key of keysByMatrix.get(entry.key) ?? [])
        getLayers(key).generated = overlay(getLayers(key).generated, { ...entry, key });
    }
    const own = expandSection(
      entries.filter((entry) => !isForMatrix(entry)),
      [],
      new KeyCounter(),
    );
    for (const [key, { generated, written }] of own.layers) {
      const entry = (written ? overlay(generated, written) : generated) as RawEntry;
      if (layers.has(key)) getLayers(key).written = overlay(getLayers(key).written, entry);
      else unknown.push(entry);
    }
    for (const key of this.addHeirs(new Set(changed.keys()))) getLayers(key);
    return changed;
  }
}

/** Returns undefined for a config that has neither `variantBy` nor `variants`. */
export function readVariants(
  sources: readonly Source[],
  standard: StandardReports,
  env: Environment,
  counter: KeyCounter,
): ComposedVariants | undefined {
  const by = findTopField(sources, 'variantBy');
  const written = new Map<string, WrittenMap[]>();
  for (const field of sources.flatMap((source) => getTopField(source, 'variants') ?? [])) {
    if (!by) {
      const reason =
        'variants needs variantBy, which names the field of the context that chooses one: "variantBy: tenant".';
      throw createError('CONFIG_INVALID', reason, { at: locate(field, true) });
    }
    for (const [variant, map] of Object.entries(field.value))
      if (map) getOrCompute(written, variant, () => []).push(locateChild(field, variant, map));
  }
  const variants = by && new ComposedVariants(by, written, standard, env);
  variants?.checkKeys(counter);
  return variants;
}
