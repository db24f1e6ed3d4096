// A probe is a TypeScript file that we write in order to ask the project's tsc questions. Each question is one line:
//
//   { const value: number = "ten"; }            → an error on this line means "no"
//   { const shown: 0 = null! as Show<Limit>; }  → always an error, whose text spells out the type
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

/** The types that the questions are written with. What has no types comes out as `any`, which passes every test. */
const HELPER_TYPES = `
export interface Show<T> { shown: T }
type IsLoose<T> = unknown extends T ? true : false;
type Member<T, K> = IsLoose<T> extends true ? any : K extends keyof T ? T[K] : any;
type Callable = ((...args: any) => any) | (abstract new (...args: any) => any);
type Unwrap<T> = IsLoose<T> extends true ? any : T extends Callable ? T : T extends { default: infer Inner } ? Unwrap<Inner> : T;
type Signatures<T> = IsLoose<T> extends true ? [any[], any]
  : T extends { new (...a: infer A): infer R; new (...b: infer B): infer S; new (...c: infer C): infer U; new (...d: infer D): infer V } ? [A, R] | [B, S] | [C, U] | [D, V]
  : T extends { (...a: infer A): infer R; (...b: infer B): infer S; (...c: infer C): infer U; (...d: infer D): infer V } ? [A, R] | [B, S] | [C, U] | [D, V]
  : [any[], any];
type Known<S> = S extends [infer A, infer R] ? ([unknown[], unknown] extends [A, R] ? never : S) : never;
type Overloads<T> = [Known<Signatures<T>>] extends [never] ? [any[], any] : Known<Signatures<T>>;
type Args<T> = Overloads<T>[0];
type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;
type Result<T> = IsLoose<Overloads<T>[1]> extends true ? any : true extends IsUnion<Overloads<T> extends infer S ? (S extends [any, infer R] ? [R] : never) : never> ? any : Awaited<Overloads<T>[1]>;
type At<A, I extends string> = A extends unknown[] ? (I extends keyof A ? A[I] : number extends A["length"] ? A[number] : never) : never;
type First<T> = AsParams<At<Args<T>, "0">>;
type AsParams<P> = IsLoose<P> extends true ? any : [NonNullable<P>] extends [never] ? {} : object extends P ? ([keyof NonNullable<P>] extends [never] ? (string extends P ? {} : any) : NonNullable<P>) : Extract<P, object>;
type Accepted<T> = IsLoose<T> extends true ? any : T extends { params: { "~standard": { types?: infer Types } } } ? AsParams<Member<NonNullable<Types>, "input">> : First<T>;
type Names<P> = IsLoose<P> extends true ? "*" : P extends unknown ? (string extends keyof P ? "*" : \`=\${keyof P & (string | number)}\`) : never;
type Param<P, K> = IsLoose<P> extends true ? any : [ParamIn<P, K>] extends [never] ? any : ParamIn<P, K>;
type ParamIn<P, K> = P extends unknown ? (K extends keyof P ? P[K] : never) : never;
type Lacks<P, Given> = P extends unknown ? [{ [K in keyof P]-?: {} extends Pick<P, K> ? never : K extends Given ? never : \`=\${K & string}\` }[keyof P]] : never;
type Missing<P, Given> = IsLoose<P> extends true ? never : [never] extends Extract<Lacks<P, Given>, [never]> ? never : Lacks<P, Given>[0];
type Takes<R> = At<Args<Member<R, "generate">>, "0"> extends infer I ? ([I] extends [void] ? any : I) : never;
type Written<T> = IsLoose<T> extends true ? any : T extends string ? (T extends object ? string : \`\${T}\`) : T extends number ? (T extends object ? number : T) : T extends Callable ? T : T extends object ? { [K in keyof T]: Written<T[K]> } : T;
declare function some<Kind>(): <T>() => T | (IsLoose<T> extends true ? never : [Extract<T, Kind>] extends [never] ? Kind : never);
`;

const OVERRIDDEN_OPTIONS = {
  ...{ noEmit: true, noErrorTruncation: true, skipLibCheck: true, tsBuildInfoFile: null },
  ...{ composite: false, incremental: false, emitDeclarationOnly: false },
};

/** These are switched off only where the project has them on, since an early tsc 5 does not know them all. */
const UNWANTED_OPTIONS = ['noCheck', 'isolatedDeclarations', 'declaration', 'declarationMap'];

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
  readonly #lines = HELPER_TYPES.split('\n');
  readonly #lineNumbers = new Map<string, number>();
  readonly #aliases = new Map<string, string>();
  readonly #errors = new Map<number, string>();

  /** The probe lies in `dir`, beside the tsconfig, since many options are relative to that folder. */
  constructor(
    readonly dir: string,
    readonly project: Project | undefined,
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
    return () => !this.#errors.has(line);
  }

  /** Asks how a type is spelt. */
  spell(type: string): () => string {
    const line = this.#addLine(`{ const shown: 0 = null! as Show<${type}>; shown; }`);
    return () =>
      (/'Show<(.*)>' /.exec(this.#errors.get(line) ?? '')?.[1] ?? 'any').replace(
        /import\("[^"]*"[^)]*\)\./g,
        '',
      );
  }

  /** Asks for the members of a `Names` or a `Missing`. The answer is undefined if any name will do. */
  list(type: string): () => string[] | undefined {
    const spelling = this.spell(type);
    return () => {
      if (/^any$|"\*"|`/.test(spelling())) return undefined;
      return Array.from(spelling().matchAll(/"=((?:[^"\\]|\\.)*)"/g), ([, name]) => JSON.parse(`"${name}"`));
    };
  }

  async run(): Promise<void> {
    const { dir, project } = this;
    const tsc = findTsc(dir);
    const canary = this.spell('"checked"');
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
        declarationDir: null,
      },
      // The project's own files may declare global types.
      files: [`${stem}.ts`, ...(project?.fileNames ?? [])],
      include: [],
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
      this.#errors.set(Number(line), message);
    }
    if (canary() === '"checked"') return;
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

  #addLine(text: string): number {
    return getOrCompute(this.#lineNumbers, text, () => this.#lines.push(text));
  }
}
