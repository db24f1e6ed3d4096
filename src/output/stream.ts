import { createError } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { asBytes, type Content } from './content.js';
import { closeOnFailure } from './reader.js';

/** The bytes of `content`, read only when they are asked for. Cancelling the stream closes their source. */
export function toStream({ pieces }: Content): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder();
  /** The first half of a character whose second is in the next piece. */
  let half = '';

  function encode(piece: unknown): Uint8Array {
    if (typeof piece === 'string') {
      const text = half + piece;
      half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      return encoder.encode(half ? text.slice(0, -1) : text);
    }
    const bytes = asBytes(piece);
    // A copy, since the source may fill its buffer again while the reader still holds it.
    if (bytes) return bytes.slice();
    throw createError('OUTPUT_INVALID', `a stream of text or bytes went on with ${describeValue(piece)}.`);
  }

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    for (let piece = await pieces.next(); !piece.done; piece = await pieces.next()) {
      const { value } = piece;
      const bytes = await closeOnFailure(pieces, () => encode(value));
      if (bytes.length > 0) return controller.enqueue(bytes);
    }
    if (half) controller.enqueue(encoder.encode(half));
    controller.close();
  }

  return new ReadableStream<Uint8Array>(
    { pull, cancel: async () => void (await pieces.close()) },
    { highWaterMark: 0 },
  );
}
