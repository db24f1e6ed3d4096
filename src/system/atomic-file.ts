import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A file that appears whole or not at all. It is written under a temporary name, and renamed by `commit`. */
export class AtomicFile {
  readonly descriptor: number;
  readonly #temporaryPath: string;
  #isOpen = true;

  /** Makes the folder if it is missing. */
  constructor(
    private readonly path: string,
    mode?: number,
  ) {
    mkdirSync(dirname(path), { recursive: true });
    this.#temporaryPath = join(dirname(path), `.${randomUUID()}.tmp`);
    this.descriptor = openSync(this.#temporaryPath, 'wx', mode);
  }

  write(bytes: Uint8Array): void {
    writeFileSync(this.descriptor, bytes);
  }

  commit(): void {
    this.#close();
    renameSync(this.#temporaryPath, this.path);
  }

  /** Removes the temporary file. After `commit`, it does nothing. */
  discard(): void {
    rmSync(this.#temporaryPath, { force: true });
    this.#close();
  }

  #close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    closeSync(this.descriptor);
  }
}
