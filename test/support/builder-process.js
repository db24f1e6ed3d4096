// The child process of builder.js. It runs the real CLI once for each message, and answers with how that ended.
import { pathToFileURL } from 'node:url';

const { exit } = process;
let runs = 0;

async function runCli({ bin, args, cwd, env }) {
  const outcome = { code: 0, stderr: '' };
  process.argv = [process.execPath, bin, ...args];
  process.env = env;
  process.chdir(cwd);
  process.exit = (code) => {
    outcome.code = code;
  };
  process.stderr.write = (text, ...rest) => {
    outcome.stderr += text;
    rest.find((argument) => typeof argument === 'function')?.();
    return true;
  };
  // A new query makes Node run the CLI's entry file again. All that the file imports stays loaded.
  await import(`${pathToFileURL(bin)}?run=${++runs}`);
  return outcome;
}

process.on('message', async (request) => {
  // The CLI notices that it is stuck when nothing keeps the process alive, so the channel must not do that.
  process.channel.unref();
  const outcome = await runCli(request);
  process.channel.ref();
  process.send(outcome);
});

// A report may have left a timer or a socket open.
process.on('disconnect', () => exit(0));
