import type { LoadedSnapshot } from '../../loaded/catalog.js';
import { isOptionError } from '../../output/options.js';
import { shortPath } from '../../system/paths.js';
import { printError, printFailure } from '../failure.js';
import { type RunFlags, readCallFlags } from '../run/arguments.js';
import { Batch, getFileId } from '../run/batch.js';
import { type RunJob, runKey } from '../run/key.js';
import { expandKeys, isPattern } from '../run/keys.js';
import { parseNow } from '../run/now.js';
import { Supervisor } from '../run/supervisor.js';
import { openDestination, STDOUT } from '../save.js';
import { withSnapshot } from '../session.js';
import { bufferStdout, CliError, printMessage, redirectStdoutToStderr } from '../terminal.js';

async function runSingleKey(key: string, job: RunJob, supervisor: Supervisor): Promise<void> {
  let file: string | undefined;
  async function open(path: string | undefined) {
    file = path;
    return path ? openDestination(path) : STDOUT;
  }
  try {
    await supervisor.supervise(key, job.snapshot.shared.lifetime, (call) => runKey(call, key, job, open));
  } catch (error) {
    // A report's own `display` may know any format, so only now is it certain that a flag was wrong.
    throw isOptionError(error, 'format', 'delimiter') ? new CliError(error.message, 2) : error;
  }
  if (file) await printMessage(`Wrote ${shortPath(file)}`);
}

export async function runCommand(words: readonly string[], flags: RunFlags): Promise<number> {
  const watchMode = flags.watch ? await import('../watch-mode.js') : undefined;
  if (watchMode && !watchMode.isWatched) return watchMode.keepRunning(flags);
  await watchMode?.waitForTurn();
  const { params, options } = await readCallFlags(flags);
  const { output: outputTemplate, format = 'table', concurrency = 1 } = flags;
  const isTable = outputTemplate === undefined && format === 'table';
  if (outputTemplate === undefined ? !isTable : getFileId(outputTemplate) === getFileId(1))
    redirectStdoutToStderr();
  const beforeWriting = isTable && !process.stdout.isTTY ? bufferStdout() : undefined;

  const supervisor = new Supervisor(flags.timeout);
  watchMode?.stopWith(() => supervisor.interrupt());
  let batch: Batch | undefined;
  let exitCode = 0;
  supervisor.onLateError = (key, error) => {
    exitCode ||= 1;
    void (batch && key !== undefined ? batch.reportFailure(key, error) : printError(error));
  };

  const work = async (snapshot: LoadedSnapshot) => {
    await watchMode?.announceInputs(snapshot.catalog);
    // These hold for the calls that a report makes through `$locator` too. All share one moment, so that a batch which
    // runs over midnight keeps to one day.
    const { defaultOptions } = snapshot.catalog;
    for (const name of ['timeZone', 'locale', 'currency'] as const)
      if (flags[name]) defaultOptions[name] = flags[name];
    defaultOptions.now = flags.now === undefined ? new Date() : parseNow(flags.now, defaultOptions.timeZone);
    const job = { snapshot, params, options, outputTemplate, beforeWriting };
    const { reports } = snapshot.catalog;
    const [first = ''] = words;
    const keys = expandKeys(words, reports);
    supervisor.catchStrayErrors(keys.length);
    if (words.length > 1 || isPattern(first, reports)) batch = new Batch(keys, job, supervisor);
    try {
      if (batch) await batch.run(concurrency);
      else if (!supervisor.stop) await runSingleKey(first, job, supervisor);
    } finally {
      await supervisor.waitForAborted();
    }
  };
  await withSnapshot(flags, work).catch(async (error) => {
    exitCode = await printFailure(error);
  });
  return supervisor.stop?.exitCode ?? (exitCode || (batch?.hasFailed ? 1 : 0));
}
