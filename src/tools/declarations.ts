import { expected, throwAll } from '../errors/fault.js';
import type { LoadedCatalog } from '../load/catalog.js';
import type { Loaded } from '../load/modules/loader.js';
import { look } from '../load/read/disk.js';
import { specifierOf } from '../load/read/paths.js';
import type { Settled } from '../load/settled.js';
import { mapLimited } from '../runtime/promises.js';
import { loadTarget, type Target } from '../runtime/target.js';
import { defaultedNames } from './values.js';

/** Where the compiler finds the type of an export. `sure` is false where there may be no declarations. */
interface Origin {
  from: string;
  path: string[];
  sure: boolean;
}

interface Typed {
  key: string;
  origin: Origin | undefined;
  positional: boolean;
  supplied: string[];
  /** What a caller may not pass: services, and what is `fixed`. */
  withheld: string[];
  fixed: string[];
}

/** Undefined where no type can be trusted: untyped JavaScript, or a class that the environment chooses. */
function originOf(entry: Settled, { module, name }: Target, dir: string): Origin | undefined {
  const path = name.split('.');
  const specifier = entry.module ?? '';
  const varies = `${specifier} ${entry.export?.written}`.replaceAll('${configDir}', '').includes('${');
  if (varies || !/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(path[0] ?? '')) return undefined;
  const { file, url, bare, exports } = module as Loaded;
  if (bare || url?.startsWith('node:')) return { from: specifier, path, sure: false };
  if (file === undefined) return undefined;

  const isSource = /\.[cm]?tsx?$/.test(file);
  if (!isSource && !(/\.[cm]?js$/.test(file) && look(file.replace(/\.([cm]?)js$/, '.d.$1ts'))))
    return undefined;
  const from = specifierOf(file, dir).replace(/\.([cm]?)tsx?$/, '.$1js');
  return { from, path, sure: isSource && !exports.implicitDefault };
}

async function typed(entry: Settled, catalog: LoadedCatalog, dir: string): Promise<Typed> {
  const target = await loadTarget(entry, catalog);
  const defaulted = defaultedNames(await catalog.validators(entry, target));
  return {
    key: entry.key ?? '',
    origin: originOf(entry, target, dir),
    positional: Boolean(entry.positional),
    supplied: [...new Set([...Object.keys(entry.params), ...defaulted])].sort(),
    withheld: [...new Set([...Object.keys(entry.inject), ...(entry.fixed ?? [])])].sort(),
    fixed: entry.fixed ?? [],
  };
}

/** Keys of the same type share an alias, so the compiler's work grows with the classes rather than the keys. */
function print(all: readonly Typed[], ourModule: string): string {
  const imports = new Map<string, string>();
  const aliases = new Map<string, string>();
  const lines = { imports: [] as string[], aliases: [] as string[] };
  const literal = (text: string) => JSON.stringify(text);
  const union = (names: string[]) => names.map(literal).join(' | ') || 'never';

  function exportType({ from, path: [first, ...steps], sure }: Origin): string {
    const id = `${first} ${from}`;
    if (!imports.has(id)) {
      imports.set(id, `Export${imports.size + 1}`);
      if (!sure) lines.imports.push('// @ts-ignore: without declarations, the types fall back to loose ones');
      lines.imports.push(`import type { ${first} as ${imports.get(id)} } from ${literal(from)};`);
    }
    const type = `typeof ${imports.get(id)}`;
    return steps.length === 0 ? type : `(${type})${steps.map((step) => `[${literal(step)}]`).join('')}`;
  }

  const members = all.map(({ key, origin, positional, supplied, withheld, fixed }) => {
    let type = origin
      ? `ReportOf<${exportType(origin)}, ${union(supplied)}, ${union(withheld)}>`
      : 'ReportOf<unknown>';
    if (origin && positional) type = `{ report: ReportOf<${exportType(origin)}>["report"]; params: object }`;
    // Where the params are any object, the fixed ones are still ruled out.
    if ((!origin || positional) && fixed.length > 0) {
      type = `{ report: (${type})["report"]; params: Record<string, unknown> & { [K in ${union(fixed)}]?: never } }`;
    }
    if (!aliases.has(type)) {
      aliases.set(type, `Type${aliases.size + 1}`);
      if (origin && !origin.sure && origin.path.length > 1)
        lines.aliases.push('// @ts-ignore: as for its import');
      lines.aliases.push(`type ${aliases.get(type)} = ${type};`);
    }
    return `  ${literal(key)}: ${aliases.get(type)};`;
  });
  const ours = all.length > 0 ? [`import type { ReportOf } from ${literal(ourModule)};`] : [];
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
  ].join('\n');
}

/**
 * The source of `export interface Reports`, for a file in `dir` that takes our types `from` there. The same config
 * always gives the same text.
 */
export async function declarations(catalog: LoadedCatalog, dir: string, from: string): Promise<string> {
  const entries = catalog.reports
    .keys()
    .sort()
    .map((key) => catalog.reports.get(key) as Settled);
  const all = await mapLimited(entries, (entry) => typed(entry, catalog, dir).catch(expected));
  throwAll([...catalog.skipped, ...all.filter((one) => one instanceof Error)]);
  return print(all as Typed[], from);
}
