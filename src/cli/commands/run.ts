import { LocatorError } from '../../errors/locator-error.js';
import { quote, some } from '../../errors/wording.js';
import type { LoadedRegistry } from '../../load/live.js';
import { shortPath } from '../../load/read/paths.js';
import { unlessStuck } from '../../load/stuck.js';
import { closingOnFailure } from '../../output/source.js';
import { run as runReport } from '../../runtime/run.js';
import { Failure } from '../failure.js';
import { withConfig } from '../open.js';
import { callOf, type RunFlags } from '../run/arguments.js';
import { fileFor, isPattern, keysFor } from '../run/batch.js';
import { deliver, identityOf } from '../run/deliver.js';
import { contentFor, extensionOf, requireFit, startOf } from '../run/format.js';
import { clearProgress, divertPrints, holdPrints, send, showProgress, tell } from '../terminal.js';

interface Job extends Awaited<ReturnType<typeof callOf>> {
  registry: LoadedRegistry;
  /** `-o`. */
  template: string | undefined;
  /** Hears whether stdout is about to carry data rather than a table or prose. */
  beforeWriting: ((isData: boolean) => void) | undefined;
}

/** Does what `locator.stream` does, and looks at the content on its way. */
async function runOne(key: string, file: string | undefined, job: Job): Promise<void> {
  const { registry, params, options, template = '' } = job;
  const stuck = () =>
    new Failure(`report ${quote(key)} never finished: it awaits a promise that nothing will settle.`);
  const guard = <T>(work: () => Promise<T>) => unlessStuck(work, stuck);
  // A key's own dots name no format.
  const extension = template.endsWith('{key}') ? '' : extensionOf(template);
  const [start, content] = await guard(async () =>
    startOf(await contentFor(await runReport(registry, key, params, options), extension)),
  );
  await closingOnFailure(content.pieces, () =>
    requireFit(content, start, extensionOf(file ?? ''), options.format !== undefined),
  );
  job.beforeWriting?.(content.kind === 'text' ? /^\s*[<{[]/.test(start) : content.kind !== 'table');
  await deliver(content, file, guard);
}

/** Goes on after a failure. Says whether all went well. */
async function runMany(keys: readonly string[], job: Job): Promise<boolean> {
  const { registry, template, options } = job;
  if (keys.length > 1 && !(template?.includes('{key}') ?? (options.format ?? 'table') === 'table')) {
    throw new Failure(
      `${keys.length} reports need a file each: put {key} in -o, as in -o 'out/{key}.csv'.`,
      2,
    );
  }
  const failed: string[] = [];
  /** Two names may be one file: by a link, or where letter case does not count. */
  const written = new Map<string | undefined, string>();
  for (const [index, key] of keys.entries()) {
    const file = template === undefined ? undefined : fileFor(template, key);
    try {
      if (isPattern(key, registry.catalog.reports)) throw new Failure('no key matches this pattern.');
      const other = file && identityOf(file) && written.get(identityOf(file));
      if (other) throw new Failure(`${shortPath(file)} is also the file of ${quote(other)}.`);
      if (file) showProgress(`Running ${index + 1}/${keys.length}: ${key}`);
      else if (index > failed.length) await send(Buffer.from('\n'));
      await runOne(key, file, job);
      if (file) written.set(identityOf(file), key);
    } catch (error) {
      failed.push(quote(key));
      await tell(`${quote(key)} failed: ${(await import('../problems.js')).formatError(error)}`);
    }
  }
  clearProgress();
  if (written.size > 0) await tell(`Wrote ${written.size} file${written.size === 1 ? '' : 's'}.`);
  if (failed.length > 0) await tell(`${failed.length} of ${keys.length} failed: ${some(failed, Infinity)}`);
  return failed.length === 0;
}

/** Only now is it known that the report has no such format, or no use for such an option. */
function asWrongUsage(error: unknown): never {
  const isOption =
    error instanceof LocatorError && error.code === 'PARAMS_INVALID' && error.key === undefined;
  throw isOption && /^(?:format|delimiter)$/.test(error.issues[0]?.path ?? '')
    ? new Failure(error.message, 2)
    : error;
}

export async function run(words: readonly string[], flags: RunFlags): Promise<number> {
  const call = await callOf(flags);
  const { output: template, format = 'table' } = flags;
  const isTable = template === undefined && format === 'table';
  if (template === undefined ? !isTable : identityOf(template) === identityOf(1)) divertPrints();
  const beforeWriting = isTable && !process.stdout.isTTY ? holdPrints() : undefined;

  return withConfig(flags, async (registry) => {
    const job = { ...call, registry, template, beforeWriting };
    const { reports } = registry.catalog;
    const [key = ''] = words;
    if (words.length > 1 || isPattern(key, reports))
      return (await runMany(keysFor(words, reports), job)) ? 0 : 1;
    const file = template === undefined ? undefined : fileFor(template, key);
    await runOne(key, file, job).catch(asWrongUsage);
    if (file) await tell(`Wrote ${shortPath(file)}`);
    return 0;
  });
}
