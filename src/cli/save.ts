import { fchmodSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { constants } from 'node:os';
import { getMessage } from '../errors/wording.js';
import { AtomicFile } from '../system/atomic-file.js';
import { statIfExists } from '../system/disk.js';
import { realPath, shortPath } from '../system/paths.js';
import { CliError, withNewline } from './terminal.js';

/** Takes the next part of the output, and says whether more is wanted. */
export type Sink = (bytes: Uint8Array) => Promise<boolean>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Discards `file` if the process ends before the returned function is called. */
function discardOnExit(file: AtomicFile): () => void {
  const exit = (signal: (typeof SIGNALS)[number]) => process.exit(128 + constants.signals[signal]);
  const discard = () => {
    process.off('exit', discard);
    for (const signal of SIGNALS) process.off(signal, exit);
    file.discard();
  };
  process.on('exit', discard);
  for (const signal of SIGNALS) process.on(signal, exit);
  return discard;
}

/**
 * Writes a file so that it appears whole or not at all. A file that is replaced keeps its mode, and a symlink is
 * followed. A pipe or a device is written directly.
 */
export async function writeOutputFile(
  path: string,
  fill: (sink: Sink, descriptor: number) => Promise<void>,
): Promise<void> {
  const attempt = async <T>(work: () => T | Promise<T>) => {
    try {
      return await work();
    } catch (error) {
      throw new CliError(`cannot write ${shortPath(path)}: ${getMessage(error)}`);
    }
  };
  const existing = statIfExists(path);
  if (existing && !existing.isFile()) {
    const device = await attempt(() => open(path, 'w'));
    return fill((bytes) => attempt(() => device.writeFile(bytes)).then(() => true), device.fd).finally(() =>
      device.close(),
    );
  }
  const file = await attempt(() => new AtomicFile(realPath(path)));
  const discard = discardOnExit(file);
  try {
    if (existing) await attempt(() => fchmodSync(file.descriptor, existing.mode));
    await fill((bytes) => attempt(() => file.write(bytes)).then(() => true), file.descriptor);
    await attempt(() => file.commit());
  } finally {
    discard();
  }
}

export function writeText(file: string, text: string): Promise<void> {
  return writeOutputFile(file, async (sink) => void (await sink(Buffer.from(withNewline(text)))));
}
