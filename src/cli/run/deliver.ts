import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Content } from '../../output/content.js';
import { toStream } from '../../output/stream.js';
import { statIfExists } from '../../system/disk.js';
import { type Sink, writeOutputFile } from '../save.js';
import { CliError, writeStdout } from '../terminal.js';

const NEWLINE = 10;

/** Tells a file from all others, whatever it is called. */
export function getFileId(file: string | number): string | undefined {
  const stats = typeof file === 'number' ? fstatSync(file) : statIfExists(file);
  return stats && `${stats.dev} ${stats.ino}`;
}

/** Text ends with a line end; bytes stay untouched. */
async function writeContent({ kind, pieces }: Content, sink: Sink, toTerminal: boolean): Promise<void> {
  let isText = kind !== 'bytes';
  async function next() {
    const piece = await pieces.next();
    isText &&= piece.done === true || typeof piece.value === 'string';
    if (isText || !toTerminal) return piece;
    await pieces.close();
    throw new CliError('the output is bytes, which a terminal cannot show. Name a file with -o, or pipe it.');
  }
  let last: number | undefined = NEWLINE;
  for await (const bytes of toStream({ kind, pieces: { next, close: () => pieces.close() } })) {
    if (!(await sink(bytes))) return;
    last = bytes.at(-1);
  }
  if (isText && last !== NEWLINE) await sink(Uint8Array.of(NEWLINE));
}

/** Writes content to `file`, or else to stdout. `guard` wraps the wait for it, so that a draft outlives no failure. */
export function deliver(
  content: Content,
  file: string | undefined,
  guard: (work: () => Promise<void>) => Promise<void>,
): Promise<void> {
  if (file === undefined) return guard(() => writeContent(content, writeStdout, process.stdout.isTTY));
  return writeOutputFile(file, (sink, descriptor) =>
    guard(() => writeContent(content, sink, isatty(descriptor))),
  );
}
