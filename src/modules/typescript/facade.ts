// Node finds the names of a CommonJS module by scanning its text, and gives JSON none. Bundlers offer them all, so
// `import { sum } from 'lodash'` is common. Such an import leads to a facade: a small ES module that exports those names.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isPlainObject } from '../../util/values.js';
import { needsRequire } from '../host.js';
import type { ImportSite } from './syntax.js';

/** In the URL of a facade, this stands between the real URL and what the importer wants. */
export const FACADE_MARK = '#facade=';

/** Nobody knows which names the result of an `import()` will be asked for. It resolves to what an export `then` gives. */
const EXPORT_THEN = `export const then = (resolve) => resolve(new Proxy(real, { get: (_, name) => name === 'then' ? undefined : read(name) }));`;

/** Returns the URL of the facade that serves `sites`, which are one file's imports of `url`. */
export const getFacadeUrl = (url: string, sites: readonly ImportSite[]) =>
  url + FACADE_MARK + encodeURIComponent(JSON.stringify(sites));

export function writeFacade(facadeUrl: string): string {
  const [url = '', wanted = ''] = facadeUrl.split(FACADE_MARK);
  const sites: ImportSite[] = JSON.parse(decodeURIComponent(wanted));
  const file = fileURLToPath(url);
  const names = sites.flatMap((site) => site.names);
  const wantsAll = sites.some(({ members }) => members);
  const data = wantsAll && file.endsWith('.json') && JSON.parse(readFileSync(file, 'utf8').trim());
  const members = isPlainObject(data) ? Object.keys(data) : sites.flatMap((site) => site.members ?? []);
  const all = new Set([...names, ...members]);
  all.delete('default');
  const text = JSON.stringify;
  return [
    needsRequire(file)
      ? `const real = { default: process.getBuiltinModule('module').createRequire(${text(url)})(${text(file)}) };`
      : `import * as real from ${text(url)}; export * from ${text(url)};`,
    `const value = ${Boolean(sites[0]?.interop)} && real.default?.__esModule ? real.default.default : real.default;`,
    'export default value;',
    'const read = (name) => (name === "default" ? value : name in real ? real[name] : real.default?.[name]);',
    `for (const name of ${text(names)}) if (!(name in real || name in Object(real.default)))`,
    `  throw new SyntaxError(${text(`The requested module '${file}' does not provide an export named '`)} + name + "'");`,
    ...[...all].map((name, i) => `const v${i} = read(${text(name)}); export { v${i} as ${text(name)} };`),
    // An `export *` must not pass that export on.
    sites.some(({ how }) => how === 'lazy') && !wantsAll && !all.has('then') ? EXPORT_THEN : '',
  ].join('\n');
}
