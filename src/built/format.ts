// The format of a built catalogue. Every release must go on reading every format that an earlier release
// wrote, so a field here may be added but never renamed or removed. test/built/formats/ has a frozen sample
// of each format.

import type { Catalog, Entry, EntrySummary } from '../core/catalog.js';
import type { LoadedExport } from '../core/exports.js';
import { getStatic } from '../core/load-export.js';
import type { Position } from '../errors/problem.js';
import type { CheckFunctions } from '../json-schema/validator.js';
import type { CopierFactory } from '../params/builder.js';
import { deepCopy } from '../util/copy.js';
import { fingerprint } from '../util/tagged-json.js';
import { isPlainObject } from '../util/values.js';

/**
 * Format 2 has variants, lists in `module` and `inject`, `$context`, `...params`, `currency` and totals, which a runtime
 * of format 1 would pass over or misread. A catalogue that has none of them is still written in format 1.
 */
export const BUILT_FORMATS = [1, 2];

type Importer = () => Promise<unknown>;

/** Either an encoded `BuiltEntry` with the import of its module, or an encoded `BuiltSummary` alone. */
export type StoredEntry = readonly [data: string, importer?: Importer];

/** A key and its entry. The row of an abstract entry has only the key. */
export type StoredRow = readonly [key: string, stored?: StoredEntry];

/** `reports` is the JSON of a list of `[key, ChunkAddress]`, so that a start does not pay for the variants that it never uses. */
export interface StoredVariants {
  /** The encoded `variantBy`. */
  by: string;
  rows: readonly (readonly [variant: string, reports: string])[];
}

/** The data of a generated module. Paths start at the package root. */
export interface BuiltData {
  format: number;
  /** The config files, the main one first. Positions name them by their index. */
  files: readonly string[];
  serviceNames: readonly string[];
  base?: StoredEntry;
  services: readonly StoredRow[];
  reports: readonly StoredRow[];
  variants?: StoredVariants;
  chunks: readonly (() => Promise<BuiltChunk>)[];
  /** The functions that copy params, by the JSON of their list of names. */
  copiers?: Readonly<Record<string, CopierFactory>>;
  defaultOptions?: Catalog['defaultOptions'];
  /** The validator of `schemas.context`, and its encoded position. */
  contextSchema?: readonly [validator: ChunkAddress, at: string];
}

/**
 * A file beside the generated module, which is imported when a key needs one of its validators or entries.
 */
interface BuiltChunk {
  validators: readonly (readonly [data: string, checks: () => CheckFunctions])[];
  entries: readonly StoredEntry[];
}

export type ChunkAddress = [chunk: number, index: number];

export interface BuiltSummary extends EntrySummary {
  /** Where the whole entry is stored. It is not set if this object is the whole entry. */
  whole?: ChunkAddress;
}

export interface BuiltEntry extends Entry {
  importer: Importer;
  moduleAt: Position;
  /** The module's `default` is a CommonJS `module.exports`. */
  commonJs?: boolean | undefined;
  validators: ChunkAddress[];
  /** For each validator, where each of its defaults was written. */
  defaultsAt?: (Position | undefined)[][] | undefined;
  /** The fingerprint of the export's static `schema`, if it had one. */
  staticSchema?: string | undefined;
}

/** Hashes the export's `static schema`, so that the app can tell if it has changed since the build. */
export function fingerprintStaticSchema(exported: LoadedExport): string | undefined {
  const schema = getStatic(exported, 'schema');
  try {
    return isPlainObject(schema) ? fingerprint(deepCopy(schema)) : undefined;
  } catch {
    // `build` refuses a schema that refers to itself, so this result matches no stored fingerprint.
    return 'circular';
  }
}
