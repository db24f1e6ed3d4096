// Runs what the runtime cannot load: `emit` makes JavaScript of it, and jiti links and runs that.

import { AsyncLocalStorage } from 'node:async_hooks';
import { dirname, resolve } from 'node:path';
import type * as Jiti from 'jiti';
import { emitWarning } from '../../errors/warning.js';
import type { Cache } from '../../system/cache.js';
import { realPath, shortPath } from '../../system/paths.js';
import { isTypeScript, nodeStripsTypes } from '../host.js';
import { findModuleFile } from '../resolve.js';
import { emitJavaScript, ownRequire } from './emit.js';
import { requireKnownJitiOutput, virtualModules, withInterop } from './interop.js';
import { findTsconfig } from './tsconfig.js';

/** The emitted code, with its relative imports naming their files: jiti does not find view.tsx for `./view.js`. */
function withFilesNamed(file: string, cache: Cache | undefined): string {
  const { code, imports } = emitJavaScript(file, cache);
  return imports.reduceRight((text, { specifier, how, start, end }) => {
    const isPath = how !== 'computed' && specifier.startsWith('.');
    const found = isPath ? findModuleFile(resolve(dirname(file), specifier)) : undefined;
    return found?.endsWith('x')
      ? text.slice(0, start) + JSON.stringify(realPath(found)) + text.slice(end)
      : text;
  }, code);
}

/** jiti reads `paths` itself, but gives up on a tsconfig with a gap. Then it gets those that we know. */
function getPathOptions(file: string): Jiti.JitiOptions {
  const tsconfig = findTsconfig(file);
  if (!tsconfig?.gaps.length) return { tsconfigPaths: tsconfig?.file ?? false };
  const { paths = {}, baseUrl = tsconfig.pathsDir } = tsconfig.options;
  const stem = (pattern: string) => pattern.replace(/\/\*$/, '');
  const alias = Object.entries(paths).map(([name, [target = '']]) => [
    stem(name),
    resolve(baseUrl, stem(target)),
  ]);
  return { tsconfigPaths: false, alias: Object.fromEntries(alias) };
}

function createLinker(entry: string, cache: Cache | undefined): Jiti.Jiti {
  const { createJiti }: typeof Jiti = ownRequire(entry)('jiti');
  // jiti's own cache would not notice a change of the tsconfig.
  const common = { interopDefault: false, fsCache: false };
  const plain = createJiti(entry, common);
  function transform({ filename = entry, source: written, async }: Jiti.TransformOptions) {
    const source =
      isTypeScript(filename) || filename.endsWith('.jsx') ? withFilesNamed(filename, cache) : written;
    const name = `${async ? 'import' : 'require'} ${filename}`;
    let code = cache?.get<string>('modules', name, source);
    if (code === undefined) {
      requireKnownJitiOutput(plain);
      code = plain.transform({ filename, source, async: async === true, interopDefault: !async });
      cache?.set('modules', name, source, code);
    }
    return { code: withInterop(filename, code) };
  }
  return createJiti(entry, { ...common, ...getPathOptions(entry), jsx: true, transform, virtualModules });
}

let hasWarned = false;

/** An app that Node runs from TypeScript has loaded modules that jiti is about to load again. */
function warnOfSecondCopy(file: string): void {
  if (hasWarned || !isTypeScript(process.argv[1] ?? '') || !nodeStripsTypes(file)) return;
  hasWarned = true;
  emitWarning(
    `Node cannot run ${shortPath(file)} as tsc would, so it gets its own copy of each TypeScript module that it ` +
      'imports. To share them with the app, run that with tsx, or compile it.',
  );
}

/** jiti shows a module that is still loading to other importers, so imports take turns, process-wide. */
let lastTurn: Promise<unknown> = Promise.resolve();
let waitingImports = 0;
/** Set within a turn: a module that uses a locator while it loads must not wait for itself. */
const inTurn = new AsyncLocalStorage<true>();

/** Loads a file and what it imports. */
export async function transpile(file: string, cache: Cache | undefined): Promise<unknown> {
  warnOfSecondCopy(file);
  const load = async () => createLinker(file, cache).import(file);
  if (inTurn.getStore()) return load();

  waitingImports++;
  const result = lastTurn.then(() => inTurn.run(true, load));
  // While it is enabled, the storage slows every promise in the process.
  const done = () => --waitingImports === 0 && inTurn.disable();
  lastTurn = result.then(done, done);
  return result;
}
