// Starting the CLI takes far longer than building a small catalogue. So the builds of a test file share one child
// process, which loads the CLI once. A build imports the reports, so it cannot run in the test's own process, where a
// test may count those imports.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { afterAll } from 'vitest';

const SCRIPT = new URL('builder-process.js', import.meta.url);

/** The children that wait for work. There are several only if builds have overlapped. */
const idle = [];

function startChild() {
  return fork(SCRIPT, { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
}

/**
 * Runs the CLI at `bin` in `cwd`, and gives its `code` and `stderr`. The child keeps the modules that it has imported,
 * so it would not see an edit to one of them. Use it only once for each folder.
 */
export function runInSharedProcess(bin, args, cwd) {
  const child = idle.pop() ?? startChild();
  return new Promise((resolve, reject) => {
    const onExit = (code, signal) => reject(new Error(`The build ended its process with ${code ?? signal}.`));
    child.once('exit', onExit);
    child.once('message', (outcome) => {
      child.off('exit', onExit);
      idle.push(child);
      resolve(outcome);
    });
    child.send({ bin, args, cwd, env: process.env });
  });
}

// A child writes its coverage as it exits, so the test file waits for that.
afterAll(async () => {
  for (const child of idle.splice(0)) {
    child.disconnect();
    await once(child, 'exit');
  }
});
