import { accessSync, constants } from 'node:fs';
import { basename, join, parse } from 'node:path';
import { Explorer } from 'cosmiconfig/dist/Explorer.js';
import { fault } from '../../errors/fault.js';
import { messageOf, quote } from '../../errors/wording.js';
import { look, namesIn } from './disk.js';
import { refuseHuge } from './files.js';
import { shortPath, wholeFile } from './paths.js';

const named = (stem: string) => ['yaml', 'yml', 'json'].map((extension) => `${stem}.${extension}`);
const PLACES = [
  ...named('reports'),
  ...named('config/reports'),
  '.reportsrc',
  ...named('.reportsrc'),
  'package.json',
];

function unreadable(path: string, why: string, cause?: unknown): Error {
  return fault('CONFIG_NOT_FOUND', `cannot read ${shortPath(path)}: ${why}.`, { at: wholeFile(path), cause });
}

function requireReadable(path: string, mode = constants.R_OK): void {
  try {
    accessSync(path, mode);
  } catch (error) {
    const broken = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw unreadable(path, broken ? 'it is a link that leads nowhere' : messageOf(error), error);
  }
  if (mode === constants.R_OK) refuseHuge(path, look(path)?.size ?? 0);
}

/**
 * cosmiconfig's search without its front door, which would obey (and run) a meta config in the working
 * directory. The build copies the class into the package, without the loaders that bundlers choke on.
 */
class Search extends Explorer {
  readonly searched: string[] = [];
  /** Files that differ from a search place in the letter case of their name. */
  readonly nearMisses: string[] = [];
  /** Folders that have the name of a config. */
  readonly impostors: string[] = [];

  /** Only places that exist, with extensions in any letter case, and none too large to be read. */
  getSearchPlacesForDir({ path: dir }: { path: string }): string[] {
    const [impostor] = this.impostors;
    if (impostor) throw unreadable(impostor, 'it is a folder');
    this.searched.push(dir);
    const listings = new Map([dir, join(dir, 'config')].map((folder) => [folder, namesIn(folder)]));
    const found: string[] = [];
    for (const place of PLACES) {
      const wanted = parse(join(dir, place));
      const listing = listings.get(wanted.dir) ?? [];
      // A folder may let us in without letting us list it.
      for (const name of listing.length === 0 && look(join(dir, place)) ? [wanted.base] : listing) {
        if (name.toLowerCase() !== wanted.base) continue;
        const file = join(wanted.dir, name);
        if (!name.startsWith(wanted.name)) this.nearMisses.push(file);
        else (look(file)?.isDirectory() ? this.impostors : found).push(file);
      }
    }
    // cosmiconfig passes over what it cannot read, and would come back with the config of a folder above.
    const [first] = found;
    if (first) requireReadable(first);
    else
      for (const folder of listings.keys())
        if (look(folder)?.isDirectory()) requireReadable(folder, constants.X_OK);
    return found;
  }
}

/** Stands in for cosmiconfig's loaders: the file is parsed by us, later, and `$import` means nothing. */
function claim(file: string, content: string): object {
  if (basename(file) !== 'package.json') return {};
  try {
    return { reportLocator: JSON.parse(content).reportLocator };
  } catch {
    // If it may hold a config, our own parser gets to say what is wrong with it.
    return content.includes('"reportLocator"') ? { reportLocator: {} } : {};
  }
}

/** The path of the nearest config file, from `cwd` up to the package root. */
export async function findConfig(cwd: string): Promise<string> {
  if (!look(cwd)) throw unreadable(cwd, 'the search for a config starts there, and there is no such folder');
  const search = new Search({
    moduleName: 'reportLocator',
    searchPlaces: PLACES,
    searchStrategy: 'project',
    loaders: { default: claim },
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
  throw fault(
    'CONFIG_NOT_FOUND',
    `no config in ${range}. Looked for reports.{yaml,yml,json}, the same under config/, .reportsrc and ` +
      `the reportLocator field of package.json. ${advice}`,
  );
}
