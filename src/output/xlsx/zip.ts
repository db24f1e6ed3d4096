// fflate's entry for Node imports `worker_threads`. This one runs on every host. The build copies in the part that
// we use, because its package does not mark this file as an ES module, and Jest 29 then fails on it.
import { Zip, ZipDeflate, ZipPassThrough } from 'fflate/browser';
import { END_OF_ITEMS, type Reader } from '../reader.js';
import { tooLargeError } from './sheet.js';

const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

/** A larger file needs Zip64, which fflate does not write. */
const MAX_ZIPPED_FILE_BYTES = 2 ** 32 - 2;

/** The number by which a zip says that a file is deflated. */
const DEFLATE_METHOD = 8;

/**
 * A zip flags each file whose size follows its data. fflate 0.8 sets that flag in the file's own header, but not in the
 * central directory, and 7-Zip refuses the difference. It shifts a file's `flag` left by one, and writes that in both.
 */
const SIZE_FOLLOWS_DATA = 0b1000 >> 1;

/** A file that the host compresses. Node does that on another thread, which halves the time of a large export. */
class HostCompressedFile extends ZipPassThrough {
  override compression = DEFLATE_METHOD;
  /** Resolves when the host has taken all that was pushed; after the last push, when it has handed all of it back. */
  ready: Promise<unknown> = Promise.resolve();
  readonly #stream = new CompressionStream('deflate-raw');
  readonly #input = this.#stream.writable.getWriter();
  readonly #outputEnded = this.#handOnOutput();

  protected override process(bytes: Uint8Array<ArrayBuffer>, isLast: boolean): void {
    const written = this.#input.write(bytes);
    this.ready = isLast ? Promise.all([written, this.#input.close(), this.#outputEnded]) : written;
  }

  async #handOnOutput(): Promise<void> {
    const output = this.#stream.readable.getReader();
    for (let piece = await output.read(); !piece.done; piece = await output.read())
      this.ondata(null, piece.value, false);
    this.ondata(null, new Uint8Array(0), true);
  }
}

function createLargeFile(path: string): (ZipDeflate | ZipPassThrough) & { ready?: Promise<unknown> } {
  try {
    return new HostCompressedFile(path);
  } catch {
    // The host has no `CompressionStream`, or none for this format.
    return new ZipDeflate(path, { level: 2 });
  }
}

/** Zips XML files: some small ones by their paths, and then a large one, which is read only as the bytes are taken. */
export function zipFiles(
  smallFiles: Record<string, string>,
  largePath: string,
  largeText: Reader<string>,
): Reader<Uint8Array> {
  const encoder = new TextEncoder();
  const zipped: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    zipped.push(bytes);
  });
  function startFile(file: ZipDeflate | ZipPassThrough, text: string, isComplete: boolean): void {
    // With a fixed time, the same rows give the same bytes.
    file.mtime = new Date(2000, 0, 1);
    zip.add(Object.assign(file, { flag: SIZE_FOLLOWS_DATA }));
    file.push(encoder.encode(XML_DECLARATION + text), isComplete);
  }
  for (const [path, text] of Object.entries(smallFiles)) startFile(new ZipDeflate(path), text, true);
  const large = createLargeFile(largePath);
  startFile(large, '', false);

  let hasEnded = false;
  return {
    async next() {
      while (zipped.length === 0 && !hasEnded) {
        const piece = await largeText.next();
        hasEnded = piece.done === true;
        const bytes = encoder.encode(piece.done ? '' : piece.value);
        await large.ready;
        large.push(bytes, hasEnded);
        if (large.size > MAX_ZIPPED_FILE_BYTES) throw tooLargeError('the sheet has more than 4 GB of XML.');
        if (hasEnded) {
          await large.ready;
          zip.end();
        }
      }
      const value = zipped.shift();
      return value ? { value } : END_OF_ITEMS;
    },
  };
}
