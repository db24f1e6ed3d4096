// A probe is a TypeScript file that we write in order to ask the project's tsc questions. Each question is one line:
//
//   { const value: number = "ten"; }       → an error on this line means "no"
//   type Q1 = Pass<AskKind<Db, string>>;   → an error means "no", and its text spells out the type
//
// We run tsc as a command, because version 7 has no API that version 5 shares.

import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { createError } from '../../errors/problem.js';
import { formatBullets, getMessage } from '../../errors/wording.js';
import { requireFrom } from '../../modules/host.js';
import type { Project } from '../../modules/typescript/tsconfig.js';
import { filePosition } from '../../system/paths.js';
import { getOrCompute } from '../../util/values.js';
import { QUESTION_TYPES } from './questions.js';

const OVERRIDDEN_OPTIONS = {
  noEmit: true,
  noErrorTruncation: true,
  skipLibCheck: true,
  composite: false,
  incremental: false,
  tsBuildInfoFile: null,
  emitDeclarationOnly: false,
  declarationDir: null,
};

/** These are switched off only where the project has them on, since an early tsc 5 does not know them all. */
const UNWANTED_OPTIONS = ['noCheck', 'isolatedDeclarations', 'declaration', 'declarationMap'];

/** The numbers of tsc's errors for a value that does not have a type. Any other error means that tsc could not tell. */
const NOT_ASSIGNABLE = /^error TS(?:2322|2353|2375|2412|2559|2561|2739|2740|2741|2820):/m;

const DEFAULT_OPTIONS = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  jsx: 'preserve',
  allowImportingTsExtensions: true,
};

/** Returns the script of the `tsc` that is installed for `dir`. */
export function findTsc(dir: string): string {
  const fail = (problem: string) =>
    createError(
      'MODULE_NOT_FOUND',
      `check --types needs TypeScript 5 or later, but ${problem}. Run "npm install --save-dev typescript".`,
    );
  const require = requireFrom(join(dir, 'tsconfig.json'));
  let manifest: string;
  try {
    manifest = require.resolve('typescript/package.json');
  } catch {
    throw fail(`it is not installed in ${dir}`);
  }
  const { version, bin } = require(manifest);
  if (Number.parseInt(version, 10) < 5) throw fail(`${dir} has version ${version}`);
  return join(dirname(manifest), bin.tsc);
}

/** Runs `work` while `files` exist. They are removed however it ends, also by Ctrl-C. */
async function withFiles<T>(
  files: Record<string, string>,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  function cleanUp(signal?: NodeJS.Signals): void {
    controller.abort();
    for (const file of Object.keys(files)) rmSync(file, { force: true });
    for (const name of signals) process.off(name, cleanUp);
    if (signal) process.kill(process.pid, signal);
  }
  for (const name of signals) process.on(name, cleanUp);
  try {
    for (const [file, text] of Object.entries(files)) writeFileSync(file, text);
    return await work(controller.signal);
  } finally {
    cleanUp();
  }
}

/** Collects questions for one project, and has its tsc answer them all in one run. */
export class Probe {
  readonly #lines = QUESTION_TYPES.split('\n');
  readonly #lineNumbers = new Map<string, number>();
  readonly #aliases = new Map<string, string>();
  readonly #errors = new Map<number, string>();

  /** The probe lies in `dir`, beside the tsconfig, since many options are relative to that folder. */
  constructor(
    readonly dir: string,
    readonly project: Project | undefined,
    /** The tsconfigs of the projects that it refers to. `extends` does not pass them on. */
    readonly references: readonly string[],
  ) {}

  /** Returns a short name for a type, so that the compiler works it out only once. */
  name(type: string): string {
    return getOrCompute(this.#aliases, type, () => {
      const alias = `T${this.#aliases.size}`;
      this.#lines.push(`type ${alias} = ${type};`);
      return alias;
    });
  }

  /** Asks whether an expression has a type. The function that this returns gives the answer after `run`. */
  accepts(type: string, expression: string): () => boolean {
    const line = this.#addLine(`{ const value: ${type} = ${expression}; value; }`);
    return () => !NOT_ASSIGNABLE.test(this.#errors.get(line) ?? '');
  }

  /** Asks one of the questions of questions.ts. After `run`, the function returns the types that it shows, if it fails. */
  ask(question: string): () => string[] | undefined {
    const line = this.#addLine(question, `type Q${this.#lines.length} = Pass<${question}>;`);
    return () =>
      /'Show<\[(.*)\]>' /
        .exec(this.#errors.get(line) ?? '')?.[1]
        ?.replace(/import\("[^"]*"[^)]*\)\./g, '')
        .split(', "@@", ');
  }

  /** Asks a question that shows a union of tuples of names. The function that this returns gives a list for each tuple. */
  askForNames(question: string): () => string[][] | undefined {
    const answer = this.ask(question);
    const listNames = (text: string): string[] =>
      Array.from(text.matchAll(/"=((?:[^"\\]|\\.)*)"/g), ([, name]) => JSON.parse(`"${name}"`));
    return () => answer()?.[0]?.split('] | [').map(listNames);
  }

  async run(): Promise<void> {
    const { dir, project } = this;
    const tsc = findTsc(dir);
    const canary = this.ask('Show<[1]>');
    const stem = `.report-locator-${randomUUID()}`;
    const switchedOff = UNWANTED_OPTIONS.filter((name) => project?.options[name]).map((name) => [
      name,
      false,
    ]);
    const config = {
      ...(project && { extends: `./${basename(project.configFile)}` }),
      compilerOptions: {
        ...(!project && DEFAULT_OPTIONS),
        ...OVERRIDDEN_OPTIONS,
        ...Object.fromEntries(switchedOff),
        rootDir: parse(dir).root,
      },
      // The project's own files may declare global types.
      files: [`${stem}.ts`, ...(project?.fileNames ?? [])],
      include: [],
      references: this.references.map((path) => ({ path })),
    };
    const files = {
      [join(dir, `${stem}.ts`)]: this.#lines.join('\n'),
      [join(dir, `${stem}.json`)]: JSON.stringify(config),
    };
    const args = [tsc, '-p', `${stem}.json`, '--pretty', 'false'];
    const runTsc = (signal: AbortSignal) =>
      new Promise<string>((done) => {
        execFile(process.execPath, args, { cwd: dir, maxBuffer: 2 ** 30, signal }, (_, stdout, stderr) =>
          done(stdout + stderr),
        );
      });
    const output = await withFiles(files, runTsc).catch((cause) => {
      throw createError(
        'CONFIG_INVALID',
        `check --types cannot write its temporary files: ${getMessage(cause)}`,
        { cause },
      );
    });
    for (const [, line, message = ''] of output.matchAll(
      new RegExp(`^.*${stem}\\.ts\\((\\d+),\\d+\\): (.*)`, 'gm'),
    )) {
      this.#errors.set(Number(line), `${this.#errors.get(Number(line)) ?? ''}${message}\n`);
    }
    if (canary()) return;
    // After a syntax error or a bad option, tsc checks no types at all.
    const said = output
      .replaceAll(`${stem}.json`, basename(project?.configFile ?? 'tsconfig.json'))
      .trim()
      .split(/\r?\n/);
    throw createError(
      'CONFIG_INVALID',
      `tsc stopped before it checked any types. Fix what it reports:${formatBullets(said, 5)}`,
      {
        at: project && filePosition(project.configFile),
      },
    );
  }

  /** Returns the number of the line that asks `question`, and adds that line the first time. */
  #addLine(question: string, text = question): number {
    return getOrCompute(this.#lineNumbers, question, () => this.#lines.push(text));
  }
}
