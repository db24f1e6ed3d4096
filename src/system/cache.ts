import { createCipheriv, createHash } from 'node:crypto';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { BUILD } from '../generated/version.js';
import { AtomicFile } from './atomic-file.js';
import { findPackageRoot, listFolder, statIfExists } from './disk.js';

const DIGEST_BYTES = 32;
const STICKY_BIT = 0o1000;
const SPARE_FILES = 32;
const WRITES_BETWEEN_PRUNING = 16;
const MAX_AGE_MS = 30 * 24 * 60 * 60 * 1000;

/**
 * A folder of the cache. The top one is for what comes from files, `code` for schemas in code, and `modules`
 * for compiled modules.
 */
export type CacheSection = '' | 'code' | 'modules';

function sha256(...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
}

/**
 * Every user may read the cache, so that an app can use one that root wrote during an image build. But the config may
 * be less widely readable, and a schema in code may hold a secret. So each result is encrypted with a key made from its
 * input: only someone who has the input can read it. This function also decrypts.
 */
function encrypt(bytes: Buffer, input: Buffer | string, digest: Buffer): Buffer {
  return createCipheriv('aes-256-ctr', sha256('key', BUILD, input), digest.subarray(0, 16)).update(bytes);
}

/** Finds the package that `start` belongs to, outside any node_modules. A shared folder such as /tmp does not count. */
function findProjectRoot(start: string): string | undefined {
  const [outsidePackages = start] = start.split(`${sep}node_modules${sep}`);
  const root = findPackageRoot(outsidePackages);
  return root === undefined || root === dirname(root) || statSync(root).mode & STICKY_BIT ? undefined : root;
}

/**
 * Keeps the results of slow, pure work on disk. Each file starts with a digest of this package's build, the
 * work's input and the result, so a stale or corrupt file is simply a miss. A failure of the disk is never an
 * error.
 */
export class Cache {
  /**
   * Each config has its own prefix for file names, so that a small config does not push out the files of a
   * large one.
   */
  readonly #prefix: string;
  readonly #writes = new Map<CacheSection, number>();
  #capacity = Infinity;

  constructor(
    private readonly dir: string,
    owner: string,
  ) {
    this.#prefix = `${sha256(owner).toString('hex', 0, 4)}-`;
  }

  /**
   * Opens the cache in the first project that one of `folders` lies in. `owner` is the path of the config.
   */
  static near(owner: string, ...folders: string[]): Cache | undefined {
    for (const folder of folders) {
      const root = findProjectRoot(folder);
      if (root) return new Cache(join(root, 'node_modules', '.cache', 'report-locator'), owner);
    }
    return undefined;
  }

  /**
   * Sets how many files are kept. Each entry of the config may need one for its validator and one for its
   * schema file.
   */
  makeRoomFor(entries: number): void {
    this.#capacity = 2 * entries + SPARE_FILES;
  }

  get<T>(section: CacheSection, name: string, input: Buffer | string): T | undefined {
    try {
      const stored = readFileSync(this.#getPath(section, name));
      const digest = stored.subarray(0, DIGEST_BYTES);
      const payload = encrypt(stored.subarray(DIGEST_BYTES), input, digest);
      // Deno's `deserialize` misreads a buffer that starts at an offset within its memory, so it gets a copy.
      return sha256(BUILD, input, payload).equals(digest) ? deserialize(new Uint8Array(payload)) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Replaces what was stored under `name`, atomically. */
  set(section: CacheSection, name: string, input: Buffer | string, result: unknown): void {
    try {
      const payload = serialize(result);
      const digest = sha256(BUILD, input, payload);
      const file = new AtomicFile(this.#getPath(section, name), 0o644);
      try {
        file.write(Buffer.concat([digest, encrypt(payload, input, digest)]));
        file.commit();
      } finally {
        file.discard();
      }
      const writes = this.#writes.get(section) ?? 0;
      this.#writes.set(section, writes + 1);
      if (writes % WRITES_BETWEEN_PRUNING === 0) this.#prune(section, writes === 0);
    } catch {
      // The disk is read-only or full. The next start will do the work again.
    }
  }

  /**
   * Removes this config's oldest files beyond the capacity, and the files of any config that are a month old.
   */
  #prune(section: CacheSection, isFirstWrite: boolean): void {
    const dir = join(this.dir, section);
    const names = listFolder(dir);
    // A module has one file however often it changes.
    const capacity = section === 'modules' ? Infinity : this.#capacity;
    if (!isFirstWrite && names.length <= capacity) return;
    const files = names.flatMap((name) => {
      const stats = statIfExists(join(dir, name));
      return stats?.isFile() ? { name, time: stats.mtimeMs } : [];
    });
    const ours = files.filter(({ name }) => name.startsWith(this.#prefix)).sort((a, b) => b.time - a.time);
    const expired = files.filter(({ time }) => Date.now() - time > MAX_AGE_MS);
    for (const { name } of [...ours.slice(capacity), ...expired]) rmSync(join(dir, name), { force: true });
  }

  #getPath(section: CacheSection, name: string): string {
    return join(this.dir, section, this.#prefix + sha256(name).toString('hex', 0, 16));
  }
}
