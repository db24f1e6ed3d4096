import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { LoadedExport } from '../core/exports.js';
import { loadExport } from '../core/load-export.js';
import { rethrowUnlessLocatorError, throwIfAny } from '../errors/problem.js';
import type { Validator } from '../json-schema/validator.js';
import type { LoadedCatalog } from '../loaded/catalog.js';
import type { LoadedModule } from '../modules/loader.js';
import { statIfExists } from '../system/disk.js';
import { toSpecifier } from '../system/paths.js';
import { mapConcurrently } from '../util/promises.js';
import { groupBy } from '../util/values.js';

/**
 * Keeps linters and formatters away from a generated file. ESLint warns of a `disable` that suppresses nothing, so the
 * second line gives it something to suppress.
 */
export const LINTERS_OFF = `/* eslint-disable */
/* eslint max-lines: ["warn", 3] */
// biome-ignore-all lint: generated
// biome-ignore-all assist: generated
// biome-ignore-all format: generated`;

/**
 * Where the compiler finds the type of an export. `hasTypes` is false if the module may have no declarations.
 */
export interface TypeSource {
  from: string;
  path: string[];
  hasTypes: boolean;
}

interface KeyType {
  key: string;
  origin: TypeSource | undefined;
  /** The classes that variants put in its place. */
  variantOrigins: (TypeSource | undefined)[];
  positional: boolean;
  supplied: string[];
  /** The params that a caller may not pass: the injected and the `fixed` ones. */
  withheld: string[];
  fixed: string[];
}

/** Returns undefined if the export has no types, as with plain JavaScript. `dir` is the folder of the importing file. */
export function findTypeSource(
  entry: ResolvedEntry,
  { module, name }: LoadedExport,
  dir: string,
): TypeSource | undefined {
  const path = name.split('.');
  const specifier = entry.module ?? '';
  if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(path[0] ?? '')) return undefined;
  const { file, url, bare, exports } = module as LoadedModule;
  if (bare || url?.startsWith('node:')) return { from: specifier, path, hasTypes: false };
  if (file === undefined) return undefined;

  const isSource = /\.[cm]?tsx?$/.test(file);
  if (!isSource && !(/\.[cm]?js$/.test(file) && statIfExists(file.replace(/\.([cm]?)js$/, '.d.$1ts'))))
    return undefined;
  const from = toSpecifier(file, dir).replace(/\.([cm]?)tsx?$/, '.$1js');
  return { from, path, hasTypes: isSource && !exports.implicitDefault };
}

/** The app may run with another value, and so with another class. */
const isChosenByVariable = (entry: ResolvedEntry) =>
  `${entry.moduleCandidates.map((one) => entry.spell(one))} ${entry.export?.written}`
    .replaceAll('${configDir}', '')
    .includes('${');

interface ServiceType {
  key: string;
  origin: TypeSource;
  isReadyObject: boolean;
}

/** A service that has no types is left out. So is one that does not load, since the app may replace it by an option. */
async function getServiceTypes(
  entry: ResolvedEntry,
  catalog: LoadedCatalog,
  dir: string,
): Promise<ServiceType[]> {
  const exported = await loadExport(entry, catalog).catch((error) => void rethrowUnlessLocatorError(error));
  const origin = exported && !isChosenByVariable(entry) && findTypeSource(entry, exported, dir);
  return origin ? [{ key: entry.key ?? '', origin, isReadyObject: exported.usage === 'value' }] : [];
}

async function getKeyType(
  entry: ResolvedEntry,
  variants: readonly ResolvedEntry[],
  catalog: LoadedCatalog,
  dir: string,
): Promise<KeyType> {
  const findOrigin = async (one: ResolvedEntry) => {
    const loaded = await loadExport(one, catalog);
    return isChosenByVariable(one) ? undefined : findTypeSource(one, loaded, dir);
  };
  const exported = await loadExport(entry, catalog);
  const defaulted = listDefaultedParams(await catalog.loadValidators(entry, exported));
  return {
    key: entry.key ?? '',
    origin: await findOrigin(entry),
    variantOrigins: await mapConcurrently(variants, findOrigin),
    positional: Boolean(entry.positional),
    supplied: [...new Set([...Object.keys(entry.params), ...defaulted])].sort(),
    withheld: [...new Set([...Object.keys(entry.inject), ...(entry.fixed ?? [])])].sort(),
    fixed: entry.fixed ?? [],
  };
}

/** Keys of the same type share an alias, so the compiler's work grows with the classes rather than the keys. */
function printDeclarations(
  all: readonly KeyType[],
  services: readonly ServiceType[],
  ourModule: string,
): string {
  const imports = new Map<string, string>();
  const aliases = new Map<string, string>();
  const lines = { imports: [] as string[], aliases: [] as string[] };
  const literal = (text: string) => JSON.stringify(text);
  const union = (names: string[]) => names.map(literal).join(' | ') || 'never';

  function exportType({ from, path: [first, ...steps], hasTypes: sure }: TypeSource): string {
    const id = `${first} ${from}`;
    if (!imports.has(id)) {
      imports.set(id, `Export${imports.size + 1}`);
      if (!sure) lines.imports.push('// @ts-ignore: without declarations, the types fall back to loose ones');
      lines.imports.push(`import type { ${first} as ${imports.get(id)} } from ${literal(from)};`);
    }
    const type = `typeof ${imports.get(id)}`;
    return steps.length === 0 ? type : `(${type})${steps.map((step) => `[${literal(step)}]`).join('')}`;
  }

  const members = all.map(({ key, origin, variantOrigins, positional, supplied, withheld, fixed }) => {
    let type = origin
      ? `ReportOf<${exportType(origin)}, ${union(supplied)}, ${union(withheld)}>`
      : 'ReportOf<unknown>';
    if (origin && positional) type = `{ report: ReportOf<${exportType(origin)}>["report"]; params: object }`;
    // Where the params are any object, the fixed ones are still ruled out.
    if ((!origin || positional) && fixed.length > 0) {
      type = `{ report: (${type})["report"]; params: Record<string, unknown> & { [K in ${union(fixed)}]?: never } }`;
    }
    const origins = [origin, ...variantOrigins];
    const classes = new Set(
      origins.map((one) => (one ? `ReportOf<${exportType(one)}>["report"]` : 'unknown')),
    );
    // A caller is the same for all variants, so its params are those of the standard report.
    if (classes.size > 1) type = `{ report: ${[...classes].join(' | ')}; params: (${type})["params"] }`;
    if (!aliases.has(type)) {
      aliases.set(type, `Type${aliases.size + 1}`);
      if (origins.some((one) => one && !one.hasTypes && one.path.length > 1))
        lines.aliases.push('// @ts-ignore: as for its import');
      lines.aliases.push(`type ${aliases.get(type)} = ${type};`);
    }
    return `  ${literal(key)}: ${aliases.get(type)};`;
  });
  const serviceMembers = services.flatMap(({ key, origin, isReadyObject }) => {
    const type = `ReportOf<${isReadyObject ? '() => ' : ''}${exportType(origin)}>["report"]`;
    return [
      ...(!origin.hasTypes && origin.path.length > 1 ? ['  // @ts-ignore: as for its import'] : []),
      `  ${literal(key)}: ${type};`,
    ];
  });
  const ours =
    all.length + services.length > 0 ? [`import type { ReportOf } from ${literal(ourModule)};`] : [];
  return [
    ...ours,
    ...lines.imports,
    '',
    ...lines.aliases,
    '',
    'export interface Reports {',
    ...members,
    '}',
    '',
    'export interface Services {',
    ...serviceMembers,
    '}',
    '',
  ].join('\n');
}

/**
 * Returns the source of the interfaces `Reports` and `Services`, for a file in `dir` that imports our types `from` that
 * module. The same config always gives the same text.
 */
export async function generateDeclarations(
  catalog: LoadedCatalog,
  dir: string,
  from: string,
): Promise<string> {
  const entries = catalog.reports
    .keys()
    .sort()
    .map((key) => catalog.reports.get(key) as ResolvedEntry);
  const variants = groupBy(catalog.variants?.all() ?? [], ({ key }) => key);
  const all = await mapConcurrently(entries, (entry) =>
    getKeyType(entry, variants.get(entry.key) ?? [], catalog, dir).catch(rethrowUnlessLocatorError),
  );
  throwIfAny([...catalog.discoverErrors, ...all.filter((one) => one instanceof Error)]);
  const sorted = catalog.services.all().sort((a, b) => ((a.key as string) < (b.key as string) ? -1 : 1));
  const services = await mapConcurrently(sorted, (entry) => getServiceTypes(entry, catalog, dir));
  return printDeclarations(all as KeyType[], services.flat(), from);
}

/** Lists the params that always have a default, whatever else is given. */
export function listDefaultedParams(validators: readonly Validator[]): string[] {
  return validators.flatMap(({ rules: [root] }) => root?.defaults.map(([name]) => String(name)) ?? []);
}
