// Asks our copy of TypeScript a question, and keeps the answer in the cache, so that a later start need not load it.
//
// The compiler sees the disk only through a `Disk`, which notes everything that it looked at: that tsconfig.base.json had
// this content, that src/config.ts did not exist. An answer holds for as long as all of those notes are still true.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type TypeScript from 'typescript-5';
import type { Cache } from '../../system/cache.js';
import { listFolder, statIfExists } from '../../system/disk.js';
import { isInNodeModules, realPath } from '../../system/paths.js';
import { getOrCompute } from '../../util/values.js';
import { requireFrom } from '../host.js';

export type Compiler = typeof TypeScript;

/** The disk, in the form that the compiler's functions take as their host. */
export interface Disk {
  fileExists(path: string): boolean;
  directoryExists(path: string): boolean;
  realpath(path: string): string;
  readFile(path: string): string | undefined;
  listNames(path: string): string[];
}

const OBSERVERS = {
  kind(path: string): string {
    const stats = statIfExists(path);
    return stats ? (stats.isDirectory() ? 'folder' : 'file') : '';
  },
  content: (path: string) =>
    statIfExists(path)?.isFile() ? createHash('sha256').update(readFileSync(path)).digest('base64') : '',
  names: (path: string) => listFolder(path).join('/'),
  realPath,
};

type Observation = [observer: keyof typeof OBSERVERS, path: string, result: string];

/** Loads the compiler in a way that bundlers do not follow. `near` stands in where a bundle has no URL. */
export function loadCompiler(near: string): Compiler {
  const require = requireFrom(import.meta.url ?? near);
  return require(join(dirname(require.resolve('report-locator/package.json')), 'dist/typescript.cjs'));
}

/** The compiler looks for packages in node_modules, which Yarn PnP does not have. */
function followPnp(path: string): string {
  const [, dir, request] =
    (process.versions.pnp && /^((?:(?!\/node_modules\/).)*)\/node_modules\/(.+)$/.exec(path)) || [];
  if (dir === undefined || statIfExists(path)) return path;
  try {
    return requireFrom(`${dir}/`)('pnpapi').resolveToUnqualified(request, `${dir}/`) ?? path;
  } catch {
    return path;
  }
}

/** Puts the questions of one import. It looks at each path only once, so it must not be kept for the next import. */
export class CompilerQuestions {
  readonly #observed = new Map<string, string>();

  constructor(private readonly cache: Cache | undefined) {}

  /** `topic` and `file` name the question. `input` is all that the answer depends on, apart from what it reads from `disk`. */
  ask<Answer>(
    topic: string,
    file: string,
    input: string,
    question: (ts: Compiler, disk: Disk) => Answer,
  ): Answer {
    const name = `${topic} ${file}`;
    const stored = this.cache?.get<{ answer: Answer; observations: Observation[] }>(
      'modules',
      name,
      name + input,
    );
    if (stored?.observations.every(([observer, path, result]) => this.#observe(observer, path) === result))
      return stored.answer;

    const ts = loadCompiler(file);
    const observations = new Map<string, Observation>();
    const note = (observer: Observation[0], path: string) => {
      const result = this.#observe(observer, path);
      observations.set(`${observer} ${path}`, [observer, path, result]);
      return result;
    };
    const answer = question(ts, {
      fileExists: (path) => note('kind', path) === 'file',
      directoryExists: (path) =>
        note('kind', path) === 'folder' || Boolean(process.versions.pnp && isInNodeModules(path)),
      realpath: (path) => note('realPath', path).replaceAll(sep, '/'),
      readFile: (path) => (note('content', path) ? ts.sys.readFile(followPnp(path)) : undefined),
      listNames: (path) => note('names', path).split('/').filter(Boolean),
    });
    this.cache?.set('modules', name, name + input, { answer, observations: [...observations.values()] });
    return answer;
  }

  #observe(observer: Observation[0], path: string): string {
    return getOrCompute(this.#observed, `${observer} ${path}`, () => OBSERVERS[observer](followPnp(path)));
  }
}
