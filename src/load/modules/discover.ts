import { basename, extname, join, parse, resolve } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { expected } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { shortPath } from '../../errors/wording.js';
import { type BasesFor, hasNamesake, isOfBase, requireBase } from '../../runtime/base.js';
import { mapLimited } from '../../runtime/promises.js';
import { isReportBase, Report } from '../../runtime/report.js';
import { loadModule } from '../../runtime/target.js';
import type { Environment } from '../../runtime/variables.js';
import type { Discovered } from '../compose/compose.js';
import { readEntry } from '../compose/draft.js';
import { baseDirOf, discreetBlame, topField } from '../compose/include.js';
import { fillText } from '../compose/templates.js';
import { look, suggestPath } from '../read/disk.js';
import { inside, type Placed, type Source } from '../read/source.js';
import type { Loaded, Loader } from './loader.js';
import { EXTENSIONS, specifierOf } from './resolve.js';

/** A class that a file exports under `name`. `specifier` stands at the glob that matched the file. */
interface Candidate {
  value: { name: string; prototype: object };
  name: string;
  module: Loaded;
  specifier: Placed<string>;
}

const isCode = (file: string) => EXTENSIONS.includes(extname(file)) && !/\.d\.[cm]?ts$/.test(file);

/** Leading steps that exist under exactly that name are no pattern, so `[2025]/` and `(old)/` can be folders. */
async function match(pattern: string, baseDir: string): Promise<{ files: string[]; missing?: string }> {
  const { root } = parse(pattern);
  const steps = pattern.slice(root.length).split(/[\\/]/);
  let cwd = resolve(baseDir, root);
  while (steps[0] !== undefined && look(join(cwd, steps[0]))) cwd = join(cwd, steps.shift() ?? '');
  if (look(cwd)?.isFile()) return { files: steps.length === 0 ? [cwd] : [] };
  if (!look(cwd) || (steps[0] && !isDynamicPattern(steps[0])))
    return { files: [], missing: join(cwd, steps[0] ?? '') };
  const files = await glob(steps.join('/') || '**', { cwd, ignore: ['**/node_modules/**'] });
  return { files: files.sort().map((file) => join(cwd, file)) };
}

/** The files that one config's globs select, each as a module specifier. */
async function specifiers(
  source: Source,
  env: Environment,
  errors: LocatorError[],
): Promise<Placed<string>[]> {
  const list = topField(source, 'discover');
  if (!list) return [];
  const baseDir = baseDirOf(source, undefined, env);
  const included = new Map<string, Placed<string>>();
  const excluded = new Set<string>();
  for (const [index, value] of list.value.entries()) {
    const place = inside(list, index, value);
    const pattern = fillText(place, undefined, env);
    const excludes = pattern.startsWith('!');
    const { files, missing } = await match(excludes ? pattern.slice(1) : pattern, baseDir);
    if (missing && !excludes) {
      const reason = `discover finds no ${shortPath(missing)}.${suggestPath(missing)}`;
      errors.push(discreetBlame(place, undefined, env)('MODULE_NOT_FOUND', reason));
    }
    for (const file of files) {
      const path = specifierOf(file, baseDir);
      if (excludes) excluded.add(file);
      else if (isCode(file)) included.set(file, { ...place, value: path.replaceAll('${', () => '$${') });
    }
  }
  return [...included].flatMap(([file, specifier]) => (excluded.has(file) ? [] : specifier));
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
  basesFor: BasesFor = async () => [Report],
): Promise<Discovered> {
  const errors: LocatorError[] = [];
  const keep = (error: unknown): never[] => {
    if (!errors.some(({ message }) => message === expected(error).message)) errors.push(expected(error));
    return [];
  };

  async function candidatesIn(specifier: Placed<string>): Promise<Candidate[]> {
    const module = await loadModule(readEntry({ kind: 'discover', key: undefined }, specifier), env, loader);
    const bases = await basesFor(module);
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
        requireBase(prototype, bases, value.name, discreetBlame(specifier, undefined, env));
      }
      return [];
    });
  }

  const files: Placed<string>[] = [];
  for (const source of sources) files.push(...(await specifiers(source, env, errors).catch(keep)));
  const outcomes = await mapLimited(files, (file) => candidatesIn(file).catch(expected));
  const candidates = outcomes.flatMap((outcome) => (Array.isArray(outcome) ? outcome : keep(outcome)));

  const transpiled = new Set(
    candidates.flatMap(({ module, value }) => (module.transpiled ? value.name : [])),
  );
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

  const entries = [...byClass.values()].map((candidate) => {
    const { specifier, name } = candidate;
    const key = keyOf(candidate);
    const entry = readEntry({ kind: 'report', key }, specifier);
    return { ...entry, key, fields: { ...entry.fields, export: { ...specifier, value: name } } };
  });
  return { entries, errors };
}
