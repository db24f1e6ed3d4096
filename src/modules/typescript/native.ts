// Whether the runtime can be left to load a file, which is the way to share it with the app.

import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getMessage } from '../../errors/wording.js';
import type { Cache } from '../../system/cache.js';
import { isInNodeModules, realPath } from '../../system/paths.js';
import { importUrl, isTypeScript } from '../host.js';
import { MODULE_EXTENSIONS } from '../resolve.js';
import { CompilerQuestions } from './compiler.js';
import { emitJavaScript, isRelativeSpecifier } from './emit.js';
import { resolveAsNodeDoes } from './node-resolution.js';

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

/** Node takes a file without an extension for JavaScript. */
const isScript = (file: string) => extname(file) === '' || MODULE_EXTENSIONS.includes(extname(file));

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

/**
 * Whether `error` means that the runtime cannot load a file that we can compile, as opposed to the file having run and thrown.
 * `isInProject` says that the file may import as TypeScript does.
 */
export async function runtimeCannotLoad(
  url: string,
  file: string,
  error: unknown,
  isInProject = isTypeScript(file),
): Promise<boolean> {
  const { code = '', name, stack } = (error ?? {}) as NodeJS.ErrnoException;
  const syntax = name === 'SyntaxError';
  if (!isScript(file)) return false;
  if (!CANNOT_LOAD.has(code) && !(isInProject && (syntax || CANNOT_RESOLVE.has(code)))) return false;
  // CommonJS is compiled as it is run, not while linking; its syntax errors start with the file's path or URL.
  const isItsOwn = [file, pathToFileURL(file).href].some((name) => stack?.startsWith(`${name}:`));
  return (syntax && isItsOwn) || (await findLinkFailure(url)) === getMessage(error);
}

/** Whether a JavaScript file failed as Node does on a `require` of TypeScript, and has one, directly or in what it requires. */
export function failedToRequireTypeScript(entry: string, error: unknown, cache: Cache | undefined): boolean {
  const { name, code } = Object(error);
  if (name !== 'SyntaxError' && code !== 'MODULE_NOT_FOUND') return false;
  const questions = new CompilerQuestions(cache);
  const sources = new Set([entry]);
  for (const source of sources) {
    if (isTypeScript(source)) return true;
    if (!isScript(source) || isInNodeModules(source)) continue;
    const { imports, files } = emitJavaScript(source, questions);
    for (const { specifier, how } of imports) {
      const file = files.get(specifier);
      if (file && how === 'require') sources.add(file);
    }
  }
  return false;
}

/** Whether Node, which only strips types, might not do what `tsc` makes of `entry` and of the TypeScript that it imports. */
export async function nodeWouldMisread(entry: string, cache: Cache | undefined): Promise<boolean> {
  const questions = new CompilerQuestions(cache);
  const sources = new Set([entry]);
  for (const source of sources) {
    const { isUnlikeNode, imports, files } = emitJavaScript(source, questions);
    if (isUnlikeNode) return true;
    for (const { specifier, how } of imports) {
      if (how === 'computed') {
        if (isRelativeSpecifier(specifier) && !/\.(?:[cm]?ts|json)$/.test(specifier)) return true;
        continue;
      }
      const [byNode, byCompiler] = [
        resolveAsNodeDoes(specifier, source, how === 'require', true),
        files.get(specifier),
      ];
      if (byNode instanceof Error) {
        // An optional package that is not installed fails in the same way whoever runs the file.
        if (byCompiler || specifier.startsWith('#')) return true;
        continue;
      }
      const file = byNode.file && realPath(byNode.file);
      if (byCompiler && byCompiler !== file) return true;
      if (!file || !(isTypeScript(file) || byCompiler)) continue;
      // A failure to link would show only when the time of this import comes.
      if (how === 'lazy' && !file.endsWith('.json') && (await findLinkFailure(byNode.url))) return true;
      if (isTypeScript(file)) sources.add(file);
    }
  }
  return false;
}
