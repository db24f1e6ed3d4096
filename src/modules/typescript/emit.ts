// Compiles one file by the options of its own project, and asks the compiler where its imports lead.

import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, parse, resolve, sep } from 'node:path';
import type TypeScript from 'typescript-5';
import { announceFile } from '../../system/announce.js';
import { listAncestors, shortPath } from '../../system/paths.js';
import { isDeclarationFile, isTypeScript } from '../host.js';
import type { Compiler, CompilerQuestions, Disk } from './compiler.js';
import type { ModuleNames } from './names.js';
import { spellOutImports } from './spell-out.js';
import {
  findImports,
  findTraits,
  type ImportSite,
  listLateImports,
  parseCode,
  type SourceTraits,
} from './syntax.js';
import { transpileFile } from './transpile.js';
import { findProjects, getResolverOptions, type Project, readNearestJson } from './tsconfig.js';

/** What tsc and Node make of a file. In `node-commonjs`, an `import()` stays what it is. */
export type ModuleSystem = 'module' | 'commonjs' | 'node-commonjs';

export interface Emitted {
  /** A call of `System.register`, with a source map. That format has all that an ES module has, yet is a plain script. */
  code: string;
  system: ModuleSystem;
  /** Set if the default import of compiled CommonJS is its `default`, as after tsc's helper and under a bundler. */
  unwrapsDefault: boolean;
  names: ModuleNames;
  /** The specifiers that CommonJS would `require` below other code. The code has a `yield` for each, in this order. */
  lateImports: string[];
  /** The imports that are left once those of types are gone. */
  imports: ImportSite[];
  /** The file that each specifier leads to. It is undefined for a package, which Node has to find. */
  files: Map<string, string | undefined>;
  /** Set if the file could do something else when Node only strips its types. */
  isUnlikeNode: boolean;
}

export const isRelativeSpecifier = (specifier: string) => /^\.{1,2}(?:\/|$)/.test(specifier);

/** Returns the major version of the project's own TypeScript, or NaN. Where that is not installed, a package.json may name it. */
function findCompilerVersion(disk: Disk, { configFile }: Project): number {
  const findDeclared = (dir: string) => {
    const { devDependencies, dependencies } = readNearestJson(disk, join(dir, 'any'), 'package.json') ?? {};
    return Object(devDependencies).typescript ?? Object(dependencies).typescript;
  };
  const version =
    readNearestJson(disk, configFile, 'node_modules/typescript/package.json')?.version ??
    listAncestors(dirname(configFile)).map(findDeclared).find(Boolean);
  return Number(/^[~^]?(\d+)/.exec(version)?.[1]);
}

/** Returns the defaults that TypeScript 6 changed, if they hold. A missing base tsconfig may have set those options. */
function getNewerDefaults(
  ts: Compiler,
  disk: Disk,
  project: Project | undefined,
): TypeScript.CompilerOptions {
  const isNew = project?.gaps.length === 0 && findCompilerVersion(disk, project) >= 6;
  return isNew ? { strict: true, module: ts.ModuleKind.ESNext } : {};
}

/** Whether class fields are defined, as in JavaScript, rather than assigned. Undefined if that cannot be known. */
function definesFields(ts: Compiler, disk: Disk, project: Project | undefined): boolean | undefined {
  if (!project) return true;
  const { useDefineForClassFields, target, module } = project.options;
  if (useDefineForClassFields !== undefined) return useDefineForClassFields;
  if (target !== undefined) return target >= ts.ScriptTarget.ES2022;
  if (project.gaps.length > 0) return undefined;
  // Before version 6, a tsconfig without a `target` meant ES5.
  return isNodeModuleKind(ts, module) || !(findCompilerVersion(disk, project) < 6);
}

export const isNodeModuleKind = (ts: Compiler, kind: TypeScript.ModuleKind | undefined) =>
  kind !== undefined && kind >= ts.ModuleKind.Node16 && kind <= ts.ModuleKind.NodeNext;

function getModuleSystem(
  ts: Compiler,
  disk: Disk,
  file: string,
  project: Project | undefined,
  module: TypeScript.ModuleKind | undefined,
): ModuleSystem {
  if (!isTypeScript(file) || file.endsWith('.mts')) return 'module';
  if (module === ts.ModuleKind.CommonJS) return 'commonjs';
  if (file.endsWith('.cts')) return 'node-commonjs';
  if (!project || readNearestJson(disk, file, 'package.json')?.type === 'module') return 'module';
  if (module === undefined) return project.gaps.length > 0 ? 'node-commonjs' : 'commonjs';
  return isNodeModuleKind(ts, module) ? 'node-commonjs' : 'module';
}

/** Refuses what the compiler would pass over, or what we would have to guess. */
function refuseAmbiguous(
  file: string,
  traits: SourceTraits,
  project: Project | undefined,
  isTargetKnown: boolean,
): void {
  const { options = {}, gaps = [], configFile = '' } = project ?? {};
  const unknown = [
    traits.decorators && options.experimentalDecorators === undefined && 'experimentalDecorators',
    traits.fieldsDecide && !isTargetKnown && 'target',
  ].find(Boolean);
  if (gaps.length > 0 && unknown) {
    const advice = `Install that, or set "${unknown}" in ${shortPath(configFile)}.`;
    throw new Error(`what ${shortPath(file)} means depends on "${unknown}", but ${gaps[0]}. ${advice}`);
  }
  if (traits.parameterDecorators && !options.experimentalDecorators) {
    throw new Error(
      `${shortPath(file)} decorates a parameter, which needs "experimentalDecorators" in tsconfig.json.`,
    );
  }
}

/**
 * Returns the file that a relative path, `paths` or `baseUrl` leads to. Only with `conditions` does it look into
 * package.json and node_modules, which is otherwise Node's job.
 */
export function resolveInProject(
  ts: Compiler,
  disk: Disk,
  file: string,
  project: Project | undefined,
  specifier: string,
  conditions?: string[],
) {
  if (isBuiltin(specifier)) return undefined;
  const options: TypeScript.CompilerOptions = {
    ...getResolverOptions(ts, project?.options),
    customConditions: conditions ?? [],
    noDtsResolution: true,
  };
  const { root } = parse(file);
  const isAliasOnly = !conditions && !isRelativeSpecifier(specifier);
  // Seen from the root of the disk, there are no packages.
  const importer = isAliasOnly ? join(root, 'importer.ts') : file;
  const directoryExists = (dir: string) =>
    !(isAliasOnly && resolve(dir) === join(root, 'node_modules')) && disk.directoryExists(dir);
  const found = ts.resolveModuleName(specifier, importer.replaceAll(sep, '/'), options, {
    ...disk,
    directoryExists,
  }).resolvedModule?.resolvedFileName;
  const isPackage = isAliasOnly && `${found}/`.includes(`/node_modules/${specifier}/`);
  return found === undefined || isPackage || isDeclarationFile(found)
    ? undefined
    : resolve(disk.realpath(found));
}

function emitInProject(
  ts: Compiler,
  disk: Disk,
  file: string,
  source: string,
  project: Project | undefined,
  givenLateImports?: string[],
): Emitted {
  const defines = definesFields(ts, disk, project);
  const options = {
    ...getNewerDefaults(ts, disk, project),
    ...project?.options,
    useDefineForClassFields: defines ?? true,
  };
  const system = getModuleSystem(ts, disk, file, project, options.module);
  // A tsconfig without `module` means ES modules since TypeScript 6, but not Node's rule that a default import of CommonJS
  // is its whole `module.exports`. So this goes by what the tsconfig itself says.
  const unwrapsDefault = getModuleSystem(ts, disk, file, project, project?.options.module) !== 'module';
  const parsed = parseCode(ts, file.replaceAll(sep, '/'), source);
  const traits = findTraits(ts, parsed);
  const lateImports = givenLateImports ?? (system === 'module' ? [] : listLateImports(ts, parsed));
  const hasMetadata = traits.decorators && Boolean(options.emitDecoratorMetadata);
  const spelledOut = spellOutImports(ts, disk, parsed, options, hasMetadata);
  const { code, names } = transpileFile(ts, { file, source: spelledOut, options, lateImports });
  refuseAmbiguous(file, traits, project, defines !== undefined);

  const kept: string[] = JSON.parse(/^System\.register\((\[.*?\]), function/m.exec(code)?.[1] ?? '[]');
  const written = findImports(ts, parsed);
  const imports: ImportSite[] = [
    ...kept.map(
      (specifier) =>
        written.find((one) => one.specifier === specifier && one.how === 'assigned') ?? {
          specifier,
          how: 'static' as const,
        },
    ),
    ...written.filter(({ how }) => how !== 'static' && how !== 'assigned'),
  ];
  const literal = imports.filter(({ how }) => how !== 'computed');
  const files = new Map(
    literal.map(({ specifier }) => [specifier, resolveInProject(ts, disk, file, project, specifier)]),
  );
  const isUnlikeNode =
    traits.commonJsNames ||
    (traits.fields && defines === false) ||
    // tsc drops an import that only types use, while Node runs it.
    written.some(
      ({ specifier, how }) => how === 'static' && !kept.includes(specifier) && !isBuiltin(specifier),
    ) ||
    // tsc makes a `require` of an import, while Node goes by the syntax.
    lateImports.some((specifier) => kept.includes(specifier) && !isBuiltin(specifier)) ||
    (unwrapsDefault &&
      imports.some(
        ({ specifier, how }) => how !== 'require' && !isBuiltin(specifier) && !isTypeScript(specifier),
      ));
  return { code, system, unwrapsDefault, names, lateImports, imports, files, isUnlikeNode };
}

export function emitJavaScript(file: string, questions: CompilerQuestions): Emitted {
  if (isDeclarationFile(file))
    throw new Error(`${shortPath(file)} only declares types, and has no code to run.`);
  announceFile(file);
  const source = readFileSync(file, 'utf8');
  return questions.ask('emit', file, source, (ts, disk) => {
    const [project, ...others] = findProjects(ts, disk, file);
    const emitted = emitInProject(ts, disk, file, source, project);
    const getMeaning = ({ code, files }: Emitted) => JSON.stringify([code, [...files]]);
    // Two projects that differ only in their module system are two builds of one meaning, so both get the same late imports.
    const rival = others.find(
      (other) =>
        getMeaning(emitInProject(ts, disk, file, source, other, emitted.lateImports)) !== getMeaning(emitted),
    );
    if (!project || !rival) return emitted;
    const names = `${shortPath(project.configFile)} and ${shortPath(rival.configFile)}`;
    throw new Error(
      `${names} both include ${shortPath(file)}, and give it different meanings. Exclude it from one.`,
    );
  });
}

/** Whether the decorators and the class fields of a file mean the same under the tsconfig of `other` as under its own. */
export function meansTheSameInProjectOf(other: string, file: string, questions: CompilerQuestions): boolean {
  const source = readFileSync(file, 'utf8');
  return questions.ask(`same meaning ${other}`, file, source, (ts, disk) => {
    const { decorators, fieldsDecide } = findTraits(ts, parseCode(ts, file.replaceAll(sep, '/'), source));
    const [own, foreign] = [file, other].map((one) => findProjects(ts, disk, one)[0]);
    const hasSameDecorators =
      !own?.options.experimentalDecorators === !foreign?.options.experimentalDecorators;
    const hasSameFields = definesFields(ts, disk, own) === definesFields(ts, disk, foreign);
    return (!decorators || hasSameDecorators) && (!fieldsDecide || hasSameFields);
  });
}

/** Resolves a specifier that is known only when the module runs, or one that Node could not find. */
export function resolveLater(
  file: string,
  specifier: string,
  questions: CompilerQuestions,
  conditions?: string[],
) {
  return questions.ask(`resolve ${specifier} ${conditions}`, file, '', (ts, disk) =>
    resolveInProject(ts, disk, file, findProjects(ts, disk, file)[0], specifier, conditions),
  );
}
