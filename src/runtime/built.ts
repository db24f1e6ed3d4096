// `report-locator/runtime`: turns what `report-locator build` wrote back into a Catalog. Every release must go on
// reading every format that an earlier one wrote.
import { blameAt, fault, type Position } from '../errors/fault.js';
import { messageOf } from '../errors/wording.js';
import type { Catalog, Entries, Entry, Summary } from './catalog.js';
import { decode, fingerprint, type Tagged } from './codec.js';
import { type Checks, validatorOf } from './compiled.js';
import { Core } from './core.js';
import { importedExports } from './exports.js';
import { checkOptions, OPTION_TYPES } from './options.js';
import { loadFailure, staticOf, type Target } from './target.js';
import type { BuiltLocator, BuiltLocatorOptions } from './types.js';
import { copyData, isPlain } from './values.js';
import { type Env, Environment, Folder, type Part, Template } from './variables.js';

export const FORMAT = 1;

const BUILD_AGAIN = 'Run "report-locator build" again.';

type Importer = () => Promise<unknown>;

/** An encoded `BuiltEntry` and the import of its module; or an encoded `BuiltSummary`. */
type Stored = readonly [data: string, importer?: Importer];

/** An abstract entry has only the key. */
type Row = readonly [key: string, stored?: Stored];

/** The data of a generated module. Paths start at the package root. */
export interface Built {
  format: number;
  /** The config files, the main one first. Positions name them by their index. */
  files: readonly string[];
  serviceNames: readonly string[];
  base?: Stored;
  services: readonly Row[];
  reports: readonly Row[];
  chunks: readonly (() => Promise<Chunk>)[];
}

/** A file that is imported when a key needs something of it. */
interface Chunk {
  validators: readonly (readonly [data: string, checks: () => Checks])[];
  entries: readonly Stored[];
}

export type InChunk = [chunk: number, index: number];

interface BuiltSummary extends Summary {
  /** Unset if this is the whole entry. */
  whole?: InChunk;
}

export interface BuiltEntry extends Entry {
  importer: Importer;
  moduleAt: Position;
  /** The module's `default` is a CommonJS `module.exports`. */
  commonJs?: boolean | undefined;
  validators: InChunk[];
  /** The fingerprint of the export's static `schema`, if it had one. */
  staticSchema?: string | undefined;
}

/** Node's process object, where the host has one. */
export interface Host {
  env?: Env;
  cwd?(): string;
  emitWarning?(message: string, type: string): void;
}

export function staticFingerprint(target: Target): string | undefined {
  const schema = staticOf(target, 'schema');
  try {
    return isPlain(schema) ? fingerprint(copyData(schema)) : undefined;
  } catch {
    // No build takes a schema that refers to itself, so this matches none.
    return 'circular';
  }
}

/** `path`, which has forward slashes, laid on `base`. */
function joinPath(base: string, path: string): string {
  const isWindows = /^(?:[a-z]:|\\\\)/i.test(base);
  const steps = base.replace(/[\\/]+$/, '').split(isWindows ? /[\\/]/ : '/');
  for (const step of path.split('/')) {
    if (step === '..' && steps.length > 1 && steps.at(-1) !== '..') steps.pop();
    else if (step !== '' && step !== '.') steps.push(step);
  }
  return steps.join(isWindows ? '\\' : '/') || '/';
}

function workingFolder(host: Host | undefined): string {
  try {
    return host?.cwd?.() ?? '.';
  } catch {
    // Next's edge runtime has the function only to refuse it.
    return '.';
  }
}

function rootFolder(cwd: string | URL = '.', host: Host | undefined): string {
  const text = String(cwd);
  const path = text.startsWith('file:')
    ? decodeURIComponent(new URL(text).pathname).replace(/^\/(?=\w:)/, '')
    : text;
  const isAbsolute = /^(?:[\\/]|[a-z]:)/i.test(path);
  return isAbsolute ? path : joinPath(workingFolder(host), path.replaceAll('\\', '/'));
}

function entriesOf(rows: readonly Row[], open: (stored: Stored, key: string) => Entry): Entries<Entry> {
  const stored = new Map(rows as Iterable<[string, Stored | undefined]>);
  const opened = new Map<string, Entry>();
  return {
    keys: () => rows.flatMap(([key, found]) => (found ? key : [])),
    get(key) {
      const found = stored.get(key);
      if (found && !opened.has(key)) opened.set(key, open(found, key));
      return opened.get(key);
    },
    isAbstract: (key) => stored.has(key) && !stored.get(key),
  };
}

function catalogOf(built: Built, options: BuiltLocatorOptions, host: Host | undefined): Catalog {
  const env = new Environment(options.env ?? host?.env ?? {});
  const root = rootFolder(options.cwd, host);
  const read = <T>(json: string): T => decode(json, revive);
  const open = ([data, importer]: Stored, kind: Entry['kind'], key?: string) =>
    ({ ...read<object>(data), kind, key, importer }) as BuiltEntry;
  function revive(...[tag, text]: Tagged): unknown {
    if (tag === 'f') return new Folder(joinPath(root, text));
    if (tag === 't') return new Template(...read<[string, Part[]]>(text));
    if (tag === 'l') return { label: text };
    const [file = 0, line, column] = text.split(':').map(Number);
    return { file: built.files[file], line, column };
  }

  return {
    reports: entriesOf(built.reports, (stored, key) => open(stored, 'report', key)),
    services: entriesOf(built.services, (stored, key) => open(stored, 'service', key)),
    base: built.base && open(built.base, 'base'),
    files: built.files,
    at: { file: built.files[0] },
    skipped: [],
    env,
    serviceNames: () => built.serviceNames,
    async entry(report: BuiltSummary) {
      if (!report.whole) return report as Entry;
      const [chunk, index] = report.whole;
      try {
        return open((await built.chunks[chunk]?.())?.entries[index] as Stored, 'report', report.key);
      } catch (error) {
        const reason = `its built entry does not load: ${messageOf(error)}. ${BUILD_AGAIN}`;
        throw blameAt(report.at, report)('CONFIG_INVALID', reason, error);
      }
    },
    async module(entry: BuiltEntry) {
      try {
        const namespace = await entry.importer();
        // The app may have been compiled to CommonJS after the build.
        return {
          exports: importedExports(namespace, (inner) => entry.commonJs || Boolean(inner.__esModule)),
        };
      } catch (error) {
        throw loadFailure(entry.module ?? '', error, env.blameAt(entry.moduleAt, entry));
      }
    },
    async validators(entry: BuiltEntry, target) {
      const stale = (what: string, cause?: unknown) =>
        blameAt(entry.exportAt, entry)('SCHEMA_INVALID', `${what}. ${BUILD_AGAIN}`, cause);
      if (staticFingerprint(target) !== entry.staticSchema) {
        throw stale(`${target.name}.schema is not the one that was built`);
      }
      const validators = [];
      for (const [chunk, index] of entry.validators) {
        try {
          const [data, checks] = (await built.chunks[chunk]?.())?.validators[index] ?? [];
          validators.push(validatorOf(data as string, (checks as () => Checks)()));
        } catch (error) {
          throw stale(`its built validator does not load: ${messageOf(error)}`, error);
        }
      }
      return validators;
    },
    warn: (message) =>
      host?.emitWarning ? host.emitWarning(message, 'ReportLocatorWarning') : console.warn(message),
  };
}

/** What the `createLocator` of a generated module calls. */
export async function fromBuilt(
  built: Built,
  options: BuiltLocatorOptions = {},
  host?: Host,
): Promise<BuiltLocator> {
  if (built.format !== FORMAT) {
    const advice = 'Update report-locator, or run "report-locator build" again.';
    throw fault(
      'CONFIG_INVALID',
      `the catalogue was built in format ${built.format}, by a later release. ${advice}`,
    );
  }
  checkOptions(options, OPTION_TYPES, '{ services: { db } }');
  return new Core(catalogOf(built, options, host), options).locator;
}
