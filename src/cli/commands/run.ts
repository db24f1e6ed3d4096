import { runReport } from '../../core/run.js';
import { LocatorError } from '../../errors/locator-error.js';
import { formatList, quote } from '../../errors/wording.js';
import type { LoadedSnapshot } from '../../loaded/catalog.js';
import { closeOnFailure } from '../../output/reader.js';
import { shortPath } from '../../system/paths.js';
import { rejectIfStuck } from '../../system/process.js';
import { type RunFlags, readCallFlags } from '../run/arguments.js';
import { deliver, getFileId } from '../run/deliver.js';
import { chooseContent, getExtension, peekText, requireFittingExtension } from '../run/format.js';
import { expandKeys, getOutputFile, isPattern } from '../run/keys.js';
import { withSnapshot } from '../session.js';
import {
  bufferStdout,
  CliError,
  clearProgress,
  printMessage,
  redirectStdoutToStderr,
  showProgress,
  writeStdout,
} from '../terminal.js';

interface Job extends Awaited<ReturnType<typeof readCallFlags>> {
  snapshot: LoadedSnapshot;
  /** `-o`. */
  template: string | undefined;
  /** Hears whether stdout is about to carry data rather than a table or prose. */
  beforeWriting: ((isData: boolean) => void) | undefined;
}

/** Does what `locator.stream` does, and looks at the content on its way. */
async function runOne(key: string, file: string | undefined, job: Job): Promise<void> {
  const { snapshot, params, options, template = '' } = job;
  const stuck = () =>
    new CliError(`report ${quote(key)} never finished: it awaits a promise that nothing will settle.`);
  const guard = <T>(work: () => Promise<T>) => rejectIfStuck(work, stuck);
  // A key's own dots name no format.
  const extension = template.endsWith('{key}') ? '' : getExtension(template);
  const [start, content] = await guard(async () =>
    peekText(await chooseContent(await runReport(snapshot, key, params, options), extension)),
  );
  await closeOnFailure(content.pieces, () =>
    requireFittingExtension(content, start, getExtension(file ?? ''), options.format !== undefined),
  );
  job.beforeWriting?.(content.kind === 'text' ? /^\s*[<{[]/.test(start) : content.kind !== 'table');
  await deliver(content, file, guard);
}

/** Goes on after a failure. Says whether all went well. */
async function runMany(keys: readonly string[], job: Job): Promise<boolean> {
  const { snapshot, template, options } = job;
  if (keys.length > 1 && !(template?.includes('{key}') ?? (options.format ?? 'table') === 'table')) {
    const reason = `${keys.length} reports need a file each: put {key} in -o, as in -o 'out/{key}.csv'.`;
    throw new CliError(reason, 2);
  }
  const failed: string[] = [];
  /** Two names may be one file: by a link, or where letter case does not count. */
  const written = new Map<string | undefined, string>();
  for (const [index, key] of keys.entries()) {
    const file = template === undefined ? undefined : getOutputFile(template, key);
    try {
      if (isPattern(key, snapshot.catalog.reports)) throw new CliError('no key matches this pattern.');
      const other = file && getFileId(file) && written.get(getFileId(file));
      if (other) throw new CliError(`${shortPath(file)} is also the file of ${quote(other)}.`);
      if (file) showProgress(`Running ${index + 1}/${keys.length}: ${key}`);
      else if (index > failed.length) await writeStdout(Buffer.from('\n'));
      await runOne(key, file, job);
      if (file) written.set(getFileId(file), key);
    } catch (error) {
      failed.push(quote(key));
      await printMessage(`${quote(key)} failed: ${(await import('../problems.js')).formatError(error)}`);
    }
  }
  clearProgress();
  if (written.size > 0) await printMessage(`Wrote ${written.size} file${written.size === 1 ? '' : 's'}.`);
  if (failed.length > 0)
    await printMessage(`${failed.length} of ${keys.length} failed: ${formatList(failed, Infinity)}`);
  return failed.length === 0;
}

/** Only now is it known that the report has no such format, or no use for such an option. */
function asWrongUsage(error: unknown): never {
  const isOption =
    error instanceof LocatorError && error.code === 'PARAMS_INVALID' && error.key === undefined;
  throw isOption && /^(?:format|delimiter)$/.test(error.issues[0]?.path ?? '')
    ? new CliError(error.message, 2)
    : error;
}

export async function runCommand(words: readonly string[], flags: RunFlags): Promise<number> {
  const call = await readCallFlags(flags);
  const { output: template, format = 'table' } = flags;
  const isTable = template === undefined && format === 'table';
  if (template === undefined ? !isTable : getFileId(template) === getFileId(1)) redirectStdoutToStderr();
  const beforeWriting = isTable && !process.stdout.isTTY ? bufferStdout() : undefined;

  return withSnapshot(flags, async (snapshot) => {
    const job = { ...call, snapshot, template, beforeWriting };
    const { reports } = snapshot.catalog;
    const [key = ''] = words;
    if (words.length > 1 || isPattern(key, reports))
      return (await runMany(expandKeys(words, reports), job)) ? 0 : 1;
    const file = template === undefined ? undefined : getOutputFile(template, key);
    await runOne(key, file, job).catch(asWrongUsage);
    if (file) await printMessage(`Wrote ${shortPath(file)}`);
    return 0;
  });
}
