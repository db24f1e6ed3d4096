// Tells a module that Node could not link, of which nothing has run, from one that ran and threw.

import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getMessage } from '../../errors/wording.js';
import { importUrl, isTypeScript } from '../host.js';
import { MODULE_EXTENSIONS } from '../resolve.js';

/** What Node makes of TypeScript, and of JSON that is imported without an attribute. */
export const CANNOT_LOAD =
  /^ERR_(?:UNKNOWN_FILE_EXTENSION|\w+_(?:TYPESCRIPT_SYNTAX|TYPE_STRIPPING)|IMPORT_\w+_MISSING)$/;

/** What Node makes of TypeScript's ways to import: `./a.js` for a.ts, no extension, tsconfig paths. */
export const CANNOT_RESOLVE =
  /^ERR_(?:MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT|INVALID_MODULE_SPECIFIER|PACKAGE_IMPORT_NOT_DEFINED)$/;

export const toDataUrl = (code: string) => `data:text/javascript,${encodeURIComponent(code)}`;

const LINKED_MARKER = 'linked';

/**
 * The message with which importing `url` fails before any of it runs, if it does. Node links a whole module graph
 * before it runs the first module, and here the first module throws: so nothing else runs, and only link errors show.
 */
export async function findLinkFailure(url: string): Promise<string | undefined> {
  const probe = toDataUrl(
    `import "${toDataUrl(`throw '${LINKED_MARKER}'`)}"; import ${JSON.stringify(url)};`,
  );
  const outcome = await importUrl(probe).then(() => LINKED_MARKER, getMessage);
  return outcome === LINKED_MARKER ? undefined : outcome;
}

/** Whether `error` means that the runtime cannot load a file that it could load with our hooks. */
export async function runtimeCannotLoad(url: string, file: string, error: unknown): Promise<boolean> {
  const { code = '', name, stack } = (error ?? {}) as NodeJS.ErrnoException;
  const syntax = name === 'SyntaxError';
  // Node takes a file without an extension for JavaScript.
  if (!['', ...MODULE_EXTENSIONS].includes(extname(file))) return false;
  if (!CANNOT_LOAD.test(code) && !(isTypeScript(file) && (syntax || CANNOT_RESOLVE.test(code)))) return false;
  // CommonJS is compiled as it is run, not while linking; its syntax errors start with the file's path or URL.
  const isItsOwn = [file, pathToFileURL(file).href].some((name) => stack?.startsWith(`${name}:`));
  return (syntax && isItsOwn) || (await findLinkFailure(url)) === getMessage(error);
}
