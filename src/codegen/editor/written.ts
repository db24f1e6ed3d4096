// Reads config files as yaml-language-server does. It differs from our parser in two ways: `01234` is a number, and a
// value that comes through `<<` wins over one that is written after it.

import { parseDocument } from 'yaml';
import { asEntries } from '../../json-schema/flatten-schema.js';
import type { Located, Source } from '../../parse/source.js';
import { getAtPath } from '../../util/path.js';
import { groupBy, isPlainObject } from '../../util/values.js';

function mergeAsEditor(_key: unknown, value: unknown): unknown {
  if (!isPlainObject(value) || !('<<' in value)) return value;
  const pairs = Object.entries(value).flatMap(([name, child]) =>
    name === '<<' ? [child].flat().flatMap(asEntries) : [[name, child]],
  );
  return Object.fromEntries(pairs.reverse());
}

function readAsEditor({ origin, data }: Source): unknown {
  if (origin.file === undefined || !/\.ya?ml$/i.test(origin.file)) return data;
  // Loading has enforced our own limit on aliases, and refused duplicate keys.
  const document = parseDocument(origin.layout().text.content, { uniqueKeys: false });
  return document.toJS({ reviver: mergeAsEditor, maxAliasCount: -1 });
}

/** Returns the entries as each file has them, under ids such as `reports/sales` and `variants/acme/sales`. */
export function readWrittenEntriesAsEditor(sources: readonly Source[]): Map<string, Located[]> {
  const entries = sources.flatMap((source) => {
    const data = Object(readAsEditor(source));
    const sections = [
      ['reports'],
      ['services'],
      ...asEntries(data.variants).map(([name]) => ['variants', name]),
    ];
    return sections.flatMap((section) =>
      asEntries(getAtPath(data, section)).map(([key, value]) => ({ source, path: [...section, key], value })),
    );
  });
  return groupBy(entries, ({ path }) => path.join('/'));
}
