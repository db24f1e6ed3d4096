import { readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { nearest, quote } from '../../errors/wording.js';
import { ancestors, shortPath } from './paths.js';

/** What is at `path`, through symlinks; undefined for anything that cannot be reached. */
export function look(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function namesIn(dir: string): string[] {
  try {
    return readdirSync(dir).sort();
  } catch {
    return [];
  }
}

export const packageRoot = (dir: string) =>
  ancestors(dir).find((folder) => look(join(folder, 'package.json')));

/** The `type` of the package that `dir` lies in. */
export function packageType(dir: string): unknown {
  try {
    return JSON.parse(readFileSync(join(packageRoot(dir) ?? dir, 'package.json'), 'utf8')).type;
  } catch {
    return undefined;
  }
}

/** Where `name`, a package or a file in one, is installed for an importer in `dir`. */
export function installedAt(name: string, dir: string): string | undefined {
  return ancestors(dir)
    .map((folder) => join(folder, 'node_modules', name))
    .find(look);
}

/** The existing path that `path` is most likely a misspelling of, folder by folder. */
export function nearestPath(path: string): string | undefined {
  if (look(path)) return path;
  const dir = dirname(path) === path || path.length > 4096 ? undefined : nearestPath(dirname(path));
  if (dir === undefined) return undefined;
  const names = namesIn(dir);
  // Without their extensions, or every short name would be near every other.
  const stems = new Map(names.map((name) => [parse(name).name, name]));
  const name = basename(path);
  const match =
    names.find((other) => other.toLowerCase() === name.toLowerCase()) ??
    stems.get(nearest(parse(name).name, stems.keys()) ?? '');
  return match && join(dir, match);
}

/** A sentence to append: the nearest path, if there is one. */
export function suggestPath(path: string): string {
  const match = nearestPath(path);
  return match ? ` Did you mean ${quote(shortPath(match))}?` : '';
}
