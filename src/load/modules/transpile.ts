import { AsyncLocalStorage } from 'node:async_hooks';
import { join } from 'node:path';
import { messageOf } from '../../errors/wording.js';
import type { Cache } from '../read/cache.js';

const CANNOT_LOAD = new Set([
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX',
  'ERR_INVALID_TYPESCRIPT_SYNTAX',
  'ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING',
  'ERR_IMPORT_ASSERTION_TYPE_MISSING',
  'ERR_IMPORT_ATTRIBUTE_MISSING',
]);

/** What Node makes of TypeScript's ways to import: `./a.js` for a.ts, no extension, tsconfig paths. */
const CANNOT_RESOLVE = new Set([
  'ERR_MODULE_NOT_FOUND',
  'ERR_UNSUPPORTED_DIR_IMPORT',
  'ERR_INVALID_MODULE_SPECIFIER',
  'ERR_PACKAGE_IMPORT_NOT_DEFINED',
]);

const dataUrl = (code: string) => `data:text/javascript,${encodeURIComponent(code)}`;

/**
 * Whether importing `url` fails with `error` before any of it runs. Node links a whole module graph before it
 * runs the first module, and here the first module throws: so nothing else runs, and only link errors show.
 */
async function failsToLink(url: string, error: unknown): Promise<boolean> {
  const probe = dataUrl(`import "${dataUrl('throw "linked"')}"; import ${JSON.stringify(url)};`);
  return import(probe).then(
    () => false,
    (outcome) => messageOf(outcome) === messageOf(error),
  );
}

/** Whether `error` means that the runtime cannot load the file, as opposed to the file having run and thrown. */
export async function needsTranspiling(url: string, file: string, error: unknown): Promise<boolean> {
  const { code = '', name, stack } = (error ?? {}) as NodeJS.ErrnoException;
  const typescript = /\.[cm]?tsx?$/.test(file);
  const syntax = name === 'SyntaxError';
  if (!CANNOT_LOAD.has(code) && !(typescript && (syntax || CANNOT_RESOLVE.has(code)))) return false;
  // CommonJS is compiled as it is run, not while linking; its syntax errors start with the file's name.
  return (syntax && stack?.startsWith(`${file}:`)) || failsToLink(url, error);
}

/** jiti shows a module that is still loading to other importers, so imports take turns, process-wide. */
let turn: Promise<unknown> = Promise.resolve();
let waiting = 0;
/** Set within a turn: a module that uses a locator while it loads must not wait for itself. */
const inTurn = new AsyncLocalStorage<true>();

/** Loads a file through jiti, with the `paths` of the tsconfig nearest to it. */
export async function transpile(file: string, cache: Cache | undefined): Promise<unknown> {
  const { createJiti } = await import('jiti');
  const load = () =>
    createJiti(file, {
      interopDefault: false,
      tsconfigPaths: true,
      jsx: /\.[jt]sx$/.test(file) && { runtime: 'automatic' },
      fsCache: cache ? join(cache.dir, 'jiti') : false,
    }).import(file);
  if (inTurn.getStore()) return load();

  waiting++;
  const result = turn.then(() => inTurn.run(true, load));
  // While it is enabled, the storage slows every promise in the process.
  const done = () => --waiting === 0 && inTurn.disable();
  turn = result.then(done, done);
  return result;
}
