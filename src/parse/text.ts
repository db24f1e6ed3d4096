import type { ErrorCode, LocatorError } from '../errors/locator-error.js';
import { createError, type Position } from '../errors/problem.js';
import { escapeControls } from '../errors/wording.js';
import { filePosition } from '../system/paths.js';

/** The decoded content of a file. It turns offsets into lines and columns. */
export class SourceText {
  #lineStarts: number[] | undefined;

  constructor(
    readonly file: string,
    readonly content: string,
  ) {}

  position(offset: number): Position & { line: number; column: number; excerpt: string } {
    this.#lineStarts ??= [0, ...Array.from(this.content.matchAll(/\n/g), (match) => match.index + 1)];
    const starts = this.#lineStarts;
    // This is a binary search for the last line that starts at or before the offset.
    let low = 0;
    for (let high = starts.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const excerpt = this.content.slice(start, (starts[low + 1] ?? Infinity) - 1);
    return { ...filePosition(this.file), line: low + 1, column: offset - start + 1, excerpt };
  }

  syntaxError(offset: number, reason: string, code: ErrorCode = 'CONFIG_SYNTAX'): LocatorError {
    return createError(code, reason, { at: this.position(offset) });
  }
}

/** UTF-16 is recognised by its byte-order mark, or else by the zero byte in its first ASCII character. */
function detectEncoding([first, second]: Buffer): 'utf8' | 'utf16le' | 'utf16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf16be' : 'utf8';
}

/**
 * Decodes UTF-8 or UTF-16 into text with LF line ends and no byte-order mark. Bytes that are invalid
 * are an error.
 */
export function decodeText(file: string, bytes: Buffer): SourceText {
  const normalize = (raw: string) =>
    new SourceText(file, raw.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n'));
  const errorAfter = (validStart: string, reason: string) => {
    const text = normalize(validStart);
    return text.syntaxError(text.content.length, `${reason} Save the file as UTF-8.`);
  };

  const encoding = detectEncoding(bytes);
  let raw: string;
  if (encoding === 'utf8') {
    raw = bytes.toString();
    if (raw.includes('\ufffd')) {
      const reencoded = Buffer.from(raw);
      const badIndex = reencoded.findIndex((byte, i) => byte !== bytes[i]);
      if (badIndex >= 0) {
        throw errorAfter(
          bytes.toString('utf8', 0, badIndex),
          'this is not valid UTF-8; a legacy code page, perhaps.',
        );
      }
    }
  } else {
    const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    raw = (encoding === 'utf16be' ? units.swap16() : units).toString('utf16le');
    const badIndex = units.length < bytes.length ? raw.length : raw.search(/\p{Surrogate}/u);
    if (badIndex >= 0) throw errorAfter(raw.slice(0, badIndex), 'this is not valid UTF-16.');
  }

  // biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
  const control = /[\0-\x08\x0b\x0c\x0e-\x1f]/.exec(raw);
  if (control) {
    const reason = `the control character ${escapeControls(control[0])} cannot stand here; is this UTF-32, or not text?`;
    throw errorAfter(raw.slice(0, control.index), reason);
  }
  return normalize(raw);
}
