// Node finds the names of a CommonJS module by scanning its text, and gives JSON none. Bundlers offer them all, so
// `import { sum } from 'lodash'` is common. Such an import leads to a facade: a small ES module that exports those names.

import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isPlainObject } from '../../util/values.js';
import { needsRequire } from '../host.js';
import { toDataUrl } from './link-failure.js';
import type { ImportSite } from './syntax.js';

/** In the URL of a facade, this stands between the real URL and what the importer wants. */
export const FACADE_MARK = '#facade=';

/**
 * When CommonJS throws while an ES module imports it, Node 20 also reports an unhandled rejection, which ends the process
 * (nodejs/node#51603). So there, each such import needs a facade, which runs the file before Node does.
 */
export const COMMONJS_REJECTS_TWICE = Number.parseInt(process.versions.node, 10) < 22;

/** The export of a facade that stands for the whole namespace, with the names that Node cannot see. */
const WHOLE = '*';

/**
 * A facade cannot list the names that `_[name]` will ask for. So where an `import * as _` that is used in such a way may
 * lead to CommonJS, this makes `_` the facade's `WHOLE`. Other imports lose their `variable`.
 */
export function widenNamespaces(
  compiled: string,
  sites: ImportSite[],
  files: Map<string, string | undefined>,
) {
  let code = compiled;
  const imports = sites.map(({ variable, ...site }): ImportSite => {
    const file = files.get(site.specifier);
    // An ES module of the project may be in an import cycle, where a `const` would be set too late.
    if (!variable || (file && !/\.(?:cts|cjs|js)$/.test(file))) return site;
    const real = `__namespace_${variable}`;
    const renamed = code.replace(`* as ${variable} from `, () => `* as ${real} from `);
    code = `const ${variable} = ${real}['${WHOLE}'] ?? ${real};${renamed}`;
    return { ...site, variable };
  });
  return { code, imports };
}

/** Returns the URL of the facade that serves `sites`, which are one file's imports of `url`. */
export const getFacadeUrl = (url: string, sites: readonly ImportSite[]) =>
  url + FACADE_MARK + encodeURIComponent(JSON.stringify(sites));

/** Lists the names that a module must export for `sites`. */
export const listRequiredNames = (sites: readonly ImportSite[]) =>
  sites.flatMap(({ names, possibleTypes }) => names.filter((name) => !possibleTypes?.includes(name)));

function listJsonKeys(file: string): string[] {
  const data = JSON.parse(readFileSync(file, 'utf8').trim());
  return isPlainObject(data) ? Object.keys(data) : [];
}

export function writeFacade(facadeUrl: string): string {
  const [url = '', wanted = ''] = facadeUrl.split(FACADE_MARK);
  const sites: ImportSite[] = JSON.parse(decodeURIComponent(wanted));
  const file = isBuiltin(url) ? url : fileURLToPath(url);
  const isJson = file.endsWith('.json');
  const names = sites.flatMap((site) => site.names);
  const members = sites.flatMap((site) =>
    isJson && site.usesAll ? listJsonKeys(file) : (site.members ?? []),
  );
  const exported = [...new Set([...names, ...members])].filter((name) => name !== 'default');
  const passesAllOn = sites.some(({ usesAll, variable }) => usesAll && !variable);
  const text = JSON.stringify;

  const lines = [
    needsRequire(file)
      ? `const real = { default: process.getBuiltinModule('module').createRequire(${text(url)})(${text(file)}) };`
      : `import * as real from ${text(url)}; export * from ${text(url)};`,
    `const value = ${Boolean(sites[0]?.interop)} && real.default?.__esModule ? real.default.default : real.default;`,
    'export default value;',
    'const read = (name) => (name === "default" ? value : name in real ? real[name] : real.default?.[name]);',
    'const listKeys = () => [...Object.keys(real), ...Object.keys(Object(real.default))].sort();',
    'const makeWhole = () => new Proxy(Object.fromEntries(listKeys().map((name) => [name])), {',
    '  get: (_, name) => (name === "then" ? undefined : read(name)) });',
    `for (const name of ${text(listRequiredNames(sites))}) if (!(name in real || name in Object(real.default)))`,
    `  throw new SyntaxError(${text(`The requested module '${file}' does not provide an export named '`)} + name + "'");`,
    ...exported.map((name, i) => `const v${i} = read(${text(name)}); export { v${i} as ${text(name)} };`),
  ];
  if (COMMONJS_REJECTS_TWICE && !needsRequire(file))
    lines.unshift(`import ${text(toDataUrl(`process.getBuiltinModule('module')._load(${text(file)});`))};`);
  // Where Node sees some names, `export *` passes those on, as it does after tsc. Only where it sees none is that an error.
  if (passesAllOn && !isJson) {
    const problem = `Node sees no exports in the CommonJS module '${file}', so "export *" or "import * as" would lose them. Name the exports that you need, or use the default import.`;
    lines.push(
      'const isName = (key) => !["default", "module.exports", "__esModule"].includes(key);',
      `if (listKeys().some(isName) && !Object.keys(real).some(isName)) throw new SyntaxError(${text(problem)});`,
    );
  }
  // An `export *` would pass the next two exports on, and needs neither.
  if (!passesAllOn && sites.some(({ variable }) => variable))
    lines.push(`const whole = makeWhole(); export { whole as '${WHOLE}' };`);
  // An `import()` resolves to what an export named `then` gives.
  if (!passesAllOn && sites.some(({ how }) => how === 'lazy') && !exported.includes('then'))
    lines.push('export const then = (resolve) => resolve(makeWhole());');
  return lines.join('\n');
}
