// The `resolve` and `load` hooks of Node's loader. They say where the imports of a report lead, and what its TypeScript
// compiles to. Node links and runs the modules under their own URLs, so the app and its reports share each.

import type { LoadHookContext, ResolveFnOutput as Resolution, ResolveHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { needsCompiling, needsRequire } from '../host.js';
import { COMMONJS_REJECTS_TWICE, FACADE_MARK, getFacadeUrl, writeFacade } from './facade.js';
import type { ReportFiles } from './report-files.js';
import type { ImportSite } from './syntax.js';

type Context = Partial<ResolveHookContext & LoadHookContext>;

/** An import in the file `importer`. It `hasAttribute` if it says `with { type: … }`. */
type ImportRequest = { specifier: string; importer: string; hasAttribute: boolean };

/** In a loader thread, the next hook returns a promise. */
type Next<Result> = (request: string, context: Context) => Result | Promise<Result>;

const toFile = (url = '') => (url.startsWith('file:') ? fileURLToPath(url) : '');

/** `registerHooks` shows its hooks each `require` too, which require-hooks.ts looks after. */
const isRequire = ({ conditions = [] }: Context) => [...conditions].includes('require');

const toFacade = (url: string, sites: ImportSite[]): Resolution => ({
  url: getFacadeUrl(url, sites),
  format: 'module',
  importAttributes: {},
  shortCircuit: true,
});

/** Notes that a report leads to what has been found, and puts a facade before it if the import needs one. */
export function followImport(files: ReportFiles, found: Resolution, request: ImportRequest): Resolution {
  const { specifier, importer, hasAttribute } = request;
  const file = toFile(found.url);
  const written = files.listImports(importer, specifier);
  if (!file) return written.some((site) => site.possibleTypes) ? toFacade(found.url, written) : found;
  const ownUrl = files.add(file, files.get(importer)?.cache);
  const url = ownUrl.includes('?') ? ownUrl : found.url;
  // JavaScript gets no more than it needs to link, because the app may share it. So does JSON that has its attribute.
  const wantsFacade = ({ how, names, members, interop }: ImportSite) =>
    interop ||
    names.length > 0 ||
    (needsCompiling(importer) && (members || (!hasAttribute && (how === 'lazy' || COMMONJS_REJECTS_TWICE))));
  // An import that is not written in the file is an `import()` of a computed name.
  const computed: ImportSite = { specifier, how: 'lazy', names: [] };
  const sites = (written.length > 0 ? written : [computed]).filter(wantsFacade);
  const needsFacade = needsRequire(file)
    ? sites.length > 0 || !hasAttribute
    : sites.length > 0 && found.format !== 'module' && files.isCommonJs(file);
  return needsFacade ? toFacade(url, sites) : { ...found, url, shortCircuit: true };
}

export function createImportHooks(files: ReportFiles) {
  function resolve(specifier: string, context: Context, next: Next<Resolution>) {
    // The import of a facade has been resolved already.
    if (context.parentURL?.includes(FACADE_MARK)) return { url: specifier, shortCircuit: true };
    const [importer, target] = [toFile(context.parentURL), toFile(specifier)];
    const known = files.get(importer);
    if (isRequire(context)) return next(specifier, context);
    // Another hook, such as OpenTelemetry's, would give a report a second URL.
    if (!known && needsCompiling(target) && files.get(target)) return { url: specifier, shortCircuit: true };
    if (!known) return next(specifier, context);

    const hasAttribute = context.importAttributes?.type !== undefined;
    const finish = (found: Resolution) => followImport(files, found, { specifier, importer, hasAttribute });
    const [, path = specifier, query = ''] = /^(\..*?|file:.*?)(\?.*)$/.exec(specifier) ?? [];
    const toUrl = (file: string) => files.add(file, known.cache) + query;
    const recover = (error: unknown) => finish({ url: toUrl(files.findAfterNode(path, importer, error)) });
    const file = files.findBeforeNode(path, importer);
    if (file && (needsCompiling(file) || needsRequire(file))) return finish({ url: toUrl(file) });
    try {
      const found = next(file ? toUrl(file) : specifier, context);
      return found instanceof Promise ? found.then(finish, recover) : finish(found);
    } catch (error) {
      return recover(error);
    }
  }

  /** Returns code in which Node finds the names of a file that compiles to CommonJS, and of those that it exports with `*`. */
  function getCodeToScan(entry: string): string {
    const reached = new Set([entry]);
    let text = '';
    for (const file of reached) {
      const { code = '', system } = files.compile(file);
      if (system === 'module') continue;
      text += `() => {${code.slice(0, code.lastIndexOf('\n'))}\n};`;
      for (const [, specifier = ''] of code.matchAll(/^__exportStar\(require\("(.+?)"\)/gm)) {
        const target = files.resolveImport(specifier, file);
        if (needsCompiling(target)) reached.add(target);
      }
    }
    return text;
  }

  function load(url: string, context: Context, next: Next<unknown>) {
    if (url.includes(FACADE_MARK)) return { format: 'module', source: writeFacade(url), shortCircuit: true };
    const file = toFile(url);
    if (isRequire(context) || !files.compiles(file)) return next(url, context);
    const { code, system } = files.compile(file);
    if (code === undefined) return next(url, { ...context, format: 'module' });
    if (system === 'module') return { format: 'module', source: code, shortCircuit: true };
    // Node would run this text with a `require` that can do less. So the real one runs the file, and Node only scans the text for names.
    const source = `process.getBuiltinModule('module')._load(__filename); ${getCodeToScan(file)}`;
    return { format: 'commonjs', source, shortCircuit: true };
  }

  return { resolve, load };
}
