import { stat } from 'node:fs/promises';
import { type FileContent, isSameContent, readBytes } from '../parse/files.js';

const POLL_INTERVAL_MS = 100;
/** File times are coarse. A file that was written this recently may change again without a new time. */
const RECENT_MS = 2500;

/**
 * Calls `onChange` when the content of some files has changed and come to rest. It polls, because that works
 * the same on every file system and with every way of saving, including renames, deletions and swapped
 * symlinks.
 */
export class Watcher {
  #files = new Map<string, { content: FileContent; stamp?: string | undefined }>();
  #timer: NodeJS.Timeout | undefined;
  #unsettled = false;
  #stopped = false;

  constructor(
    private readonly onChange: () => void,
    private readonly read: (path: string) => FileContent = readBytes,
    private readonly quietMs = POLL_INTERVAL_MS,
  ) {
    this.#schedule();
  }

  /**
   * Follows `files`, and compares each with the content that it was read with. With `keep`, the earlier files
   * are followed too.
   */
  follow(files: ReadonlyMap<string, FileContent>, keep = false): void {
    if (!keep) this.#files = new Map();
    for (const [file, content] of files) this.#files.set(file, { content });
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(): void {
    this.#timer = setTimeout(() => this.#poll(), this.#unsettled ? this.quietMs : POLL_INTERVAL_MS).unref();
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
      changed ||= !isSameContent(known.content, content);
      Object.assign(known, { content, stamp });
    }
    if (this.#stopped) return;
    // Waiting for one quiet round keeps us from reading a file that is half written.
    if (this.#unsettled && !changed) this.onChange();
    this.#unsettled = changed;
    this.#schedule();
  }
}
