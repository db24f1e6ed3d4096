import { fstatSync, writeFileSync } from 'node:fs';
import { styleText } from 'node:util';
import { escapeControls, getMessage } from '../errors/wording.js';

type TerminalStream = NodeJS.WriteStream;

// A failed write is dealt with where it is made, not as an event that would end the process with a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

type Write = TerminalStream['write'];
const realWrite: Write = process.stdout.write.bind(process.stdout);
const toStderr = (...args: unknown[]): boolean => Reflect.apply(process.stderr.write, process.stderr, args);

/**
 * Resolves to whether the reader is still there. A reader that has gone away, as with `| head`, is not a
 * failure.
 */
function writeTo(to: Write, data: string | Uint8Array): Promise<boolean> {
  return new Promise((resolve, reject) => {
    to(data, (error?: NodeJS.ErrnoException | null) =>
      !error || error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED'
        ? resolve(!error)
        : reject(error),
    );
  });
}

/** From now on, what modules and reports print goes to stderr. */
export function redirectStdoutToStderr(): void {
  process.stdout.write = (...args: unknown[]) => {
    toStderr(...args);
    // A caller that was told to wait would wait for a `drain` on the wrong stream.
    return true;
  };
}

/**
 * Holds back what reports print, until it is known whether stdout will carry data that it must not be mixed
 * into.
 */
export function bufferStdout(): (isData: boolean) => void {
  const held: unknown[][] = [];
  process.stdout.write = (...args: unknown[]) => {
    if (typeof args.at(-1) === 'function') process.nextTick(args.pop() as () => void);
    return held.push(args) > 0;
  };
  const release = (isData: boolean) => {
    process.off('exit', onExit);
    if (isData) redirectStdoutToStderr();
    else process.stdout.write = realWrite;
    for (const args of held.splice(0)) Reflect.apply(process.stdout.write, process.stdout, args);
  };
  const onExit = () => release(false);
  process.on('exit', onExit);
  return release;
}

export const withNewline = (text: string) => (text === '' || text.endsWith('\n') ? text : `${text}\n`);

/** Node's own stream for a file ignores a write that stops short, as on a full disk. */
const isStdoutFile = fstatSync(1).isFile();

/** Writes part of a result to stdout, and resolves to whether the reader is still there. */
export async function writeStdout(data: Uint8Array | string): Promise<boolean> {
  try {
    if (!isStdoutFile) return await writeTo(realWrite, data);
    writeFileSync(1, data);
    return true;
  } catch (error) {
    throw new CliError(`cannot write to stdout: ${getMessage(error)}`);
  }
}

/** Writes a whole result to stdout. */
export const printResult = async (text: string) => void (await writeStdout(withNewline(text)));

/** Writes a message to stderr. */
export async function printMessage(text: string): Promise<void> {
  clearProgress();
  // If stderr cannot be written, there is no place left to say so.
  await writeTo(toStderr, withNewline(text)).catch(() => undefined);
}

export async function flushOutput(): Promise<void> {
  await Promise.allSettled([writeTo(realWrite, ''), writeTo(toStderr, '')]);
}

/** Like `escapeControls`, for text of several lines. */
export const escapeControlsInLines = (text: string) => text.replace(/[^\n]+/g, escapeControls);

export function colorize(stream: TerminalStream, style: 'red' | 'bold' | 'dim', text: string): string {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return coloured ? styleText(style, text, { validateStream: false }) : text;
}

let showsProgress = false;

export function clearProgress(): void {
  if (showsProgress) process.stderr.write('\r\x1b[K');
  showsProgress = false;
}

/** Shows one line on a terminal's stderr. The next progress line or message replaces it. */
export function showProgress(text: string): void {
  if (!process.stderr.isTTY) return;
  clearProgress();
  process.stderr.write(escapeControls(text).slice(0, (process.stderr.columns || 80) - 1));
  showsProgress = true;
}

/** Creates a counter that appears once the work has taken a moment, and disappears at the end. */
export function createProgressCounter(label: string): (done: number, total: number) => void {
  let next = Date.now() + 300;
  return (done, total) => {
    if (done === total) clearProgress();
    else if (Date.now() >= next) {
      next = Date.now() + 100;
      showProgress(`${label} ${done}/${total}`);
    }
  };
}

/** A failure of the CLI itself, which needs no stack trace. Exit code 2 means wrong usage. */
export class CliError extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 = 1,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
