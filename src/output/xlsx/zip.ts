// fflate's entry for Node imports `worker_threads`. This one runs on every host. The build copies in the part that
// we use, because its package does not mark this file as an ES module, and Jest 29 then fails on it.
import { Zip, ZipDeflate, ZipPassThrough } from 'fflate/browser';
import type { Reader } from '../reader.js';
import { tooLargeError } from './sheet.js';

const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

/** A larger zip, or a larger file in one, needs Zip64, which fflate does not write. */
const MAX_ZIP_BYTES = 2 ** 32 - 2;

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

type CompressedFile = (ZipDeflate | ZipPassThrough) & { ready?: Promise<unknown> };

function createLargeFile(path: string): CompressedFile {
  try {
    return new HostCompressedFile(path);
  } catch {
    // The host has no `CompressionStream`, or none for this format.
    return new ZipDeflate(path, { level: 2 });
  }
}

/** The path of a file, and its text: as a whole if it is small, or else in pieces. */
export type XmlFile = [path: string, text: string | Reader<string>];

/** Zips XML files. It reads them only as the bytes are taken, and asks for a file when the one before is complete. */
export async function* zipFiles(files: AsyncIterable<XmlFile>): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  const zipped: Uint8Array[] = [];
  let zippedLength = 0;
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    zipped.push(bytes);
    zippedLength += bytes.length;
  });

  function startFile(file: CompressedFile, text: string, isComplete: boolean): void {
    // With a fixed time, the same rows give the same bytes.
    file.mtime = new Date(2000, 0, 1);
    zip.add(Object.assign(file, { flag: SIZE_FOLLOWS_DATA }));
    file.push(encoder.encode(XML_DECLARATION + text), isComplete);
  }

  async function* addLargeFile(path: string, text: Reader<string>): AsyncGenerator<Uint8Array> {
    const file = createLargeFile(path);
    startFile(file, '', false);
    for (let isComplete = false; !isComplete; ) {
      yield* zipped.splice(0);
      const piece = await text.next();
      isComplete = piece.done === true;
      const bytes = encoder.encode(piece.done ? '' : piece.value);
      await file.ready;
      file.push(bytes, isComplete);
      if (file.size > MAX_ZIP_BYTES) throw tooLargeError('the sheet has more than 4 GB of XML.');
    }
    await file.ready;
  }

  for await (const [path, text] of files) {
    if (typeof text === 'string') startFile(new ZipDeflate(path), text, true);
    else yield* addLargeFile(path, text);
  }
  zip.end();
  if (zippedLength > MAX_ZIP_BYTES) throw tooLargeError('the workbook has more than 4 GB.');
  yield* zipped;
}
