// Writes the file that `-o` names. A regular file is replaced whole or not at all. Anything else is written directly.

import { fchmodSync, fchownSync, lstatSync, readlinkSync, type Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { getMessage } from '../errors/wording.js';
import { AtomicFile } from '../system/atomic-file.js';
import { statIfExists } from '../system/disk.js';
import { realPath, shortPath } from '../system/paths.js';
import { CliError, withNewline, writeStdout } from './terminal.js';

/** Where output goes. */
export interface Destination {
  isTerminal: boolean;
  /** Writes the next part, and says whether more is wanted. */
  write(bytes: Uint8Array): boolean | Promise<boolean>;
  /** Makes the output final. */
  commit?(): void;
  /** Cleans up, whether or not the output was committed. */
  close?(): void | Promise<void>;
}

export const STDOUT: Destination = { isTerminal: process.stdout.isTTY === true, write: writeStdout };

const MAX_LINKS = 40;
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/\d+(?:\/task\/\d+)?)\/fd\/(\d+)$/;

/** On Windows, names such as NUL are devices in every folder, and pipes start with `\\.\`. */
const WINDOWS_DEVICE = /(?:^|[\\/])(nul|con|prn|aux|com\d|lpt\d)$|^\\\\\.\\(?![a-z]:)(.+)/i;

/** The files that are being written. Their temporary files must go, however the process ends. */
const drafts = new Set<AtomicFile>();
process.on('exit', () => {
  for (const draft of drafts) draft.discard();
});

/** Follows symlinks, also to a target that does not exist yet. It stops at the name of an open file descriptor. */
function followLinks(path: string): string {
  let current = path;
  for (let links = 0; links < MAX_LINKS; links++) {
    current = join(realPath(dirname(current)), basename(current));
    if (DESCRIPTOR_PATH.test(current) || !lstatSync(current, { throwIfNoEntry: false })?.isSymbolicLink())
      return current;
    current = resolve(dirname(current), readlinkSync(current));
  }
  throw new Error('its symlinks go round in a circle');
}

/** Only root may give a file away, and other users may still keep its group. */
function copyOwnerAndMode({ uid, gid, mode }: Stats, descriptor: number): void {
  for (const owner of [uid, -1]) {
    try {
      fchownSync(descriptor, owner, gid);
      break;
    } catch {
      // The new file then belongs to us, as any new file does.
    }
  }
  fchmodSync(descriptor, mode);
}

function openReplacement(path: string, existing: Stats | undefined): Destination {
  const draft = new AtomicFile(path);
  drafts.add(draft);
  if (existing) copyOwnerAndMode(existing, draft.descriptor);
  return {
    isTerminal: false,
    write(bytes) {
      draft.write(bytes);
      return true;
    },
    commit: () => draft.commit(),
    close() {
      drafts.delete(draft);
      draft.discard();
    },
  };
}

/** It appends, because a descriptor such as /dev/fd/3 may stand for a log that the shell has opened with `>>`. */
async function openDirectly(path: string, flags = 'a'): Promise<Destination> {
  const handle = await open(path, flags);
  return {
    isTerminal: isatty(handle.fd),
    write: (bytes) =>
      handle.writeFile(bytes).then(
        () => true,
        (error) => (error.code === 'EPIPE' ? false : Promise.reject(error)),
      ),
    close: () => handle.close(),
  };
}

async function openByFileType(path: string): Promise<Destination> {
  const device = process.platform === 'win32' && WINDOWS_DEVICE.exec(path);
  if (device) return openDirectly(`\\\\.\\${device[1] ?? device[2]}`, 'w');
  const target = followLinks(path);
  const [, descriptor] = DESCRIPTOR_PATH.exec(target) ?? [];
  if (descriptor === '1') return STDOUT;
  const existing = statIfExists(target);
  const isRegularFile = descriptor === undefined && (existing?.isFile() ?? true);
  return isRegularFile ? openReplacement(target, existing) : openDirectly(target);
}

/** Opens a file for writing. Any failure to write it becomes a `CliError` that names it. */
export async function openDestination(path: string): Promise<Destination> {
  const fail = (error: unknown): never => {
    throw error instanceof CliError
      ? error
      : new CliError(`cannot write ${shortPath(path)}: ${getMessage(error)}`);
  };
  const destination = await openByFileType(path).catch(fail);
  return {
    ...destination,
    write: (bytes) => (async () => destination.write(bytes))().catch(fail),
    commit() {
      try {
        destination.commit?.();
      } catch (error) {
        fail(error);
      }
    },
  };
}

export async function writeText(file: string, text: string): Promise<void> {
  const destination = await openDestination(file);
  try {
    await destination.write(Buffer.from(withNewline(text)));
    destination.commit?.();
  } finally {
    await destination.close?.();
  }
}
