import { accessSync, constants } from 'node:fs';
import { basename, join, parse } from 'node:path';
import { Explorer } from 'cosmiconfig/dist/Explorer.js';
import { createError } from '../errors/problem.js';
import { getMessage, quote } from '../errors/wording.js';
import { refuseHugeFile } from '../parse/files.js';
import { listFolder, statIfExists } from '../system/disk.js';
import { filePosition, shortPath } from '../system/paths.js';

const withConfigExtensions = (stem: string) =>
  ['yaml', 'yml', 'json'].map((extension) => `${stem}.${extension}`);
export const SEARCH_PLACES = [
  ...withConfigExtensions('reports'),
  ...withConfigExtensions('config/reports'),
  '.reportsrc',
  ...withConfigExtensions('.reportsrc'),
  'package.json',
];

function unreadableError(path: string, why: string, cause?: unknown): Error {
  const reason = `cannot read ${shortPath(path)}: ${why}.`;
  return createError('CONFIG_NOT_FOUND', reason, { at: filePosition(path), cause });
}

function requireReadable(path: string, mode = constants.R_OK): void {
  try {
    accessSync(path, mode);
  } catch (error) {
    const broken = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw unreadableError(path, broken ? 'it is a link that leads nowhere' : getMessage(error), error);
  }
  if (mode === constants.R_OK) refuseHugeFile(path, statIfExists(path)?.size ?? 0);
}

/**
 * cosmiconfig's search. Its public entry point would run a meta config from the working directory, so we
 * extend its private `Explorer` class instead. The build copies that class into this package, and
 * package.json pins its version.
 */
class ConfigSearch extends Explorer {
  readonly searched: string[] = [];
  /** Files whose name differs from a search place only in letter case. */
  readonly nearMisses: string[] = [];
  readonly foldersNamedLikeConfigs: string[] = [];

  /**
   * cosmiconfig calls this for each folder. It returns the places that exist, with extensions in any letter
   * case.
   */
  getSearchPlacesForDir({ path: dir }: { path: string }): string[] {
    const [folder] = this.foldersNamedLikeConfigs;
    if (folder) throw unreadableError(folder, 'it is a folder');
    this.searched.push(dir);
    const listings = new Map([dir, join(dir, 'config')].map((folder) => [folder, listFolder(folder)]));
    const found: string[] = [];
    for (const place of SEARCH_PLACES) {
      const wanted = parse(join(dir, place));
      const listing = listings.get(wanted.dir) ?? [];
      // We may be allowed to enter a folder but not to list it.
      for (const name of listing.length === 0 && statIfExists(join(dir, place)) ? [wanted.base] : listing) {
        if (name.toLowerCase() !== wanted.base) continue;
        const file = join(wanted.dir, name);
        if (!name.startsWith(wanted.name)) this.nearMisses.push(file);
        else (statIfExists(file)?.isDirectory() ? this.foldersNamedLikeConfigs : found).push(file);
      }
    }
    // cosmiconfig skips what it cannot read, and would then return the config of a folder above.
    const [first] = found;
    if (first) requireReadable(first);
    for (const searched of first ? [] : listings.keys()) {
      if (statIfExists(searched)?.isDirectory()) requireReadable(searched, constants.X_OK);
    }
    return found;
  }
}

/**
 * Replaces cosmiconfig's loaders. It only says whether a file holds a config, because we parse it ourselves
 * later.
 */
function recognizeConfig(file: string, content: string): object {
  if (basename(file) !== 'package.json') return {};
  try {
    return { reportLocator: JSON.parse(content).reportLocator };
  } catch {
    // If the broken file may hold a config, our own parser will say what is wrong with it.
    return content.includes('"reportLocator"') ? { reportLocator: {} } : {};
  }
}

/** Finds the nearest config file, from `cwd` up to the package root. */
export async function findConfig(cwd: string): Promise<string> {
  if (!statIfExists(cwd))
    throw unreadableError(cwd, 'the search for a config starts there, and there is no such folder');
  const search = new ConfigSearch({
    moduleName: 'reportLocator',
    searchPlaces: SEARCH_PLACES,
    searchStrategy: 'project',
    loaders: { default: recognizeConfig },
    transform: (result: unknown) => result,
  });
  const result = await search.search(cwd);
  if (result) return result.filepath;

  const [nearMiss] = search.nearMisses;
  const advice = nearMiss
    ? `Rename ${quote(shortPath(nearMiss))} to ${quote(basename(nearMiss).toLowerCase())}: letter case matters.`
    : 'Run "report-locator init" to make one, or name the file with the config option (-c).';
  const top = search.searched.at(-1) ?? cwd;
  const range = top === cwd ? cwd : `${cwd} or above it, up to ${top}`;
  throw createError(
    'CONFIG_NOT_FOUND',
    `no config in ${range}. Looked for reports.{yaml,yml,json}, the same under config/, .reportsrc and ` +
      `the reportLocator field of package.json. ${advice}`,
  );
}
