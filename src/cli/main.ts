import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { VERSION } from '../generated/version.js';
import { rejectIfStuck } from '../system/process.js';
import { printFailure } from './failure.js';
import { CliError } from './terminal.js';

const collectRepeated = (value: string, earlier: string[] = []) => [...earlier, value];

function parseOutputPath(path: string): string {
  if (/(?:^|[\\/])\.{0,2}$/.test(path))
    throw new InvalidArgumentError("It must name a file, such as 'out/{key}.csv'.");
  return path;
}

function parseConcurrency(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 up.');
  return Number(text);
}

function parseSeconds(text: string): number {
  if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0) {
    throw new InvalidArgumentError('It must be a number of seconds above 0, such as 30 or 0.5.');
  }
  return Number(text);
}

/** `finish` receives the exit code of a command that has one to give. */
function createProgram(finish: (code: number) => void): Command {
  const program = new Command('report-locator')
    .description('Run and inspect the reports of a reports.yaml.')
    .version(VERSION)
    .option('-c, --config <file>', 'the config file (default: search from the working directory)')
    .option('--options <module>', 'a module whose default export is the options of createLocator')
    .option('--env-file <file>', 'variables to add to the environment; may be repeated', collectRepeated)
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
  const withCommon = <Flags>(flags: Flags) => ({ ...program.opts(), ...flags });

  program
    .command('run')
    .description('generate and display reports')
    .argument('<keys...>', 'the keys of the reports; * matches any text')
    .option(
      '-p, --param <name=value>',
      'a parameter, converted as the schema asks; repeat a name for a list',
      collectRepeated,
    )
    .option('--params <json>', 'parameters as a JSON object; -p wins over it')
    .option('--context <json>', 'the context of the call, as JSON')
    .option('--now <time>', 'the day or ISO time that ${date(…)} starts from (default: the present)')
    .option('--time-zone <zone>', "such as Europe/Berlin (default: the config's, else UTC)")
    .option('--locale <tag>', "such as de-DE (default: the config's)")
    .option('--currency <code>', "of money columns that have none, such as EUR (default: the config's)")
    .option(
      '-f, --format <format>',
      "table, csv, json, html, xlsx or the report's own (default: by -o, else table)",
    )
    .option(
      '-o, --output <file>',
      'write to a file instead of stdout; it takes {key}, {fileName}, {date}, {params.name} and {context.name}',
      parseOutputPath,
    )
    .option('--concurrency <n>', 'how many keys run at a time (default: 1)', parseConcurrency)
    .option('--timeout <seconds>', 'fail a key that takes longer (default: none)', parseSeconds)
    .option('--bom', 'CSV: start with a byte-order mark, for Excel')
    .option('--delimiter <character>', 'CSV: what separates fields; \\t is a tab (default: ",")')
    .option('--no-escape-formulas', "CSV: put no ' before text that a spreadsheet would run")
    .option('--watch', 'run again whenever the config, a schema or a report changes')
    .action(async (keys, flags) =>
      finish(await (await import('./commands/run.js')).runCommand(keys, withCommon(flags))),
    );
  program
    .command('list')
    .description('show keys, modules and descriptions')
    .option('--json', 'print JSON')
    .action(async (flags) => (await import('./commands/list.js')).listCommand(withCommon(flags)));
  program
    .command('explain')
    .description('show which module and params a key gets and why, and what the schema accepts')
    .argument('<key>', 'the key of a report or a service')
    .option('--context <json>', 'the context of a call, as JSON; it chooses the variant')
    .option('--params-schema', 'print one JSON Schema of what a caller may send')
    .option('--json', 'print JSON')
    .action(async (key, flags) =>
      (await import('./commands/explain.js')).explainCommand(key, withCommon(flags)),
    );
  program
    .command('check')
    .description('look for mistakes in the config, without constructing anything')
    .option('--types', "also check params, inject and input with the project's tsc")
    .option('--strict', 'count warnings as errors')
    .option('--json', 'print JSON')
    .action(async (flags) =>
      finish(await (await import('./commands/check.js')).checkCommand(withCommon(flags))),
    );
  program
    .command('types')
    .description('write the Reports and Services interfaces for createLocator')
    .option(
      '-o, --output <file>',
      'the .d.ts or .ts file to write (default: reports.d.ts beside the config)',
      parseOutputPath,
    )
    .option('--check', 'write nothing; fail if the file is stale')
    .action(async (flags) => (await import('./commands/types.js')).typesCommand(withCommon(flags)));
  program
    .command('build')
    .description('write the catalogue as a module that any bundler follows')
    .option('-o, --output <file>', 'the file to write (default: reports.gen.ts or .mjs beside the config)')
    .addOption(new Option('--check', 'write nothing; fail if the output is stale').conflicts('watch'))
    .option('--watch', 'build again whenever the config, a schema or a report changes')
    .action(async (flags) => (await import('./commands/build.js')).buildCommand(withCommon(flags)));
  program
    .command('schema')
    .description("write the JSON Schema with which an editor completes and checks this project's config")
    .option(
      '-o, --output <file>',
      'the file to write (default: reports.schema.json beside the config)',
      parseOutputPath,
    )
    .addOption(new Option('--check', 'write nothing; fail if the file is stale').conflicts('watch'))
    .option('--watch', 'write it again whenever the config, a schema or a report changes')
    .action(async (flags) => (await import('./commands/schema.js')).schemaCommand(withCommon(flags)));
  program
    .command('init')
    .description('write a starter config, its schema and a report; overwrites nothing')
    .action(async () => (await import('./commands/init.js')).initCommand(program.opts()));
  return program;
}

/** Runs the CLI and returns its exit code: 0, 1 for a failure, 2 for wrong usage. */
export async function main(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  try {
    const program = createProgram((code) => {
      exitCode = code;
    });
    await rejectIfStuck(
      () => program.parseAsync(args, { from: 'user' }),
      () => new CliError('the command never finished: it awaits a promise that nothing will settle.'),
    );
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    return printFailure(error);
  }
}
