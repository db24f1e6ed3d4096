// Runs several keys. A key that fails does not stop the others.

import { fstatSync } from 'node:fs';
import { LocatorError } from '../../errors/locator-error.js';
import { getProblemId, getProblems } from '../../errors/problem.js';
import { countNoun, formatList, getMessage, quote } from '../../errors/wording.js';
import { statIfExists } from '../../system/disk.js';
import { shortPath } from '../../system/paths.js';
import { mapConcurrently } from '../../util/promises.js';
import { printError } from '../failure.js';
import { type Destination, openDestination, STDOUT } from '../save.js';
import { CliError, clearProgress, printMessage, showProgress, writeStdout } from '../terminal.js';
import { type RunJob, runKey } from './key.js';
import { isPattern } from './keys.js';
import { StoppedError, type Supervisor } from './supervisor.js';

/** Tells a file from all others, whatever it is called. */
export function getFileId(file: string | number): string | undefined {
  const stats = typeof file === 'number' ? fstatSync(file) : statIfExists(file);
  return stats && `${stats.dev} ${stats.ino}`;
}

/** Returns a text that is the same for one fault, whichever key met it. */
function getFailureId(key: string, error: unknown): string {
  if (error instanceof CliError) return error.message.replace(quote(key), '') + getMessage(error.cause);
  if (!(error instanceof LocatorError)) return `${Object(error).name} ${getMessage(error)}`;
  return getProblems(error).map(getProblemId).join('\n');
}

/** Prints the tables of a batch in the order of their keys, with an empty line between them. */
class TablePrinter {
  readonly #tables: (Uint8Array[] | undefined)[] = [];
  #nextIndex = 0;
  #hasPrinted = false;
  #printing = Promise.resolve();

  /** A key whose turn has not come writes to memory, so that it need not hold on to its connection meanwhile. */
  async open(index: number): Promise<Destination> {
    if (index === this.#nextIndex) {
      await this.#printing;
      await this.#separate();
      return STDOUT;
    }
    const pieces: Uint8Array[] = [];
    const commit = () => {
      this.#tables[index] = pieces;
    };
    return { isTerminal: STDOUT.isTerminal, write: (bytes) => pieces.push(bytes) > 0, commit };
  }

  /** Notes that a key has ended, either way, and prints the tables that were waiting for it. */
  finish(index: number): Promise<void> {
    this.#tables[index] ??= [];
    for (let pieces = this.#tables[this.#nextIndex]; pieces; pieces = this.#tables[++this.#nextIndex]) {
      const table = Buffer.concat(pieces.splice(0));
      if (table.length === 0) continue;
      this.#printing = this.#printing.then(async () => {
        await this.#separate();
        await writeStdout(table);
      });
    }
    return this.#printing;
  }

  async #separate(): Promise<void> {
    if (this.#hasPrinted) await writeStdout('\n');
    this.#hasPrinted = true;
  }
}

export class Batch {
  /** The keys that failed, grouped by their fault. */
  readonly #failures = new Map<string, Set<string>>();
  /** The key of each file that was written. Two names may be one file, by a link or where case does not count. */
  readonly #writtenFiles = new Map<string | undefined, string>();
  readonly #tables = new TablePrinter();
  readonly #stoppedKeys: string[] = [];
  #startedCount = 0;

  constructor(
    private readonly keys: readonly string[],
    private readonly job: RunJob,
    private readonly supervisor: Supervisor,
  ) {
    const { outputTemplate, options } = job;
    // Keys may differ in their params. If two of them still get one file, the second fails.
    const hasRoomForAll = outputTemplate
      ? /\{key\}|\{fileName\}|\{params\./.test(outputTemplate)
      : (options.format ?? 'table') === 'table';
    if (keys.length > 1 && !hasRoomForAll) {
      throw new CliError(
        `${keys.length} reports need a file each: put {key} in -o, as in -o 'out/{key}.csv'.`,
        2,
      );
    }
  }

  get hasFailed(): boolean {
    return this.#failures.size > 0;
  }

  async run(concurrency: number): Promise<void> {
    await mapConcurrently(
      this.keys,
      async (key, index) => {
        if (!this.supervisor.stop)
          await this.#runKey(key, index).catch((error) => this.reportFailure(key, error));
        await this.#tables.finish(index).catch((error) => this.reportFailure(key, error));
      },
      concurrency,
    );
    clearProgress();
    await this.#printSummary();
  }

  /** Prints a fault when the first key meets it. The summary counts the other keys. */
  async reportFailure(key: string, error: unknown): Promise<void> {
    if (error instanceof StoppedError) return void this.#stoppedKeys.push(key);
    const id = getFailureId(key, error);
    const isNew = !this.#failures.has(id);
    this.#failures.set(id, (this.#failures.get(id) ?? new Set<string>()).add(key));
    if (isNew) await printError(error, `${quote(key)} failed: `);
  }

  async #runKey(key: string, index: number): Promise<void> {
    const { snapshot, outputTemplate } = this.job;
    this.#startedCount++;
    if (isPattern(key, snapshot.catalog.reports)) throw new CliError('no key matches this pattern.');
    if (outputTemplate) showProgress(`Running ${index + 1}/${this.keys.length}: ${key}`);
    const open = (file: string | undefined) => (file ? this.#openFile(file, key) : this.#tables.open(index));
    await this.supervisor.supervise(key, snapshot.shared.lifetime, (call) =>
      runKey(call, key, this.job, open),
    );
  }

  async #openFile(file: string, key: string): Promise<Destination> {
    const destination = await openDestination(file);
    const commit = () => {
      const other = getFileId(file) && this.#writtenFiles.get(getFileId(file));
      if (other) throw new CliError(`${shortPath(file)} is also the file of ${quote(other)}.`);
      destination.commit?.();
      this.#writtenFiles.set(getFileId(file), key);
    };
    return { ...destination, commit };
  }

  async #printSummary(): Promise<void> {
    const lines: string[] = [];
    const groups = [...this.#failures.values()].map((keys) => [...keys].map(quote));
    for (const keys of groups.filter(({ length }) => length > 1)) {
      lines.push(`${keys.length} keys failed with the error shown for ${keys[0]}: ${formatList(keys)}`);
    }
    if (this.#writtenFiles.size > 0) lines.push(`Wrote ${countNoun(this.#writtenFiles.size, 'file')}.`);
    const failed = new Set(groups.flat());
    if (failed.size > 0) {
      const inOrder = this.keys.map(quote).filter((key) => failed.has(key));
      lines.push(`${failed.size} of ${this.keys.length} failed: ${formatList(inOrder, Infinity)}`);
    }
    if (this.supervisor.stop) {
      const aborted = formatList(this.#stoppedKeys.map(quote), Infinity) || 'none';
      const notStarted = `${this.keys.length - this.#startedCount} of ${this.keys.length}`;
      lines.push(
        `Stopped by ${this.supervisor.stop.signal}. Aborted: ${aborted}. Not started: ${notStarted}.`,
      );
    }
    await printMessage(lines.join('\n'));
  }
}
