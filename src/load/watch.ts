import { stat } from 'node:fs/promises';
import { readBytes } from './read/files.js';

const INTERVAL_MS = 100;
/** File times are coarse: a file written this lately may change again and look the same. */
const RECENT_MS = 2500;

type Content = Buffer | Error;

function same(a: Content, b: Content): boolean {
  return Buffer.isBuffer(a) && Buffer.isBuffer(b) ? a.equals(b) : !Buffer.isBuffer(a) && !Buffer.isBuffer(b);
}

/**
 * Calls `onChange` when the content behind some paths has changed and come to rest. It polls, which sees the
 * same on every file system and through every way of saving: renames, deletions and swapped symlinks too.
 */
export class Watcher {
  #files = new Map<string, { content: Content; stamp?: string | undefined }>();
  #timer: NodeJS.Timeout | undefined;
  #unsettled = false;
  #stopped = false;

  constructor(
    private readonly onChange: () => void,
    private readonly read: (path: string) => Content = readBytes,
  ) {
    this.#schedule();
  }

  /** Follows `files`, each from the content it was read with. Those followed so far stay only if `keep` is set. */
  follow(files: ReadonlyMap<string, Content>, keep = false): void {
    if (!keep) this.#files = new Map();
    for (const [file, content] of files) this.#files.set(file, { content });
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(): void {
    this.#timer = setTimeout(() => this.#poll(), INTERVAL_MS).unref();
  }

  async #poll(): Promise<void> {
    let changed = false;
    for (const [file, known] of this.#files) {
      const stats = await stat(file).catch(() => undefined);
      const trusted = stats && Date.now() - Math.max(stats.ctimeMs, stats.mtimeMs) > RECENT_MS;
      const stamp = trusted
        ? `${stats.dev} ${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`
        : undefined;
      if (stamp !== undefined && stamp === known.stamp) continue;
      const content = this.read(file);
      changed ||= !same(known.content, content);
      Object.assign(known, { content, stamp });
    }
    if (this.#stopped) return;
    // Waiting for one quiet round keeps us from reading a file that is half written.
    if (this.#unsettled && !changed) this.onChange();
    this.#unsettled = changed;
    this.#schedule();
  }
}
