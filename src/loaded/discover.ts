import { basename, parse } from 'node:path';
import type { Discovered } from '../config/compose.js';
import { readRawEntry } from '../config/raw-entry.js';
import { ResolvedEntry } from '../config/resolved-entry.js';
import { explainWrongBase, extendsBase, extendsNamesake } from '../core/load-export.js';
import { isReportBase, Report } from '../core/report.js';
import type { BaseClass } from '../core/types.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createError, rethrowUnlessLocatorError } from '../errors/problem.js';
import type { LoadedModule, ModuleLoader } from '../modules/loader.js';
import type { Environment } from '../params/variables.js';
import { type Located, locate, type Source } from '../parse/source.js';
import { mapConcurrently } from '../util/promises.js';
import { selectDiscoverFiles } from './globs.js';
import { importEntryModule } from './modules.js';

/**
 * A class that a file exports under `name`. The location of `specifier` is that of the glob that matched the
 * file.
 */
interface Candidate {
  value: { name: string; prototype: object };
  name: string;
  module: LoadedModule;
  specifier: Located<string>;
}

/**
 * Ranks the exports of one class, the lowest being best. It prefers the class's own file to an index, and its
 * own name to an alias.
 */
function rankCandidate({ value, name, specifier }: Candidate): number {
  const inIndex = basename(specifier.value).startsWith('index.');
  return (inIndex ? 2 : 0) + (name === value.name ? 0 : 1);
}

function getCandidateKey({ value, name, specifier }: Candidate): string {
  if (name !== 'default') return name;
  return /^_?(?:default(?:_\d+)?)?$/.test(value.name) ? parse(specifier.value).name : value.name;
}

/** Imports the files that `discover` names and makes an entry of each concrete subclass of the base. */
export async function discoverReports(
  sources: readonly Source[],
  env: Environment,
  loader: ModuleLoader,
  loadBases: (module: LoadedModule) => Promise<BaseClass[]>,
): Promise<Discovered> {
  const errors: LocatorError[] = [];
  const recordError = (error: unknown): never[] => {
    if (!errors.some(({ message }) => message === rethrowUnlessLocatorError(error).message))
      errors.push(rethrowUnlessLocatorError(error));
    return [];
  };

  async function candidatesIn(specifier: Located<string>): Promise<Candidate[]> {
    const module = await importEntryModule(
      new ResolvedEntry(readRawEntry({ kind: 'discover', key: undefined }, specifier), env),
      loader,
      env,
    );
    const configured = await loadBases(module);
    const bases = configured.length > 0 ? configured : [Report];
    const found = module.exports.names.flatMap((name) => {
      const value = module.exports.get(name);
      if (typeof value !== 'function' || !value.prototype) return [];
      const { prototype } = value;
      if (bases.some((base) => base.prototype === prototype) || isReportBase(prototype)) return [];
      if (extendsBase(prototype, bases)) {
        const isAbstract = bases.some((base) => isReportBase(base.prototype)) && !('generate' in prototype);
        return isAbstract ? [] : { value, name, module, specifier };
      }
      // A subclass of a second copy of the base would otherwise be skipped silently.
      const mismatch =
        extendsNamesake(Object.getPrototypeOf(prototype), bases) && explainWrongBase(prototype, bases);
      if (mismatch)
        throw createError('EXPORT_INVALID', `${value.name} ${mismatch}`, { at: locate(specifier), env });
      return [];
    });
    if (found.length === 0) loader.noteLackOfReports(module);
    return found;
  }

  const files: Located<string>[] = [];
  for (const source of sources) {
    const select = async () => (await selectDiscoverFiles(source, env, errors)).included.values();
    files.push(...(await select().catch(recordError)));
  }
  const outcomes = await mapConcurrently(files, (file) =>
    candidatesIn(file).catch(rethrowUnlessLocatorError),
  );
  const candidates = outcomes.flatMap((outcome) => (Array.isArray(outcome) ? outcome : recordError(outcome)));

  const transpiled = new Set(
    candidates.flatMap(({ module, value }) => (module.transpiledViewOf ? value.name : [])),
  );
  const byClass = new Map<unknown, Candidate>();
  for (const candidate of candidates) {
    // An index that we compiled re-exports our copy of a class that may have loaded natively too.
    const mayHaveTwoCopies = transpiled.has(candidate.value.name);
    const identity = mayHaveTwoCopies
      ? (await loader.asTranspiled(candidate.module)).get(candidate.name)
      : candidate.value;
    const rival = byClass.get(identity);
    if (!rival || rankCandidate(candidate) < rankCandidate(rival)) byClass.set(identity, candidate);
  }

  const rawEntries = [...byClass.values()].map((candidate) => {
    const { specifier, name } = candidate;
    const key = getCandidateKey(candidate);
    const raw = readRawEntry({ kind: 'report', key }, specifier);
    return { ...raw, key, fields: { ...raw.fields, export: { ...specifier, value: name } } };
  });
  return { entries: rawEntries, errors };
}
