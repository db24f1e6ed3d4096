import { basename, resolve } from 'node:path';
import { cycleReason } from '../../errors/cycle.js';
import { type Blame, expected, throwAll } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { isPlain } from '../../runtime/values.js';
import type { Environment } from '../../runtime/variables.js';
import type { Config } from '../config.js';
import { LIMITS, MOST_ERRORS } from '../limits.js';
import type { Files } from '../read/files.js';
import { shortPath } from '../read/paths.js';
import { shapeErrors } from '../read/shape.js';
import { blame, LazyPosition, type Placed, type Source } from '../read/source.js';
import { type Scope, textOf } from './templates.js';

/** A top-level field of a config whose shape has been checked. */
export function topField<F extends keyof Config>(
  source: Source,
  name: F,
): Placed<NonNullable<Config[F]>> | undefined {
  const value = (source.data as Config)[name];
  return value === undefined || value === null ? undefined : { source, path: [name], value };
}

/** The absolute path that a config string names. It starts from the file that wrote it. */
export function pathOf(placed: Placed<string>, scope: Scope, env: Environment): string {
  return resolve(placed.source.dir, textOf(placed, scope, env).replaceAll('\\', '/'));
}

/** Where the module paths and globs of `source` start. */
export function baseDirOf(source: Source, scope: Scope, env: Environment): string {
  const baseDir = topField(source, 'baseDir');
  return baseDir ? pathOf(baseDir, scope, env) : source.dir;
}

/** Reads one config file. Of a package.json, that is its `reportLocator` field. */
export async function readConfig(file: string, files: Files, named: Blame): Promise<Source> {
  const source = await files.source(file, named);
  if (basename(file) !== 'package.json') return source;
  const config = source.within('reportLocator');
  if (config.data === undefined)
    throw named('CONFIG_NOT_FOUND', `${shortPath(file)} has no reportLocator field.`);
  return config;
}

interface Included {
  source: Source;
  children: Included[];
  /** The number of files, and of levels, if every include below were written out. */
  size: number;
  height: number;
}

/** `root` and all it includes, each with its shape checked, from the lowest layer up to `root`. */
export async function gather(root: Source, files: Files, env: Environment): Promise<Source[]> {
  const done = new Map<string | undefined, Included>();
  const errors: LocatorError[] = [];

  async function follow(name: Placed<string>, chain: (string | undefined)[]): Promise<Included> {
    const fail = env.blameAt(new LazyPosition(name));
    const file = pathOf(name, undefined, env);
    if (chain.includes(file)) {
      throw fail(
        'CYCLE',
        cycleReason('include', chain, file, (link) => shortPath(link ?? '')),
      );
    }
    if (chain.length + (done.get(file)?.height ?? 0) > LIMITS.depth) {
      throw fail('LIMIT_EXCEEDED', `includes are nested more than ${LIMITS.depth} deep, which is the limit.`);
    }
    return done.get(file) ?? visit(await readConfig(file, files, fail), chain);
  }

  async function visit(source: Source, chain: (string | undefined)[]): Promise<Included> {
    const node: Included = { source, children: [], size: 1, height: 0 };
    errors.push(...shapeErrors(source));
    // A file of the wrong shape is still followed where it can be, to show all errors at once.
    const names = isPlain(source.data) && Array.isArray(source.data.include) ? source.data.include : [];
    for (const [index, value] of names.entries()) {
      if (typeof value !== 'string' || value === '') continue;
      const name = { source, path: ['include', index], value };
      try {
        const child = await follow(name, [...chain, source.file]);
        node.children.push(child);
        node.size += child.size;
        node.height = Math.max(node.height, child.height + 1);
        if (node.size > LIMITS.keys) {
          const reason = `includes fan out to more than ${LIMITS.keys.toLocaleString('en')} files, the limit.`;
          throw blame(name)('LIMIT_EXCEEDED', reason);
        }
      } catch (error) {
        if (expected(error).code === 'LIMIT_EXCEEDED') throw error;
        if (errors.push(expected(error)) >= MOST_ERRORS) break;
      }
    }
    done.set(source.file, node);
    return node;
  }

  const top = await visit(root, []);
  throwAll(errors);

  // A file that is included twice counts where it comes last, since there it overrides its earlier self.
  const topDown = new Set<Source>();
  const collect = ({ source, children }: Included): void => {
    if (topDown.has(source)) return;
    topDown.add(source);
    children.toReversed().forEach(collect);
  };
  collect(top);
  return [...topDown].reverse();
}
