import { basename, resolve } from 'node:path';
import type { LocatorError } from '../errors/locator-error.js';
import {
  createError,
  cycleError,
  type ErrorSite,
  rethrowUnlessLocatorError,
  throwIfAny,
} from '../errors/problem.js';
import type { Environment } from '../params/variables.js';
import type { SourceFiles } from '../parse/files.js';
import { LIMITS, MAX_CONFIG_ERRORS } from '../parse/limits.js';
import { type Located, locate, type Source } from '../parse/source.js';
import { shortPath } from '../system/paths.js';
import { isPlainObject } from '../util/values.js';
import { findShapeErrors } from './shape.js';
import { fillVariables, type VariableScope } from './templates.js';
import type { Config } from './types.js';

/** Returns a top-level field of a config whose shape has been checked. */
export function getTopField<F extends keyof Config>(
  source: Source,
  name: F,
): Located<NonNullable<Config[F]>> | undefined {
  const value = (source.data as Config)[name];
  return value === undefined || value === null ? undefined : { source, path: [name], value };
}

/** Returns a top-level field from the highest layer that sets it. */
export const findTopField = <F extends keyof Config>(sources: readonly Source[], name: F) =>
  sources.map((source) => getTopField(source, name)).findLast(Boolean);

/**
 * Returns the absolute path that a config string names. It starts from the folder of the file that has the
 * string.
 */
export function resolveConfigPath(located: Located<string>, scope: VariableScope, env: Environment): string {
  return resolve(located.source.dir, fillVariables(located, scope, env).replaceAll('\\', '/'));
}

/** Returns the folder that the module paths and globs of `source` start from. */
export function getBaseDir(source: Source, scope: VariableScope, env: Environment): string {
  const baseDir = getTopField(source, 'baseDir');
  return baseDir ? resolveConfigPath(baseDir, scope, env) : source.dir;
}

/** Reads one config file. For a package.json, the config is its `reportLocator` field. */
export async function readConfigFile(file: string, files: SourceFiles, site: ErrorSite): Promise<Source> {
  const source = await files.parse(file, site);
  if (basename(file) !== 'package.json') return source;
  const config = source.within('reportLocator');
  if (config.data === undefined)
    throw createError('CONFIG_NOT_FOUND', `${shortPath(file)} has no reportLocator field.`, site);
  return config;
}

interface IncludeTree {
  source: Source;
  children: IncludeTree[];
  /** The number of files, and of levels, if every include below were written out. */
  size: number;
  height: number;
}

/**
 * Reads all that `root` includes, and checks the shape of each file. The result goes from the lowest layer up
 * to `root`.
 */
export async function readIncludes(root: Source, files: SourceFiles, env: Environment): Promise<Source[]> {
  const done = new Map<string | undefined, IncludeTree>();
  const errors: LocatorError[] = [];

  async function follow(name: Located<string>, chain: (string | undefined)[]): Promise<IncludeTree> {
    const site = { at: locate(name), env };
    const file = resolveConfigPath(name, undefined, env);
    if (chain.includes(file)) {
      const paths = chain.flatMap((link) => (link ? shortPath(link) : []));
      throw cycleError('include', paths, shortPath(file), site);
    }
    if (chain.length + (done.get(file)?.height ?? 0) > LIMITS.depth) {
      const reason = `includes are nested more than ${LIMITS.depth} deep, which is the limit.`;
      throw createError('LIMIT_EXCEEDED', reason, site);
    }
    return done.get(file) ?? visit(await readConfigFile(file, files, site), chain);
  }

  async function visit(source: Source, chain: (string | undefined)[]): Promise<IncludeTree> {
    const node: IncludeTree = { source, children: [], size: 1, height: 0 };
    errors.push(...findShapeErrors(source));
    // The includes of a file with the wrong shape are still followed, so that all errors show at once.
    const names = isPlainObject(source.data) && Array.isArray(source.data.include) ? source.data.include : [];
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
          throw createError('LIMIT_EXCEEDED', reason, { at: locate(name) });
        }
      } catch (error) {
        if (rethrowUnlessLocatorError(error).code === 'LIMIT_EXCEEDED') throw error;
        if (errors.push(rethrowUnlessLocatorError(error)) >= MAX_CONFIG_ERRORS) break;
      }
    }
    done.set(source.file, node);
    return node;
  }

  const top = await visit(root, []);
  throwIfAny(errors);

  // A file that is included twice counts where it comes last, since there it overrides its earlier self.
  const topDown = new Set<Source>();
  const collect = ({ source, children }: IncludeTree): void => {
    if (topDown.has(source)) return;
    topDown.add(source);
    children.toReversed().forEach(collect);
  };
  collect(top);
  return [...topDown].reverse();
}
