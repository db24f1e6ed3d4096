import { realpathSync } from 'node:fs';
import nodePath from 'node:path';
import type { Position } from '../errors/problem.js';

// Some of these functions take a `path` module, so that tests can run them with Windows paths on any system.

/**
 * Returns the names that lead from `folder` down to `file`, or undefined if the file is not in that folder.
 */
export function stepsWithin(folder: string, file: string, path = nodePath): string[] | undefined {
  const relative = path.relative(folder, file);
  const steps = relative.split(path.sep);
  return path.isAbsolute(relative) || steps[0] === '..' ? undefined : steps;
}

/**
 * Returns the path from `dir` to `file` with forward slashes, or undefined if the file is on another drive.
 */
export function relativePath(file: string, dir: string, path = nodePath): string | undefined {
  const relative = path.relative(dir, file);
  return path.isAbsolute(relative) ? undefined : relative.replaceAll(path.sep, '/');
}

/** Writes `file` as a config or a module in `dir` would name it: as a relative path if there is one. */
export function toSpecifier(file: string, dir: string, path = nodePath): string {
  const relative = relativePath(file, dir, path);
  if (relative === undefined) return file.replaceAll(path.sep, '/');
  return relative.startsWith('../') ? relative : `./${relative}`;
}

/**
 * Shortens a path to start at the working directory, if it lies below it. Terminals and editors link such
 * paths.
 */
export function shortPath(file: string): string {
  const steps = stepsWithin(process.cwd(), file);
  return steps ? steps.join(nodePath.sep) || '.' : file;
}

/** Returns the position of a file as a whole. */
export const filePosition = (file: string): Position => ({ file, label: shortPath(file) });

/** Lists `dir` and the folders above it, the nearest first. */
export function listAncestors(dir: string, path = nodePath): string[] {
  const all = [dir];
  for (let up = path.dirname(dir); up !== all.at(-1); up = path.dirname(up)) all.push(up);
  return all;
}

export const isInNodeModules = (file: string) => /[\\/]node_modules(?:[\\/]|$)/.test(file);

/** The drive that the app has loaded this package from, as the app spells it. */
const OWN_DRIVE = /^file:\/\/\/([a-z]:)/i.exec(import.meta.url ?? '')?.[1];

/** Node takes `c:\a.js` and `C:\a.js` for two modules. This spells the drive as the app's own imports do. */
export function withOwnDriveLetter(path: string): string {
  if (nodePath.sep === '/') return path;
  return path.replace(/^[a-z]:/i, (drive) =>
    drive.toUpperCase() === OWN_DRIVE?.toUpperCase() ? OWN_DRIVE : drive.toUpperCase(),
  );
}

/** Follows every symlink in `path`, as far as the path exists. */
export function realPath(path: string): string {
  try {
    return withOwnDriveLetter(realpathSync(path));
  } catch {
    const dir = nodePath.dirname(path);
    return dir === path || path.length > 4096 ? path : nodePath.join(realPath(dir), nodePath.basename(path));
  }
}
