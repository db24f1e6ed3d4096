// The files that `discover` names.
import { extname, join, parse, resolve } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import type { LocatorError } from '../../errors/locator-error.js';
import type { Environment } from '../../runtime/variables.js';
import { baseDirOf, topField } from '../compose/include.js';
import { textOf } from '../compose/templates.js';
import { look, suggestPath } from '../read/disk.js';
import { shortPath, specifierOf } from '../read/paths.js';
import { inside, LazyPosition, type Placed, type Source } from '../read/source.js';
import { EXTENSIONS } from './resolve.js';

const isCode = (file: string) => EXTENSIONS.includes(extname(file)) && !/\.d\.[cm]?ts$/.test(file);

/** A pattern is followed folder by folder, so braces that span folders are written out first. */
function alternatives(pattern: string): string[] {
  if (!/\{.*(?:[\\/]|\.\.[,}]).*\}/.test(pattern)) return [pattern];
  const [, before, choices, after] = /^(.*)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  return choices?.split(',').flatMap((choice) => alternatives(before + choice + after)) ?? [pattern];
}

interface Match {
  /** The folder where the pattern starts to vary. */
  root: string;
  files: string[];
  missing?: string;
}

/** Leading steps that exist under exactly that name are no pattern, so `[2025]/` and `(old)/` can be folders. */
async function match(pattern: string, baseDir: string): Promise<Match> {
  const drive = parse(pattern).root;
  const steps = pattern.slice(drive.length).split(/[\\/]/);
  let root = resolve(baseDir, drive);
  while (steps[0] !== undefined && look(join(root, steps[0]))) root = join(root, steps.shift() ?? '');
  if (look(root)?.isFile()) return { root: parse(root).dir, files: steps.length === 0 ? [root] : [] };
  if (!look(root) || (steps[0] && !isDynamicPattern(steps[0]))) {
    return { root, files: [], missing: join(root, steps[0] ?? '') };
  }
  const files = await glob(steps.join('/') || '**', { cwd: root, ignore: ['**/node_modules/**'] });
  return { root, files: files.sort().map((file) => join(root, file)) };
}

const matchAll = (pattern: string, dir: string) =>
  Promise.all(alternatives(pattern).map((one) => match(one, dir)));

/** The files that one config's globs select, and the folders that they were looked for in. */
export async function select(source: Source, env: Environment, errors: LocatorError[]) {
  const list = topField(source, 'discover');
  const included = new Map<string, Placed<string>>();
  const roots = new Set<string>();
  if (!list) return { included, roots };
  const baseDir = baseDirOf(source, undefined, env);
  const exclusions: string[] = [];
  for (const [index, value] of list.value.entries()) {
    const place = inside(list, index, value);
    const pattern = textOf(place, undefined, env);
    if (pattern.startsWith('!')) {
      exclusions.push(pattern.slice(1));
      continue;
    }
    const matches = await matchAll(pattern, baseDir);
    const missing = matches.every((one) => one.missing) && matches[0]?.missing;
    if (missing) {
      const reason = `discover finds no ${shortPath(missing)}.${suggestPath(missing)}`;
      errors.push(env.blameAt(new LazyPosition(place))('MODULE_NOT_FOUND', reason));
    }
    for (const { root } of matches) roots.add(root);
    for (const file of matches.flatMap(({ files }) => files).filter(isCode)) {
      included.set(file, { ...place, value: specifierOf(file, baseDir).replaceAll('${', () => '$${') });
    }
  }
  for (const pattern of exclusions) {
    // "**" means in any folder, also in those that the other patterns reach outside `baseDir` or behind a dot.
    for (const dir of pattern.startsWith('**') ? new Set([baseDir, ...roots]) : [baseDir]) {
      for (const { files } of await matchAll(pattern, dir)) for (const file of files) included.delete(file);
    }
  }
  return { included, roots };
}

/** The selected files, each as a module specifier that stands at the glob that matched it. */
export async function specifiers(
  source: Source,
  env: Environment,
  errors: LocatorError[],
): Promise<Placed<string>[]> {
  return [...(await select(source, env, errors)).included.values()];
}
