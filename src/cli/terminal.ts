import { styleText } from 'node:util';
import { printable } from '../errors/wording.js';

type Stream = NodeJS.WriteStream;

// A failed write is dealt with where it is made, not as an event that would end the process with a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

/** A reader that has gone away, as in `| head`, is no failure. */
function write(stream: Stream, text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(text, (error?: NodeJS.ErrnoException | null) =>
      !error || error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED' ? resolve() : reject(error),
    );
  });
}

export const withNewline = (text: string) => (text === '' || text.endsWith('\n') ? text : `${text}\n`);

/** Writes a result to stdout. */
export const print = (text: string) => write(process.stdout, withNewline(text));

/** Writes a message to stderr. */
export const tell = (text: string) => write(process.stderr, withNewline(text));

export async function flushed(): Promise<void> {
  await Promise.allSettled([write(process.stdout, ''), write(process.stderr, '')]);
}

/** Like `printable`, for text of several lines. */
export const printableLines = (text: string) => text.replace(/[^\n]+/g, printable);

export function paint(stream: Stream, style: 'red' | 'bold' | 'dim', text: string): string {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return coloured ? styleText(style, text, { validateStream: false }) : text;
}

/** A counter on a terminal's stderr. It appears once the work has taken a moment, and is gone at the end. */
export function progress(label: string): (done: number, total: number) => void {
  let next = Date.now() + 300;
  let shown = false;
  return (done, total) => {
    if (!process.stderr.isTTY) return;
    if (done === total) {
      if (shown) process.stderr.write('\r\x1b[K');
    } else if (Date.now() >= next) {
      [next, shown] = [Date.now() + 100, true];
      process.stderr.write(`\r${label} ${done}/${total}`);
    }
  };
}
