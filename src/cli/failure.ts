import { CliError, printMessage } from './terminal.js';

/** The errors that have been printed already, on their way up to `main`. */
const printedErrors = new Set<unknown>();

/** Prints whatever was thrown. The code that formats errors is loaded only now, to keep the start quick. */
export async function printError(error: unknown, prefix = ''): Promise<void> {
  await printMessage(prefix + (await import('./problems.js')).formatError(error));
}

/** Prints the error that ends a command, unless that has been done, and returns the exit code for it. */
export async function printFailure(error: unknown): Promise<number> {
  if (!printedErrors.has(error)) await printError(error);
  printedErrors.add(error);
  return error instanceof CliError ? error.exitCode : 1;
}
