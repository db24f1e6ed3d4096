import { styleText } from 'node:util';
import { printable } from '../errors/wording.js';

type Stream = NodeJS.WriteStream;

// A failed write is dealt with where it is made, not as an event that would end the process with a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

type Write = Stream['write'];
const realWrite: Write = process.stdout.write.bind(process.stdout);
const toStderr = (...args: unknown[]): boolean => Reflect.apply(process.stderr.write, process.stderr, args);

/** Says whether the reader is still there. One that has gone away, as in `| head`, is no failure. */
function write(to: Write, data: string | Uint8Array): Promise<boolean> {
  return new Promise((resolve, reject) => {
    to(data, (error?: NodeJS.ErrnoException | null) =>
      !error || error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED'
        ? resolve(!error)
        : reject(error),
    );
  });
}

/** From now on, what modules and reports print goes to stderr. */
export function divertPrints(): void {
  process.stdout.write = (...args: unknown[]) => {
    toStderr(...args);
    // A caller that was told to wait would wait for a `drain` on the wrong stream.
    return true;
  };
}

/** Holds back what is printed, until it is known whether stdout carries data, which it must not get mixed into. */
export function holdPrints(): (isData: boolean) => void {
  const held: unknown[][] = [];
  process.stdout.write = (...args: unknown[]) => {
    if (typeof args.at(-1) === 'function') process.nextTick(args.pop() as () => void);
    return held.push(args) > 0;
  };
  const release = (isData: boolean) => {
    process.off('exit', onExit);
    if (isData) divertPrints();
    else process.stdout.write = realWrite;
    for (const args of held.splice(0)) Reflect.apply(process.stdout.write, process.stdout, args);
  };
  const onExit = () => release(false);
  process.on('exit', onExit);
  return release;
}

export const withNewline = (text: string) => (text === '' || text.endsWith('\n') ? text : `${text}\n`);

/** Writes part of a result to stdout. */
export const send = (bytes: Uint8Array) => write(realWrite, bytes);

/** Writes a result to stdout. */
export const print = async (text: string) => void (await write(realWrite, withNewline(text)));

/** Writes a message to stderr. */
export async function tell(text: string): Promise<void> {
  clearProgress();
  await write(toStderr, withNewline(text));
}

export async function flushed(): Promise<void> {
  await Promise.allSettled([write(realWrite, ''), write(toStderr, '')]);
}

/** Like `printable`, for text of several lines. */
export const printableLines = (text: string) => text.replace(/[^\n]+/g, printable);

export function paint(stream: Stream, style: 'red' | 'bold' | 'dim', text: string): string {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return coloured ? styleText(style, text, { validateStream: false }) : text;
}

let showsProgress = false;

export function clearProgress(): void {
  if (showsProgress) process.stderr.write('\r\x1b[K');
  showsProgress = false;
}

/** One line on a terminal's stderr, which the next one or any message replaces. */
export function showProgress(text: string): void {
  if (!process.stderr.isTTY) return;
  clearProgress();
  process.stderr.write(printable(text).slice(0, (process.stderr.columns || 80) - 1));
  showsProgress = true;
}

/** A counter. It appears once the work has taken a moment, and is gone at the end. */
export function progress(label: string): (done: number, total: number) => void {
  let next = Date.now() + 300;
  return (done, total) => {
    if (done === total) clearProgress();
    else if (Date.now() >= next) {
      next = Date.now() + 100;
      showProgress(`${label} ${done}/${total}`);
    }
  };
}
