import { expected, throwAll } from '../errors/fault.js';
import type { Entry } from '../load/compose/draft.js';
import { specifierOf } from '../load/modules/resolve.js';
import { look } from '../load/read/disk.js';
import { schemasOf } from '../load/schema/schemas.js';
import { shown } from '../runtime/describe.js';
import { mapLimited } from '../runtime/promises.js';
import type { Registry } from '../runtime/registry.js';
import { loadTarget, type Target } from '../runtime/target.js';
import { validateFully } from '../runtime/validation/validation.js';

export const HEADER = '// Written by "report-locator types". Do not edit: run that again.';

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
  injected: string[];
}

/** Undefined where no type can be trusted: untyped JavaScript, or a class that the environment chooses. */
function originOf(entry: Entry, { module, name }: Target, dir: string): Origin | undefined {
  const path = name.split('.');
  const specifier = shown(entry, 'module') ?? '';
  const varies = `${specifier} ${shown(entry, 'export')}`.replaceAll('${configDir}', '').includes('${');
  if (!module || varies || !/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(path[0] ?? '')) return undefined;
  const { file, url, bare, exports } = module;
  if (bare || url?.startsWith('node:')) return { from: specifier, path, sure: false };
  if (file === undefined) return undefined;

  const isSource = /\.[cm]?tsx?$/.test(file);
  if (!isSource && !(/\.[cm]?js$/.test(file) && look(file.replace(/\.([cm]?)js$/, '.d.$1ts'))))
    return undefined;
  const from = specifierOf(file, dir).replace(/\.([cm]?)tsx?$/, '.$1js');
  return { from, path, sure: isSource && !exports.implicitDefault };
}

async function typed(key: string, registry: Registry, dir: string): Promise<Typed> {
  const { context } = registry;
  const entry = registry.entry(key);
  const target = await loadTarget(entry, context.env, context.loader);
  const nothing = { draft: {}, given: {}, coerce: false };
  const { params: defaults } = validateFully(
    entry,
    await schemasOf(entry, target, context),
    nothing,
    () => [],
  );
  return {
    key,
    origin: originOf(entry, target, dir),
    positional: Boolean(entry.fields.positional),
    supplied: [...new Set([...entry.params.all.keys(), ...Object.keys(defaults)])].sort(),
    injected: [...entry.inject.all.keys()].sort(),
  };
}

/** Keys of the same type share an alias, so the compiler's work grows with the classes rather than the keys. */
function print(all: readonly Typed[]): string {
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

  const members = all.map(({ key, origin, positional, supplied, injected }) => {
    let type = origin
      ? `ReportOf<${exportType(origin)}, ${union(supplied)}, ${union(injected)}>`
      : 'ReportOf<unknown>';
    if (origin && positional) type = `{ report: ReportOf<${exportType(origin)}>["report"]; params: object }`;
    if (!aliases.has(type)) {
      aliases.set(type, `Type${aliases.size + 1}`);
      if (origin && !origin.sure && origin.path.length > 1)
        lines.aliases.push('// @ts-ignore: as for its import');
      lines.aliases.push(`type ${aliases.get(type)} = ${type};`);
    }
    return `  ${literal(key)}: ${aliases.get(type)};`;
  });
  const ours = all.length > 0 ? ['import type { ReportOf } from "report-locator";'] : [];
  return [
    HEADER,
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

/** The source of `export interface Reports`, for a file in `dir`. The same config always gives the same text. */
export async function declarations(registry: Registry, dir: string): Promise<string> {
  const all = await mapLimited(registry.keys().sort(), (key) => typed(key, registry, dir).catch(expected));
  throwAll([...registry.reading.skipped, ...all.filter((one) => one instanceof Error)]);
  return print(all as Typed[]);
}
