import { readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { findClosest, quote } from '../errors/wording.js';
import { listAncestors, shortPath } from './paths.js';

/** Like `statSync`, but returns undefined for a path that does not exist or cannot be reached. */
export function statIfExists(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whether a file was written after `time`. A time of writing that lies in the future says nothing. */
export function hasChangedSince(file: string, time: number): boolean {
  const written = Math.floor(statIfExists(file)?.mtimeMs ?? 0);
  return time < written && written <= Date.now();
}

/** Lists the names in a folder, sorted. A folder that cannot be read has none. */
export function listFolder(dir: string): string[] {
  try {
    return readdirSync(dir).sort();
  } catch {
    return [];
  }
}

/** Finds the nearest folder that has a package.json. */
export const findPackageRoot = (dir: string) =>
  listAncestors(dir).find((folder) => statIfExists(join(folder, 'package.json')));

/** Reads the `type` field of the package that `dir` lies in. */
export function readPackageType(dir: string): unknown {
  try {
    return JSON.parse(readFileSync(join(findPackageRoot(dir) ?? dir, 'package.json'), 'utf8')).type;
  } catch {
    return undefined;
  }
}

/** Finds `name`, a package or a file in one, in the node_modules folders that `dir` can import from. */
export function findInstalled(name: string, dir: string): string | undefined {
  return listAncestors(dir)
    .map((folder) => join(folder, 'node_modules', name))
    .find(statIfExists);
}

/** Finds the existing path that `path` is most likely a misspelling of, folder by folder. */
export function findClosestPath(path: string): string | undefined {
  if (statIfExists(path)) return path;
  const dir = dirname(path) === path || path.length > 4096 ? undefined : findClosestPath(dirname(path));
  if (dir === undefined) return undefined;
  const names = listFolder(dir);
  // Names are compared without their extensions, or every short name would be close to every other.
  const stems = new Map(names.map((name) => [parse(name).name, name]));
  const name = basename(path);
  const match =
    names.find((other) => other.toLowerCase() === name.toLowerCase()) ??
    stems.get(findClosest(parse(name).name, stems.keys()) ?? '');
  return match && join(dir, match);
}

/** Returns a sentence to append to a message, which suggests the closest path if there is one. */
export function didYouMeanPath(path: string): string {
  const match = findClosestPath(path);
  return match ? ` Did you mean ${quote(shortPath(match))}?` : '';
}
