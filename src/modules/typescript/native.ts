// Whether the runtime can be left to load a file, which is the way to share it with the app.

import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getMessage } from '../../errors/wording.js';
import type { Cache } from '../../system/cache.js';
import { statIfExists } from '../../system/disk.js';
import { realPath } from '../../system/paths.js';
import { importUrl, isTypeScript } from '../host.js';
import { emitJavaScript } from './emit.js';
import { findTsconfig } from './tsconfig.js';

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

const toDataUrl = (code: string) => `data:text/javascript,${encodeURIComponent(code)}`;

const LINKED_MARKER = 'linked';

/**
 * The message with which importing `url` fails before any of it runs, if it does. Node links a whole module graph
 * before it runs the first module, and here the first module throws: so nothing else runs, and only link errors show.
 */
async function findLinkFailure(url: string): Promise<string | undefined> {
  const probe = toDataUrl(
    `import "${toDataUrl(`throw '${LINKED_MARKER}'`)}"; import ${JSON.stringify(url)};`,
  );
  const outcome = await importUrl(probe).then(() => LINKED_MARKER, getMessage);
  return outcome === LINKED_MARKER ? undefined : outcome;
}

/** Whether `error` means that the runtime cannot load the file, as opposed to the file having run and thrown. */
export async function runtimeCannotLoad(url: string, file: string, error: unknown): Promise<boolean> {
  const { code = '', name, stack } = (error ?? {}) as NodeJS.ErrnoException;
  const syntax = name === 'SyntaxError';
  if (!CANNOT_LOAD.has(code) && !(isTypeScript(file) && (syntax || CANNOT_RESOLVE.has(code)))) return false;
  // CommonJS is compiled as it is run, not while linking; its syntax errors start with the file's path or URL.
  const isItsOwn = [file, pathToFileURL(file).href].some((name) => stack?.startsWith(`${name}:`));
  return (syntax && isItsOwn) || (await findLinkFailure(url)) === getMessage(error);
}

/**
 * Whether Node, which only strips types, would load `entry` without complaint and then not do what `tsc` makes of
 * it: in a class field, or in an `import()` that fails when its time comes.
 */
export async function nodeWouldMisread(entry: string, cache: Cache | undefined): Promise<boolean> {
  const files = new Set([entry]);
  for (const file of files) {
    const { unlikeNode, imports } = emitJavaScript(file, cache);
    if (unlikeNode) return true;
    for (const { specifier, how } of imports) {
      const path = specifier.startsWith('.') ? resolve(dirname(file), specifier) : undefined;
      if (how === 'computed') {
        if (path && !/\.(?:[cm]?ts|json)$/.test(path)) return true;
      } else if (path) {
        if (!statIfExists(path)?.isFile()) return true;
        if (how === 'lazy' && !path.endsWith('.json') && (await findLinkFailure(pathToFileURL(path).href)))
          return true;
        if (isTypeScript(path)) files.add(realPath(path));
      } else if (how === 'lazy' && isAlias(specifier, file)) return true;
    }
  }
  return false;
}

function isAlias(specifier: string, file: string): boolean {
  const patterns = Object.keys(findTsconfig(file)?.options.paths ?? {});
  return patterns.some((pattern) => pattern !== '*' && specifier.startsWith(pattern.split('*')[0] ?? ''));
}
