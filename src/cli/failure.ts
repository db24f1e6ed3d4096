/** A failure of the CLI itself, which needs no stack trace. Exit code 2 means wrong usage. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 = 1,
  ) {
    super(message);
  }
}
