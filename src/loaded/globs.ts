// Finds the files that the globs of `discover` select.

import { readdir } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { getBaseDir, getTopField } from '../config/include.js';
import { fillVariables } from '../config/templates.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { getMessage } from '../errors/wording.js';
import { isModuleFile } from '../modules/resolve.js';
import type { Environment } from '../params/variables.js';
import { type Located, locate, locateChild, type Source } from '../parse/source.js';
import { didYouMeanPath, statIfExists } from '../system/disk.js';
import { shortPath, stepsWithin, toSpecifier } from '../system/paths.js';

/**
 * A pattern is followed folder by folder, so braces that span folders, as in `{a/b,c}/*.ts`, are expanded
 * first.
 */
function expandBraces(pattern: string): string[] {
  if (!/\{.*(?:[\\/]|\.\.[,}]).*\}/.test(pattern)) return [pattern];
  const [, before, choices, after] = /^(.*)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  return choices?.split(',').flatMap((choice) => expandBraces(before + choice + after)) ?? [pattern];
}

interface GlobMatch {
  /** The folder where the pattern starts to vary. */
  root: string;
  files: string[];
  /** The path that the pattern needs but that does not exist. */
  missing?: string;
  /** The folders that the pattern leads into, but that cannot be read. */
  unreadable?: Map<string, Error>;
}

/**
 * Leading folders that exist under exactly that name are not read as a pattern, so a folder may be called
 * `[2025]` or `(old)`.
 */
async function matchGlob(pattern: string, baseDir: string): Promise<GlobMatch> {
  const drive = parse(pattern).root;
  const steps = pattern.slice(drive.length).split(/[\\/]/);
  let root = resolve(baseDir, drive);
  while (steps[0] !== undefined && statIfExists(join(root, steps[0]))) root = join(root, steps.shift() ?? '');
  if (statIfExists(root)?.isFile()) return { root: parse(root).dir, files: steps.length === 0 ? [root] : [] };
  if (!statIfExists(root) || (steps[0] && !isDynamicPattern(steps[0]))) {
    return { root, files: [], missing: join(root, steps[0] ?? '') };
  }
  const unreadable = new Map<string, Error>();
  // tinyglobby passes over a folder that it cannot read, so we watch its reads.
  const watchedReaddir = (
    dir: string,
    options: object,
    done: (error: Error | null, entries: unknown) => void,
  ) =>
    readdir(dir, options, (error, entries) => {
      if (error && error.code !== 'ENOENT') unreadable.set(resolve(dir), error);
      done(error, entries);
    });
  const fs = { readdir: watchedReaddir as typeof readdir };
  const files = await glob(steps.join('/') || '**', { cwd: root, ignore: ['**/node_modules/**'], fs });
  return { root, files: files.sort().map((file) => join(root, file)), unreadable };
}

const matchExpanded = (pattern: string, dir: string) =>
  Promise.all(expandBraces(pattern).map((one) => matchGlob(one, dir)));

/** Whether an exclusion such as `private/**` covers all that could be in `folder`. */
async function excludesFolder(pattern: string, dir: string, folder: string): Promise<boolean> {
  const folderPattern = pattern.replace(/[\\/]\*\*(?:[\\/]\*)?$|[\\/]$/, '');
  const options = { cwd: dir, absolute: true, onlyDirectories: true, expandDirectories: false };
  const excluded = [resolve(dir, folderPattern), ...(await glob(folderPattern, options))];
  return excluded.some((one) => stepsWithin(one, folder));
}

/**
 * Returns the files that one config file selects, each with its module specifier, and the folders that were
 * searched.
 */
export async function selectDiscoverFiles(source: Source, env: Environment, errors: LocatorError[]) {
  const list = getTopField(source, 'discover');
  const included = new Map<string, Located<string>>();
  const roots = new Set<string>();
  if (!list) return { included, roots };
  const baseDir = getBaseDir(source, undefined, env);
  const exclusions: string[] = [];
  const unreadable = new Map<string, LocatorError>();
  for (const [index, value] of list.value.entries()) {
    const location = locateChild(list, index, value);
    const pattern = fillVariables(location, undefined, env);
    if (pattern.startsWith('!')) {
      exclusions.push(pattern.slice(1));
      continue;
    }
    const matches = await matchExpanded(pattern, baseDir);
    const missing = matches.every((one) => one.missing) && matches[0]?.missing;
    if (missing) {
      const reason = `discover finds no ${shortPath(missing)}.${didYouMeanPath(missing)}`;
      errors.push(createError('MODULE_NOT_FOUND', reason, { at: locate(location), env }));
    }
    for (const { root } of matches) roots.add(root);
    for (const [folder, cause] of matches.flatMap((match) => [...(match.unreadable ?? [])])) {
      const reason = `discover cannot read the folder ${shortPath(folder)}: ${getMessage(cause)}`;
      unreadable.set(folder, createError('MODULE_FAILED', reason, { at: locate(location), env, cause }));
    }
    for (const file of matches.flatMap(({ files }) => files).filter(isModuleFile)) {
      included.set(file, { ...location, value: toSpecifier(file, baseDir).replaceAll('${', () => '$${') });
    }
  }
  for (const pattern of exclusions) {
    // An exclusion that starts with "**" applies in every folder that the other patterns reach, even outside
    // `baseDir`.
    for (const dir of pattern.startsWith('**') ? new Set([baseDir, ...roots]) : [baseDir]) {
      for (const match of await matchExpanded(pattern, dir)) {
        for (const file of match.files) included.delete(file);
      }
      for (const folder of unreadable.keys())
        if (await excludesFolder(pattern, dir, folder)) unreadable.delete(folder);
    }
  }
  errors.push(...unreadable.values());
  return { included, roots };
}
