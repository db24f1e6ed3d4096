import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { type FileHandle, mkdir, open, rename } from 'node:fs/promises';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { messageOf } from '../errors/wording.js';
import { look } from '../load/read/disk.js';
import { realPath, shortPath } from '../load/read/paths.js';
import { Failure } from './failure.js';
import { tell, withNewline } from './terminal.js';

/** Takes the next part of the output, and says whether more is wanted. */
export type Sink = (bytes: Uint8Array) => Promise<boolean>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Removes `file` when the returned function is called, or before that if the process ends. */
function temporary(file: string): () => void {
  const exit = (signal: (typeof SIGNALS)[number]) => process.exit(128 + constants.signals[signal]);
  const remove = () => {
    process.off('exit', remove);
    for (const signal of SIGNALS) process.off(signal, exit);
    rmSync(file, { force: true });
  };
  process.on('exit', remove);
  for (const signal of SIGNALS) process.on(signal, exit);
  return remove;
}

/**
 * Makes `file` appear whole or not at all, with its folder. One that is there keeps its mode, and a link is written
 * through. A pipe or a device can only be written as it is.
 */
export async function writeWhole(
  file: string,
  fill: (sink: Sink, handle: FileHandle) => Promise<void>,
): Promise<void> {
  const cannotWrite = (error: unknown): never => {
    throw new Failure(`cannot write ${shortPath(file)}: ${messageOf(error)}`);
  };
  const before = look(file);
  const target = realPath(file);
  const draft = before && !before.isFile() ? undefined : join(dirname(target), `.${randomUUID()}.tmp`);
  if (draft) await mkdir(dirname(draft), { recursive: true }).catch(cannotWrite);
  const cleanUp = draft && temporary(draft);
  try {
    const handle = await open(draft ?? file, 'w').catch(cannotWrite);
    try {
      if (draft && before) await handle.chmod(before.mode).catch(cannotWrite);
      await fill((bytes) => handle.writeFile(bytes).then(() => true, cannotWrite), handle);
    } finally {
      await handle.close().catch(cannotWrite);
    }
    if (draft) await rename(draft, target).catch(cannotWrite);
  } finally {
    if (cleanUp) cleanUp();
  }
}

export function writeText(file: string, text: string): Promise<void> {
  return writeWhole(file, async (sink) => void (await sink(Buffer.from(withNewline(text)))));
}

/** Writes a file, and says so. */
export async function save(file: string, text: string): Promise<void> {
  await writeText(file, text);
  await tell(`Wrote ${shortPath(file)}`);
}
