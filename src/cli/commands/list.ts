import { render } from '../../core/running.js';
import { rethrowUnlessLocatorError } from '../../errors/problem.js';
import { type CommonFlags, withSnapshot } from '../session.js';
import { printMessage, printResult } from '../terminal.js';

/** This command imports no report, so it works even while some are broken. */
export async function listCommand(flags: CommonFlags): Promise<void> {
  await withSnapshot(flags, async ({ catalog }) => {
    const entries = catalog.reports.all();
    // If none of a list of modules exists, the first is shown, as a single module that does not exist would be.
    for (const entry of entries) await catalog.chooseModule(entry).catch(rethrowUnlessLocatorError);
    const rows = entries.map((entry) => {
      const { key, module, description } = entry;
      return { key, module, description, ...(flags.json && { meta: entry.meta, fixed: entry.fixed }) };
    });
    await printResult(await render(rows, { format: flags.json ? 'json' : 'table' }));
    const { discoverErrors: skipped } = catalog;
    if (skipped.length > 0)
      await printMessage((await import('../problems.js')).formatProblems(skipped, process.stderr));
  });
}
