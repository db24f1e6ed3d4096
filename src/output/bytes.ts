import { createError } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { END_OF_ITEMS, type Reader } from './reader.js';
import { asBytes } from './values.js';

/** Encodes pieces of text as UTF-8, and passes pieces of bytes on. It never gives an empty piece. */
export function encodePieces(pieces: Reader): Reader<Uint8Array> {
  const encoder = new TextEncoder();
  /** The first half of a character whose second half is in the next piece. */
  let halfCharacter = '';

  function encode(piece: unknown): Uint8Array {
    if (typeof piece === 'string') {
      const text = halfCharacter + piece;
      halfCharacter = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      return encoder.encode(halfCharacter ? text.slice(0, -1) : text);
    }
    const bytes = asBytes(piece);
    // This is a copy, since the source may fill its buffer again while the reader still holds it.
    if (bytes) return bytes.slice();
    throw createError('OUTPUT_INVALID', `a stream of text or bytes went on with ${describeValue(piece)}.`);
  }

  let hasEnded = false;
  return {
    async next() {
      while (!hasEnded) {
        const piece = await pieces.next();
        hasEnded = piece.done === true;
        const value = hasEnded ? encoder.encode(halfCharacter) : encode(piece.value);
        if (value.length > 0) return { value };
      }
      return END_OF_ITEMS;
    },
  };
}
