import type { InChunk } from '../../runtime/built.js';

/** A start reads one chunk. Larger ones slow it down, and smaller ones make many files. */
const CHUNK_CHARACTERS = 32 * 1024;

/** The source of each item. */
export interface Chunk {
  validators: string[];
  entries: string[];
}

/** Fills one file after another with what a built catalogue imports only when a key needs it. */
export class Chunks {
  readonly all: Chunk[] = [];
  #size = Number.POSITIVE_INFINITY;

  /** Starts a new chunk if the last is full. Called between entries, so that each lies beside its validators. */
  turn(): void {
    if (this.#size >= CHUNK_CHARACTERS) this.#size = 0;
  }

  add(list: keyof Chunk, source: string): InChunk {
    if (this.#size === 0) this.all.push({ validators: [], entries: [] });
    this.#size += source.length;
    return [this.all.length - 1, (this.all.at(-1) as Chunk)[list].push(source) - 1];
  }
}
