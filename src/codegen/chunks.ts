import type { ChunkAddress } from '../built/format.js';

/** A start reads one chunk. Larger chunks would slow it down, and smaller ones would make many files. */
const CHUNK_CHARACTERS = 32 * 1024;

/** The source code of each validator and entry in one chunk. */
export interface ChunkSource {
  validators: string[];
  entries: string[];
}

/** Fills one file after another with what a built catalogue imports only when a key needs it. */
export class ChunkWriter {
  readonly all: ChunkSource[] = [];
  #size = Number.POSITIVE_INFINITY;

  /**
   * Starts a new chunk if the last one is full. It is called between entries, so that each stays with its
   * validators.
   */
  startNextIfFull(): void {
    if (this.#size >= CHUNK_CHARACTERS) this.#size = 0;
  }

  add(list: keyof ChunkSource, source: string): ChunkAddress {
    if (this.#size === 0) this.all.push({ validators: [], entries: [] });
    this.#size += source.length;
    return [this.all.length - 1, (this.all.at(-1) as ChunkSource)[list].push(source) - 1];
  }
}
