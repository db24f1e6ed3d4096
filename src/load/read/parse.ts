import { dirname, extname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Cache } from './cache.js';
import { decode } from './decode.js';
import { type Layout, Source } from './source.js';
import type { Text } from './text.js';

/**
 * The data, as JSON where that loses nothing since it is read back several times faster; and the spots, still
 * serialized since a start without errors never needs them.
 */
type Cached = ({ json: string } | { data: unknown }) & { spots: Buffer };

/** JSON has no `.inf`, `.nan` or `-0`, and would write out what aliases share. */
function fitsJson(value: unknown, seen = new Set<object>()): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== 'object' || value === null) return true;
  if (seen.has(value)) return false;
  seen.add(value);
  return Object.values(value).every((part) => fitsJson(part, seen));
}

function isJson({ file, content }: Text): boolean {
  const extension = extname(file).toLowerCase();
  if (/^\.(?:jsonc?|ya?ml)$/.test(extension)) return extension.startsWith('.json');
  return /^\s*(?:\/[/*]|\{\s*["/])/.test(content);
}

/** The one way from bytes to data, for config, included and schema files alike. */
export async function parse(file: string, bytes: Buffer, cache: Cache | undefined): Promise<Source> {
  const source = (data: unknown, layout: Layout) => new Source(data, dirname(file), { file, layout });
  const cached = cache?.get<Cached>('', file, bytes);
  if (cached) {
    const data = 'json' in cached ? JSON.parse(cached.json) : cached.data;
    return source(data, () => ({ text: decode(file, bytes), spot: deserialize(cached.spots) }));
  }

  const text = decode(file, bytes);
  const { data, spot } = isJson(text)
    ? (await import('./parse-json.js')).parseJson(text)
    : (await import('./parse-yaml.js')).parseYaml(text);
  if (data === null) throw text.error(0, 'the file is empty, or holds only comments.', 'CONFIG_INVALID');
  cache?.set('', file, bytes, {
    ...(fitsJson(data) ? { json: JSON.stringify(data) } : { data }),
    spots: serialize(spot),
  } satisfies Cached);
  return source(data, () => ({ text, spot }));
}
