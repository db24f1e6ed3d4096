import { fault, type Position } from '../../errors/fault.js';
import type { ErrorCode, LocatorError } from '../../errors/locator-error.js';
import { wholeFile } from './paths.js';

/** The decoded content of a file, which turns offsets into lines and columns. */
export class Text {
  #lineStarts: number[] | undefined;

  constructor(
    readonly file: string,
    readonly content: string,
  ) {}

  position(offset: number): Position & { line: number; column: number; excerpt: string } {
    this.#lineStarts ??= [0, ...Array.from(this.content.matchAll(/\n/g), (match) => match.index + 1)];
    const starts = this.#lineStarts;
    let low = 0;
    for (let high = starts.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const excerpt = this.content.slice(start, (starts[low + 1] ?? Infinity) - 1);
    return { ...wholeFile(this.file), line: low + 1, column: offset - start + 1, excerpt };
  }

  error(offset: number, reason: string, code: ErrorCode = 'CONFIG_SYNTAX'): LocatorError {
    return fault(code, reason, { at: this.position(offset) });
  }
}
