import { readFileSync, statSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { createError, type ErrorSite } from '../errors/problem.js';
import { getMessage } from '../errors/wording.js';
import type { Cache } from '../system/cache.js';
import { didYouMeanPath, hasChangedSince } from '../system/disk.js';
import { filePosition, shortPath } from '../system/paths.js';
import type { Pause } from '../system/pause.js';
import { memoizeAsync } from '../util/promises.js';
import { LIMITS } from './limits.js';
import { type GetLayout, Source } from './source.js';
import { decodeText, type SourceText } from './text.js';

export function refuseHugeFile(file: string, size: number): void {
  if (size <= LIMITS.fileBytes) return;
  const reason = `the file has ${size.toLocaleString('en')} bytes; the limit is 10 MiB. Split it with include.`;
  throw createError('LIMIT_EXCEEDED', reason, { at: filePosition(file) });
}

/** The bytes of a file, or the error that prevented reading it. */
export type FileContent = Buffer | Error;

export function readBytes(file: string): FileContent {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) return new Error('it is not a file');
    refuseHugeFile(file, stats.size);
    return readFileSync(file);
  } catch (error) {
    return error as Error;
  }
}

export function isSameContent(a: FileContent, b: FileContent): boolean {
  return Buffer.isBuffer(a) && Buffer.isBuffer(b) ? a.equals(b) : !Buffer.isBuffer(a) && !Buffer.isBuffer(b);
}

/** Returns the content that a file had at `time`. If that is lost, it returns a dummy, so the file counts as changed. */
export const readUnlessChanged = (file: string, time: number) =>
  hasChangedSince(file, time) ? Buffer.from([0]) : readBytes(file);

/** Reads the files of one version of the config. Each is read once, so later edits on disk do not mix in. */
export class SourceFiles {
  /** Every file that was asked for, including the missing ones. The watcher follows these. */
  readonly seen = new Map<string, Buffer | Error>();
  /** Is told of each file before it is read. */
  onRead: ((file: string) => void) | undefined;
  readonly #sources = new Map<string, Promise<Source>>();
  readonly #faulty = new Set<string>();

  constructor(
    private readonly cache: Cache | undefined,
    /** Only a reload has one. At the start there are no requests to answer. */
    readonly pause?: Pause,
  ) {}

  read(file: string): Buffer | Error {
    const known = this.seen.get(file);
    if (!known) this.onRead?.(file);
    const bytes = Buffer.isBuffer(known) && !this.#faulty.delete(file) ? known : readBytes(file);
    this.seen.set(file, bytes);
    return bytes;
  }

  /** Reads and parses a file. If it is missing, the error points at `site`, the place that named it. */
  async parse(file: string, site: ErrorSite): Promise<Source> {
    if (/\.[cm]?[jt]s$/i.test(file)) {
      const reason = `${shortPath(file)} is code, and a config is never run. Use YAML or JSON.`;
      throw createError('CONFIG_INVALID', reason, site);
    }
    const bytes = this.read(file);
    if (Buffer.isBuffer(bytes))
      return memoizeAsync(this.#sources, file, () => parseFile(file, bytes, this.cache, this.pause));

    const { code } = bytes as NodeJS.ErrnoException;
    if (code === 'LIMIT_EXCEEDED') throw bytes;
    const why = code === 'ENOENT' ? 'there is no such file' : getMessage(bytes);
    const advice = code === 'ENOENT' ? didYouMeanPath(file) : '';
    const reason = `cannot read ${shortPath(file)}: ${why}.${advice}`;
    throw createError('CONFIG_NOT_FOUND', reason, { ...site, cause: bytes });
  }

  /** Lets a file that had a mistake be read again, in case it has been fixed. */
  forget(file: string): void {
    this.#faulty.add(file);
    this.#sources.delete(file);
  }
}

/**
 * A parsed file in the cache. The data is JSON if that loses nothing, because JSON is read several times
 * faster. The offsets stay serialized, because a start without errors never needs them.
 */
type CachedParse = ({ json: string } | { data: unknown }) & { offsets: Buffer };

/** JSON has no `.inf`, `.nan` or `-0`, and it would repeat the data that aliases share. */
function fitsJson(value: unknown, seen = new Set<object>()): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== 'object' || value === null) return true;
  if (seen.has(value)) return false;
  seen.add(value);
  return Object.values(value).every((part) => fitsJson(part, seen));
}

function looksLikeJson({ file, content }: SourceText): boolean {
  const extension = extname(file).toLowerCase();
  if (/^\.(?:jsonc?|ya?ml)$/.test(extension)) return extension.startsWith('.json');
  return /^\s*(?:\/[/*]|\{\s*["/])/.test(content);
}

/** Turns bytes into data. Config files, included files and schema files all come this way. */
async function parseFile(
  file: string,
  bytes: Buffer,
  cache: Cache | undefined,
  pause?: Pause,
): Promise<Source> {
  const source = (data: unknown, layout: GetLayout) => new Source(data, dirname(file), { file, layout });
  const cached = cache?.get<CachedParse>('', file, bytes);
  if (cached) {
    const data = 'json' in cached ? JSON.parse(cached.json) : cached.data;
    return source(data, () => ({ text: decodeText(file, bytes), offsets: deserialize(cached.offsets) }));
  }

  const text = decodeText(file, bytes);
  const { data, offsets } = looksLikeJson(text)
    ? (await import('./json.js')).parseJson(text)
    : await (await import('./yaml.js')).parseYaml(text, pause);
  await pause?.();
  if (data === null)
    throw text.syntaxError(0, 'the file is empty, or holds only comments.', 'CONFIG_INVALID');
  cache?.set('', file, bytes, {
    ...(fitsJson(data) ? { json: JSON.stringify(data) } : { data }),
    offsets: serialize(offsets),
  } satisfies CachedParse);
  return source(data, () => ({ text, offsets }));
}
