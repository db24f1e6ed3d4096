import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { BUILD } from '../../generated/version.js';

const DIGEST_BYTES = 32;
const STICKY = 0o1000;

function digest(...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
}

/** The nearest folder with a package.json, unless that is a shared one such as /tmp. */
function projectRoot(start: string): string | undefined {
  const [outsidePackages = start] = start.split(`${sep}node_modules${sep}`);
  for (let dir = outsidePackages; dir !== dirname(dir); dir = dirname(dir)) {
    if (existsSync(join(dir, 'package.json'))) return statSync(dir).mode & STICKY ? undefined : dir;
  }
  return undefined;
}

/**
 * Results of slow, pure work, on disk. Each file starts with a digest of our build, the work's input and the
 * result, so stale and corrupt files alike are misses. No failure of the disk is ever an error.
 */
export class Cache {
  constructor(readonly dir: string) {}

  /** The cache of the first project that one of `folders` lies in. */
  static near(...folders: string[]): Cache | undefined {
    for (const folder of folders) {
      const root = projectRoot(folder);
      if (root) return new Cache(join(root, 'node_modules', '.cache', 'report-locator'));
    }
    return undefined;
  }

  get<T>(name: string, input: Buffer | string): T | undefined {
    try {
      const stored = readFileSync(this.#file(name));
      const payload = stored.subarray(DIGEST_BYTES);
      const intact = digest(BUILD, input, payload).equals(stored.subarray(0, DIGEST_BYTES));
      return intact ? deserialize(payload) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Replaces what was stored under `name`, atomically. */
  set(name: string, input: Buffer | string, result: unknown): void {
    const file = this.#file(name);
    const draft = `${file}.${randomUUID()}`;
    try {
      mkdirSync(this.dir, { recursive: true });
      try {
        const payload = serialize(result);
        // The config may be less widely readable than node_modules is.
        writeFileSync(draft, Buffer.concat([digest(BUILD, input, payload), payload]), { mode: 0o600 });
        renameSync(draft, file);
      } finally {
        rmSync(draft, { force: true });
      }
    } catch {
      // Read-only or full: the next start does the work again.
    }
  }

  #file(name: string): string {
    return join(this.dir, digest(name).toString('hex', 0, 16));
  }
}
