import { createCipheriv, createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { BUILD } from '../../generated/version.js';
import { look, namesIn } from './disk.js';
import { ancestors } from './paths.js';

const DIGEST_BYTES = 32;
const STICKY = 0o1000;
const SPARE_FILES = 32;
const WRITES_BETWEEN_PRUNING = 16;
const MOST_AGE_MS = 30 * 24 * 60 * 60 * 1000;

/** Each is a folder of the cache: what comes from config files, from schemas in code, and from modules. */
export type Shelf = '' | 'code' | 'modules';

function digest(...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
}

/** A schema in code may hold a secret, so what is made of it can be read only with that schema. Its own inverse. */
function sealed(shelf: Shelf, input: Buffer | string, bytes: Buffer): Buffer {
  if (shelf !== 'code') return bytes;
  return createCipheriv('aes-256-ctr', digest('seal', BUILD, input), Buffer.alloc(16)).update(bytes);
}

/** The nearest folder with a package.json, unless that is a shared one such as /tmp. */
function projectRoot(start: string): string | undefined {
  const [outsidePackages = start] = start.split(`${sep}node_modules${sep}`);
  const root = ancestors(outsidePackages).find(
    (dir) => dir !== dirname(dir) && existsSync(join(dir, 'package.json')),
  );
  return root === undefined || statSync(root).mode & STICKY ? undefined : root;
}

/**
 * Results of slow, pure work, on disk. Each file starts with a digest of our build, the work's input and the
 * result, so stale and corrupt files alike are misses. No failure of the disk is ever an error.
 */
export class Cache {
  /** Starts the names of one config's files, so that a small config does not push out those of a large one. */
  readonly #prefix: string;
  readonly #writes = new Map<Shelf, number>();
  #capacity = Infinity;

  constructor(
    private readonly dir: string,
    owner: string,
  ) {
    this.#prefix = `${digest(owner).toString('hex', 0, 4)}-`;
  }

  /** The cache of `owner` in the first project that one of `folders` lies in. */
  static near(owner: string, ...folders: string[]): Cache | undefined {
    for (const folder of folders) {
      const root = projectRoot(folder);
      if (root) return new Cache(join(root, 'node_modules', '.cache', 'report-locator'), owner);
    }
    return undefined;
  }

  /** Each entry may need a validator and a schema file. */
  makeRoomFor(entries: number): void {
    this.#capacity = 2 * entries + SPARE_FILES;
  }

  get<T>(shelf: Shelf, name: string, input: Buffer | string): T | undefined {
    try {
      const stored = readFileSync(this.#file(shelf, name));
      const payload = stored.subarray(DIGEST_BYTES);
      const intact = digest(BUILD, input, payload).equals(stored.subarray(0, DIGEST_BYTES));
      return intact ? deserialize(sealed(shelf, input, payload)) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Replaces what was stored under `name`, atomically. */
  set(shelf: Shelf, name: string, input: Buffer | string, result: unknown): void {
    const file = this.#file(shelf, name);
    const draft = `${file}.${randomUUID()}`;
    try {
      mkdirSync(dirname(file), { recursive: true });
      try {
        const payload = sealed(shelf, input, serialize(result));
        // The config may be less widely readable than node_modules is.
        writeFileSync(draft, Buffer.concat([digest(BUILD, input, payload), payload]), { mode: 0o600 });
        renameSync(draft, file);
      } finally {
        rmSync(draft, { force: true });
      }
      const writes = this.#writes.get(shelf) ?? 0;
      this.#writes.set(shelf, writes + 1);
      if (writes % WRITES_BETWEEN_PRUNING === 0) this.#prune(shelf, writes === 0);
    } catch {
      // Read-only or full: the next start does the work again.
    }
  }

  /** Removes our oldest files beyond the capacity and, the `first` time, anybody's that are a month old. */
  #prune(shelf: Shelf, first: boolean): void {
    const dir = join(this.dir, shelf);
    const names = namesIn(dir);
    // A module has one file however often it changes.
    const capacity = shelf === 'modules' ? Infinity : this.#capacity;
    if (!first && names.length <= capacity) return;
    const files = names.flatMap((name) => {
      const stats = look(join(dir, name));
      return stats?.isFile() ? { name, time: stats.mtimeMs } : [];
    });
    const ours = files.filter(({ name }) => name.startsWith(this.#prefix)).sort((a, b) => b.time - a.time);
    const expired = files.filter(({ time }) => Date.now() - time > MOST_AGE_MS);
    for (const { name } of [...ours.slice(capacity), ...expired]) rmSync(join(dir, name), { force: true });
  }

  #file(shelf: Shelf, name: string): string {
    return join(this.dir, shelf, this.#prefix + digest(name).toString('hex', 0, 16));
  }
}
