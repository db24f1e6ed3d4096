// Starting the CLI takes far longer than building or checking a small catalogue. So each worker of vitest keeps a child
// process, which loads the CLI once and runs it many times. The CLI imports the reports, so it cannot run in the test's
// own process, where a test may count those imports.
import { fork } from 'node:child_process';
import { once } from 'node:events';

const SCRIPT = new URL('shared-cli-process.js', import.meta.url);

/** The children that wait for work. There are several only if runs have overlapped. */
const idle = [];

function startChild() {
  return fork(SCRIPT, { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
}

/**
 * Runs the CLI at `bin` in `cwd`, and gives its `code`, `stdout` and `stderr`. The child keeps the modules that it has
 * imported, so a later run does not see an edit to one of them. It does see an edit to a config or a schema.
 */
export function runSharedCli(bin, args, cwd) {
  const child = idle.pop() ?? startChild();
  return new Promise((resolve, reject) => {
    const onExit = (code, signal) =>
      reject(new Error(`The shared CLI process ended with ${code ?? signal}.`));
    child.once('exit', onExit);
    child.once('message', (outcome) => {
      child.off('exit', onExit);
      idle.push(child);
      resolve(outcome);
    });
    child.send({ bin, args, cwd, env: process.env });
  });
}

/** Ends the children, and waits until they have exited. Otherwise they end with the worker. */
export async function stopSharedCli() {
  for (const child of idle.splice(0)) {
    // The child exits by itself, which lets Node write its coverage.
    child.disconnect();
    await once(child, 'exit');
  }
}
