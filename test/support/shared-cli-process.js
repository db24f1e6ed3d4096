// The child process of shared-cli.js. It runs the real CLI once for each message, and answers with how that ended.
import { pathToFileURL } from 'node:url';

const { exit } = process;
let runs = 0;
/** The `code`, `stdout` and `stderr` of the run that is under way. */
let outcome;

function captureOutput(name) {
  process[name].write = (text, ...rest) => {
    outcome[name] += text;
    rest.find((argument) => typeof argument === 'function')?.();
    return true;
  };
}

async function runCli({ bin, args, cwd, env }) {
  outcome = { code: 0, stdout: '', stderr: '' };
  process.argv = [process.execPath, bin, ...args];
  process.env = env;
  process.chdir(cwd);
  process.exit = (code) => {
    outcome.code = code;
  };
  captureOutput('stdout');
  captureOutput('stderr');
  // A new query makes Node run the CLI's entry file again. All that the file imports stays loaded.
  await import(`${pathToFileURL(bin)}?run=${++runs}`);
}

process.on('message', async (request) => {
  // The CLI notices that it is stuck when nothing keeps the process alive, so the channel must not do that.
  process.channel.unref();
  await runCli(request);
  process.channel.ref();
  process.send(outcome);
});

// The worker has ended. A report may have left a timer or a socket open, which must not keep this process alive.
process.on('disconnect', () => exit(0));
