import { dirname, extname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Cache } from './cache.js';
import { decode } from './decode.js';
import { type Layout, Source } from './source.js';
import type { Text } from './text.js';

/** The spots stay serialized inside the cached entry, since a start without errors never needs them. */
type Cached = [data: unknown, spots: Buffer];

function isJson({ file, content }: Text): boolean {
  const extension = extname(file).toLowerCase();
  if (/^\.(?:jsonc?|ya?ml)$/.test(extension)) return extension.startsWith('.json');
  return /^\s*(?:\/[/*]|\{\s*["/])/.test(content);
}

/** The one way from bytes to data, for config, included and schema files alike. */
export async function parse(file: string, bytes: Buffer, cache: Cache | undefined): Promise<Source> {
  const source = (data: unknown, layout: Layout) => new Source(data, dirname(file), { file, layout });
  const cached = cache?.get<Cached>(file, bytes);
  if (cached) return source(cached[0], () => ({ text: decode(file, bytes), spot: deserialize(cached[1]) }));

  const text = decode(file, bytes);
  const { data, spot } = isJson(text)
    ? (await import('./parse-json.js')).parseJson(text)
    : (await import('./parse-yaml.js')).parseYaml(text);
  if (data === null) throw text.error(0, 'the file is empty, or holds only comments.', 'CONFIG_INVALID');
  cache?.set(file, bytes, [data, serialize(spot)] satisfies Cached);
  return source(data, () => ({ text, spot }));
}
