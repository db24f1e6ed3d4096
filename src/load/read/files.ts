import { readFileSync, statSync } from 'node:fs';
import { type Blame, fault } from '../../errors/fault.js';
import { messageOf } from '../../errors/wording.js';
import { once } from '../../runtime/promises.js';
import { LIMITS } from '../limits.js';
import type { Cache } from './cache.js';
import { suggestPath } from './disk.js';
import { parse } from './parse.js';
import { shortPath, wholeFile } from './paths.js';
import type { Source } from './source.js';

export function refuseHuge(file: string, size: number): void {
  if (size <= LIMITS.fileBytes) return;
  const reason = `the file has ${size.toLocaleString('en')} bytes; the limit is 10 MiB. Split it with include.`;
  throw fault('LIMIT_EXCEEDED', reason, { at: wholeFile(file) });
}

/** A file's bytes, or what kept us from them. */
export function readBytes(file: string): Buffer | Error {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) return new Error('it is not a file');
    refuseHuge(file, stats.size);
    return readFileSync(file);
  } catch (error) {
    return error as Error;
  }
}

/** The files behind one reading of the config. Each is read once, so later edits on disk do not mix in. */
export class Files {
  /** Everything asked for so far, also in vain: what a watcher has to follow. */
  readonly seen = new Map<string, Buffer | Error>();
  readonly #sources = new Map<string, Promise<Source>>();
  readonly #doubtful = new Set<string>();

  constructor(private readonly cache: Cache | undefined) {}

  bytes(file: string): Buffer | Error {
    const known = this.seen.get(file);
    const bytes = Buffer.isBuffer(known) && !this.#doubtful.delete(file) ? known : readBytes(file);
    this.seen.set(file, bytes);
    return bytes;
  }

  /** Reads and parses `file`. If it is not there, that is the fault of whoever `named` it. */
  async source(file: string, named: Blame): Promise<Source> {
    if (/\.[cm]?[jt]s$/i.test(file)) {
      throw named(
        'CONFIG_INVALID',
        `${shortPath(file)} is code, and a config is never run. Use YAML or JSON.`,
      );
    }
    const bytes = this.bytes(file);
    if (Buffer.isBuffer(bytes)) return once(this.#sources, file, () => parse(file, bytes, this.cache));

    const { code } = bytes as NodeJS.ErrnoException;
    if (code === 'LIMIT_EXCEEDED') throw bytes;
    const why = code === 'ENOENT' ? 'there is no such file' : messageOf(bytes);
    const advice = code === 'ENOENT' ? suggestPath(file) : '';
    throw named('CONFIG_NOT_FOUND', `cannot read ${shortPath(file)}: ${why}.${advice}`, bytes);
  }

  /** Lets a file that proved faulty be read again, in case it has been mended. */
  forget(file: string): void {
    this.#doubtful.add(file);
    this.#sources.delete(file);
  }
}
