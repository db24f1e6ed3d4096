import { realpathSync } from 'node:fs';
import platform from 'node:path';
import type { Position } from '../../errors/fault.js';

// The functions that take a `path` module can be tested for Windows on any system.

/** The steps from `folder` down to `file`; undefined if it does not lie there. */
export function stepsWithin(folder: string, file: string, path = platform): string[] | undefined {
  const way = path.relative(folder, file);
  const steps = way.split(path.sep);
  return path.isAbsolute(way) || steps[0] === '..' ? undefined : steps;
}

/** The way from `dir` to `file` with forward slashes; undefined if there is none, as to another drive. */
export function relativePath(file: string, dir: string, path = platform): string | undefined {
  const way = path.relative(dir, file);
  return path.isAbsolute(way) ? undefined : way.replaceAll(path.sep, '/');
}

/** How a config in `dir` names `file`: relative where it can, else absolute. */
export function specifierOf(file: string, dir: string, path = platform): string {
  const way = relativePath(file, dir, path);
  if (way === undefined) return file.replaceAll(path.sep, '/');
  return way.startsWith('../') ? way : `./${way}`;
}

/** A path from the working directory if the file lies below it, since terminals and editors link those. */
export function shortPath(file: string): string {
  const steps = stepsWithin(process.cwd(), file);
  return steps ? steps.join(platform.sep) || '.' : file;
}

/** The position of a file as a whole. */
export const wholeFile = (file: string): Position => ({ file, label: shortPath(file) });

/** `dir` and the folders above it, nearest first. */
export function ancestors(dir: string, path = platform): string[] {
  const all = [dir];
  for (let up = path.dirname(dir); up !== all.at(-1); up = path.dirname(up)) all.push(up);
  return all;
}

export const isInstalled = (file: string) => /[\\/]node_modules(?:[\\/]|$)/.test(file);

/** `path` with every symlink followed, as far as it exists. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const dir = platform.dirname(path);
    return dir === path || path.length > 4096 ? path : platform.join(realPath(dir), platform.basename(path));
  }
}
