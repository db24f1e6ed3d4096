import { render } from '../../output/render.js';
import { shown } from '../../runtime/describe.js';
import { type CommonFlags, withConfig } from '../open.js';
import { print, tell } from '../terminal.js';

/** Imports no report, so it works while some are broken. */
export async function list(flags: CommonFlags & { json?: boolean }): Promise<void> {
  await withConfig(flags, async ({ current }) => {
    const rows = current.keys().map((key) => {
      const entry = current.entry(key);
      return { key, module: shown(entry, 'module'), description: shown(entry, 'description') };
    });
    await print(await render(rows, { format: flags.json ? 'json' : 'table' }));
    const { skipped } = current.reading;
    if (skipped.length > 0)
      await tell((await import('../problems.js')).formatProblems(skipped, process.stderr));
  });
}
