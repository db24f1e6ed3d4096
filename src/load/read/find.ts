import { basename, join, parse } from 'node:path';
import { Explorer } from 'cosmiconfig/dist/Explorer.js';
import { fault } from '../../errors/fault.js';
import { quote, shortPath } from '../../errors/wording.js';
import { look, namesIn } from './disk.js';
import { refuseHuge } from './files.js';

const named = (stem: string) => ['yaml', 'yml', 'json'].map((extension) => `${stem}.${extension}`);
const PLACES = [
  ...named('reports'),
  ...named('config/reports'),
  '.reportsrc',
  ...named('.reportsrc'),
  'package.json',
];

/**
 * cosmiconfig's search without its front door, which would obey (and run) a meta config in the working
 * directory. The class is internal to cosmiconfig, so package.json pins the minor version.
 */
class Search extends Explorer {
  readonly searched: string[] = [];
  /** Files that differ from a search place in the letter case of their name. */
  readonly nearMisses: string[] = [];

  /** Only places that exist, with extensions in any letter case, and none too large to be read. */
  getSearchPlacesForDir({ path: dir }: { path: string }): string[] {
    this.searched.push(dir);
    const listings = new Map([dir, join(dir, 'config')].map((folder) => [folder, namesIn(folder)]));
    const found: string[] = [];
    for (const place of PLACES) {
      const wanted = parse(join(dir, place));
      for (const name of listings.get(wanted.dir) ?? []) {
        if (name.toLowerCase() !== wanted.base) continue;
        (name.startsWith(wanted.name) ? found : this.nearMisses).push(join(wanted.dir, name));
      }
    }
    const first = found.find((file) => look(file)?.isFile());
    if (first) refuseHuge(first, look(first)?.size ?? 0);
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
