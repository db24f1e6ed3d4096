import { render } from '../../output/render.js';
import { type CommonFlags, withConfig } from '../open.js';
import { print, tell } from '../terminal.js';

/** Imports no report, so it works while some are broken. */
export async function list(flags: CommonFlags): Promise<void> {
  await withConfig(flags, async ({ catalog }) => {
    const rows = catalog.reports.all().map((entry) => {
      const { key, module, description } = entry;
      return { key, module, description, ...(flags.json && { meta: entry.meta, fixed: entry.fixed }) };
    });
    await print(await render(rows, { format: flags.json ? 'json' : 'table' }));
    const { skipped } = catalog;
    if (skipped.length > 0)
      await tell((await import('../problems.js')).formatProblems(skipped, process.stderr));
  });
}
