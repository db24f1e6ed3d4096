import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { LocatorError } from '../errors/locator-error.js';
import { VERSION } from '../generated/version.js';
import { Failure } from './failure.js';
import { printableLines, tell } from './terminal.js';

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

/** `finish` receives the exit code of a command that has one to give. */
function commands(finish: (code: number) => void): Command {
  const program = new Command('report-locator')
    .description('Run and inspect the reports of a reports.yaml.')
    .version(VERSION)
    .option('-c, --config <file>', 'the config file (default: search from the working directory)')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
  const withCommon = <Flags>(flags: Flags) => ({ ...program.opts(), ...flags });

  program
    .command('run')
    .description('generate and display a report')
    .argument('<key>', 'the key of the report')
    .option(
      '-p, --param <name=value>',
      'a parameter, converted as the schema asks; repeat a name for a list',
      collect,
    )
    .option('--params <json>', 'parameters as a JSON object; -p wins over it')
    .option('-f, --format <format>', 'table, csv, json or html (default: by the extension of -o, else table)')
    .option('-o, --output <file>', 'write to a file instead of stdout')
    .action(async (key, flags) => (await import('./commands/run.js')).run(key, withCommon(flags)));
  program
    .command('list')
    .description('show keys, modules and descriptions')
    .option('--json', 'print JSON')
    .action(async (flags) => (await import('./commands/list.js')).list(withCommon(flags)));
  program
    .command('explain')
    .description('show a resolved entry, where each param comes from, and what the schema accepts')
    .argument('<key>', 'the key of the report')
    .option('--json', 'print JSON')
    .action(async (key, flags) => (await import('./commands/explain.js')).explain(key, withCommon(flags)));
  program
    .command('check')
    .description('find every problem in the config, without constructing anything')
    .option('--json', 'print JSON')
    .action(async (flags) => finish(await (await import('./commands/check.js')).check(withCommon(flags))));
  program
    .command('types')
    .description('write the Reports interface for createLocator<Reports>()')
    .option('-o, --output <file>', 'the file to write (default: reports.d.ts beside the config)')
    .option('--check', 'write nothing; fail if the file is stale')
    .action(async (flags) => (await import('./commands/types.js')).types(withCommon(flags)));
  program
    .command('init')
    .description('write a starter config and report; overwrites nothing')
    .action(async () => (await import('./commands/init.js')).init(program.opts()));
  return program;
}

/** Runs the CLI and returns its exit code: 0, 1 for a failure, 2 for wrong usage. */
export async function main(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  try {
    await commands((code) => {
      exitCode = code;
    }).parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (error instanceof LocatorError)
      await tell((await import('./problems.js')).formatProblems([error], process.stderr));
    // Anything else comes from a report or a service, whose author wants the stack.
    else await tell(printableLines(error instanceof Failure ? `error: ${error.message}` : inspect(error)));
    return error instanceof Failure ? error.exitCode : 1;
  }
}
