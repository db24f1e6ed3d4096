import { basename, parse } from 'node:path';
import { expected } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { hasNamesake, isOfBase, requireBase } from '../../runtime/base.js';
import { mapLimited } from '../../runtime/promises.js';
import { isReportBase, Report } from '../../runtime/report.js';
import type { BaseClass } from '../../runtime/types.js';
import type { Environment } from '../../runtime/variables.js';
import type { Discovered } from '../compose/compose.js';
import { readDraft } from '../compose/draft.js';
import { LazyPosition, type Placed, type Source } from '../read/source.js';
import { Settled } from '../settled.js';
import { specifiers } from './globs.js';
import type { Loaded, Loader } from './loader.js';

/** A class that a file exports under `name`. `specifier` stands at the glob that matched the file. */
interface Candidate {
  value: { name: string; prototype: object };
  name: string;
  module: Loaded;
  specifier: Placed<string>;
}

/** Of the exports of one class, the one in its own file and under its own name becomes the report. */
function rank({ value, name, specifier }: Candidate): number {
  const inIndex = basename(specifier.value).startsWith('index.');
  return (inIndex ? 2 : 0) + (name === value.name ? 0 : 1);
}

function keyOf({ value, name, specifier }: Candidate): string {
  if (name !== 'default') return name;
  return /^_?(?:default(?:_\d+)?)?$/.test(value.name) ? parse(specifier.value).name : value.name;
}

/** Imports the files that `discover` names and makes an entry of each concrete subclass of the base. */
export async function discover(
  sources: readonly Source[],
  env: Environment,
  loader: Loader,
  basesFor: (module: Loaded) => Promise<BaseClass[]>,
): Promise<Discovered> {
  const errors: LocatorError[] = [];
  const keep = (error: unknown): never[] => {
    if (!errors.some(({ message }) => message === expected(error).message)) errors.push(expected(error));
    return [];
  };

  async function candidatesIn(specifier: Placed<string>): Promise<Candidate[]> {
    const module = await loader.load(
      new Settled(readDraft({ kind: 'discover', key: undefined }, specifier), env),
      env,
    );
    const configured = await basesFor(module);
    const bases = configured.length > 0 ? configured : [Report];
    return module.exports.names.flatMap((name) => {
      const value = module.exports.get(name);
      if (typeof value !== 'function' || !value.prototype) return [];
      const { prototype } = value;
      if (bases.some((base) => base.prototype === prototype) || isReportBase(prototype)) return [];
      if (isOfBase(prototype, bases)) {
        const isAbstract = bases.some((base) => isReportBase(base.prototype)) && !('generate' in prototype);
        return isAbstract ? [] : { value, name, module, specifier };
      }
      // A subclass of a second copy of the base would otherwise go missing without a word.
      if (hasNamesake(Object.getPrototypeOf(prototype), bases)) {
        requireBase(prototype, bases, value.name, env.blameAt(new LazyPosition(specifier)));
      }
      return [];
    });
  }

  const files: Placed<string>[] = [];
  for (const source of sources) files.push(...(await specifiers(source, env, errors).catch(keep)));
  const outcomes = await mapLimited(files, (file) => candidatesIn(file).catch(expected));
  const candidates = outcomes.flatMap((outcome) => (Array.isArray(outcome) ? outcome : keep(outcome)));

  const transpiled = new Set(candidates.flatMap(({ module, value }) => (module.viewOf ? value.name : [])));
  const byClass = new Map<unknown, Candidate>();
  for (const candidate of candidates) {
    // An index that went through jiti re-exports jiti's copy of a class that may have loaded natively too.
    const doubled = transpiled.has(candidate.value.name);
    const identity = doubled
      ? (await loader.asTranspiled(candidate.module)).get(candidate.name)
      : candidate.value;
    const rival = byClass.get(identity);
    if (!rival || rank(candidate) < rank(rival)) byClass.set(identity, candidate);
  }

  const drafts = [...byClass.values()].map((candidate) => {
    const { specifier, name } = candidate;
    const key = keyOf(candidate);
    const draft = readDraft({ kind: 'report', key }, specifier);
    return { ...draft, key, fields: { ...draft.fields, export: { ...specifier, value: name } } };
  });
  return { drafts, errors };
}
