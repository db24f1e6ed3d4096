// Turns the data that `report-locator build` wrote back into a Catalog.

import type { Catalog, ConfiguredName, Entry, EntryMap, Variants } from '../core/catalog.js';
import { fromNamespace } from '../core/exports.js';
import { moduleFailedError } from '../core/load-export.js';
import type { BuiltLocatorOptions } from '../core/types.js';
import { createError, type ErrorSite, type Position, type Subject } from '../errors/problem.js';
import { getMessage } from '../errors/wording.js';
import { assembleValidator, type CheckFunctions, type Validator } from '../json-schema/validator.js';
import { ConfigDir, Environment, Template, type TemplatePart } from '../params/variables.js';
import { decodeTaggedJson, type TaggedValue } from '../util/tagged-json.js';
import {
  type BuiltData,
  type BuiltEntry,
  type BuiltSummary,
  type ChunkAddress,
  fingerprintStaticSchema,
  type StoredEntry,
  type StoredRow,
  type StoredVariants,
} from './format.js';
import { getPackageRoot, type HostProcess, joinPath } from './host.js';

const BUILD_AGAIN = 'Run "report-locator build" again.';

/** A build removes the chunks of the one before it, which an app that is still running may not have imported yet. */
const RESTART_OR_BUILD =
  'If the catalogue has been built again since this app started, restart the app; preload() at start prevents this. ' +
  'Otherwise run "report-locator build" again.';

function toEntryMap(
  rows: readonly StoredRow[],
  decodeEntry: (stored: StoredEntry, key: string) => Entry,
): EntryMap<Entry> {
  const stored = new Map(rows as Iterable<[string, StoredEntry | undefined]>);
  const decoded = new Map<string, Entry>();
  return {
    keys: () => rows.filter((row) => row[1]).map((row) => row[0]),
    get(key) {
      const found = stored.get(key);
      if (found && !decoded.has(key)) decoded.set(key, decodeEntry(found, key));
      return decoded.get(key);
    },
    isAbstract: (key) => stored.has(key) && !stored.get(key),
  };
}

function toVariants({ rows }: StoredVariants, by: ConfiguredName, standard: EntryMap): Variants {
  const stored = new Map(rows);
  const decoded = new Map<string, Map<string, BuiltSummary>>();
  function decodeReports(variant: string): Map<string, BuiltSummary> | undefined {
    const json = stored.get(variant);
    if (json === undefined) return undefined;
    const reports = new Map<string, BuiltSummary>();
    for (const [key, whole] of JSON.parse(json) as [string, ChunkAddress][]) {
      const { at, meta } = standard.get(key) as BuiltSummary;
      reports.set(key, { kind: 'report', key, variant, at, meta, whole });
    }
    decoded.set(variant, reports);
    return reports;
  }
  return {
    by,
    names: () => [...stored.keys()],
    getReports: (variant) => decoded.get(variant) ?? decodeReports(variant),
  };
}

export async function toCatalog(
  built: BuiltData,
  options: BuiltLocatorOptions,
  host: HostProcess | undefined,
): Promise<Catalog> {
  const env = new Environment(options.env ?? host?.env ?? {});
  const root = getPackageRoot(options.cwd, host);
  const decode = <T>(json: string): T => decodeTaggedJson(json, decodeTag);
  const decodeEntry = ([data, importer]: StoredEntry, { kind, key, variant }: Subject) =>
    ({ ...decode<object>(data), kind, key, variant, importer }) as BuiltEntry;
  function decodeTag(...[tag, text]: TaggedValue): unknown {
    if (tag === 'f') return new ConfigDir(joinPath(root, text));
    if (tag === 't') return new Template(...decode<[string, TemplatePart[]]>(text));
    if (tag === 'l') return { label: text };
    if (tag === 's') return decode<Position>(text);
    const [file = 0, line, column] = text.split(':').map(Number);
    return { file: built.files[file], line, column };
  }

  async function loadValidator([chunk, index]: ChunkAddress, site: ErrorSite): Promise<Validator> {
    try {
      const [data, checks] = (await built.chunks[chunk]?.())?.validators[index] ?? [];
      return assembleValidator(data as string, (checks as () => CheckFunctions)());
    } catch (cause) {
      const reason = `its built validator does not load: ${getMessage(cause)}. ${RESTART_OR_BUILD}`;
      throw createError('SCHEMA_INVALID', reason, { ...site, cause });
    }
  }

  async function loadContextSchema([address, encodedAt]: NonNullable<BuiltData['contextSchema']>) {
    const at = decode<Position>(encodedAt);
    return {
      at,
      validator: await loadValidator(address, { at, subject: { kind: 'schemas.context', key: undefined } }),
    };
  }

  const reports = toEntryMap(built.reports, (stored, key) => decodeEntry(stored, { kind: 'report', key }));
  return {
    reports,
    variants: built.variants && toVariants(built.variants, decode(built.variants.by), reports),
    services: toEntryMap(built.services, (stored, key) => decodeEntry(stored, { kind: 'service', key })),
    base: built.base && decodeEntry(built.base, { kind: 'base', key: undefined }),
    files: built.files,
    at: { file: built.files[0] },
    discoverErrors: [],
    env,
    defaultOptions: built.defaultOptions ?? {},
    contextSchema: built.contextSchema && (await loadContextSchema(built.contextSchema)),
    serviceNames: () => built.serviceNames,
    compileCopier: (original) =>
      built.copiers?.[JSON.stringify(Object.keys(original))]?.(...Object.values(original)),
    async loadEntry(report: BuiltSummary) {
      if (!report.whole) return report as Entry;
      const [chunk, index] = report.whole;
      try {
        return decodeEntry((await built.chunks[chunk]?.())?.entries[index] as StoredEntry, report);
      } catch (error) {
        const reason = `its built entry does not load: ${getMessage(error)}. ${RESTART_OR_BUILD}`;
        throw createError('CONFIG_INVALID', reason, { at: report.at, subject: report, cause: error });
      }
    },
    async importModule(entry: BuiltEntry) {
      try {
        const namespace = await entry.importer();
        // The app may have been compiled to CommonJS after the build.
        return {
          exports: fromNamespace(namespace, (inner) => entry.commonJs || Boolean(inner.__esModule)),
        };
      } catch (error) {
        throw moduleFailedError(entry.module ?? '', error, { at: entry.moduleAt, subject: entry, env });
      }
    },
    async loadValidators(entry: BuiltEntry, exported) {
      const site = { at: entry.exportAt, subject: entry };
      if (fingerprintStaticSchema(exported) !== entry.staticSchema) {
        const reason = `${exported.name}.schema is not the one that was built. ${BUILD_AGAIN}`;
        throw createError('SCHEMA_INVALID', reason, site);
      }
      const validators = [];
      for (const [position, address] of entry.validators.entries()) {
        const locateDefault = (number: number) => entry.defaultsAt?.[position]?.[number];
        validators.push({ ...(await loadValidator(address, site)), locateDefault });
      }
      return validators;
    },
  };
}
