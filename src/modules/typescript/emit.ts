// Works out what a file means in its own project: its module system, its options, and where its imports lead.

import { isBuiltin } from 'node:module';
import { dirname, join, parse, resolve, sep } from 'node:path';
import type TypeScript from 'typescript-5';
import type { Cache } from '../../system/cache.js';
import { listAncestors, shortPath } from '../../system/paths.js';
import { type AppFormat, isDeclarationFile, isTypeScript, needsCompiling } from '../host.js';
import { type Compiler, CompilerQuestions, type Disk } from './compiler.js';
import { widenNamespaces } from './facade.js';
import { findImports, findTraits, type ImportSite, listPossibleTypes, parseCode } from './syntax.js';
import { type Compilation, getResolverOptions, type ModuleSystem, transpileFile } from './transpile.js';
import { findProjects, type Project, readNearestJson } from './tsconfig.js';

export interface Emitted {
  /** An ES module or CommonJS, with a source map. It is undefined for JavaScript that Node can run as it is. */
  code: string | undefined;
  system: ModuleSystem;
  /** The imports that are left once those of types are gone. */
  imports: ImportSite[];
  /** The file that each specifier leads to. It is undefined for a package, which Node has to find. */
  files: Map<string, string | undefined>;
}

type EmitRequest = Pick<Compilation, 'file' | 'source' | 'asCommonJs'> & { appFormat: AppFormat };

/** An import in `file`. */
type ResolveRequest = { file: string; specifier: string; conditions?: string[] };

export const isNodeModuleKind = (ts: Compiler, kind: TypeScript.ModuleKind | undefined) =>
  kind !== undefined && kind >= ts.ModuleKind.Node16 && kind <= ts.ModuleKind.NodeNext;

const findInstalledVersion = (disk: Disk, file: string, name: string) =>
  readNearestJson(disk, file, `node_modules/${name}/package.json`)?.version;

/** Returns the version of a package that a package.json above `file` asks for. */
function findDeclaredVersion(disk: Disk, file: string, name: string) {
  const findIn = (dir: string) => {
    const { devDependencies, dependencies } = readNearestJson(disk, join(dir, 'any'), 'package.json') ?? {};
    return Object(devDependencies)[name] ?? Object(dependencies)[name];
  };
  return listAncestors(dirname(file)).map(findIn).find(Boolean);
}

/** Returns the major version of the project's own TypeScript, or NaN. Where that is not installed, a package.json may name it. */
function findCompilerVersion(disk: Disk, { configFile }: Project): number {
  const version =
    findInstalledVersion(disk, configFile, 'typescript') ??
    findDeclaredVersion(disk, configFile, 'typescript');
  return Number(/^[~^]?(\d+)/.exec(version)?.[1]);
}

/** Whether the project asks for the `@types` package of an import and does not have it, as after `npm ci --omit=dev`. */
function lacksTypesPackage(disk: Disk, file: string, specifier: string): boolean {
  // The types of `@scope/name/path` are in `@types/scope__name`.
  const [owner] = specifier.replace(/^@(.+?)\//, '$1__').split('/');
  const name = `@types/${isBuiltin(specifier) ? 'node' : owner}`;
  return Boolean(findDeclaredVersion(disk, file, name)) && !findInstalledVersion(disk, file, name);
}

/** Fills in the options whose defaults changed with TypeScript 6. An option that cannot be known stays undefined. */
function fillDefaultOptions(
  ts: Compiler,
  disk: Disk,
  project: Project | undefined,
): TypeScript.CompilerOptions {
  if (!project) return { module: ts.ModuleKind.ESNext, useDefineForClassFields: true, esModuleInterop: true };
  const { options } = project;
  const { target } = options;
  const version = findCompilerVersion(disk, project);
  // Both are false where the version is not known.
  const [isOld, isNew] = [version < 6, version >= 6];
  const isForNode = isNodeModuleKind(ts, options.module);
  const byTarget = target === undefined ? {} : { useDefineForClassFields: target >= ts.ScriptTarget.ES2022 };
  if (project.gaps.length > 0) return { module: ts.ModuleKind.NodeNext, ...byTarget, ...options };
  const writesEsModules = isNew || (isOld && (target ?? 0) >= ts.ScriptTarget.ES2015);
  return {
    module: writesEsModules ? ts.ModuleKind.ESNext : undefined,
    strict: isNew,
    esModuleInterop: isForNode || isNew,
    useDefineForClassFields: isForNode || !isOld,
    ...byTarget,
    ...options,
  };
}

function getModuleSystem(ts: Compiler, disk: Disk, input: Omit<Compilation, 'system'>, appFormat: AppFormat) {
  const { file, traits } = input;
  const { module } = input.options;
  if (traits.needsCommonJs && module !== ts.ModuleKind.CommonJS) return 'node-commonjs';
  if (!isTypeScript(file) || file.endsWith('.mts')) return 'module';
  const type = file.endsWith('.cts') ? 'commonjs' : readNearestJson(disk, file, 'package.json')?.type;
  if (appFormat === 'module' && type !== 'commonjs' && !traits.needsCommonJs) return 'module';
  if (module === ts.ModuleKind.CommonJS) return 'commonjs';
  if (type === 'module') return 'module';
  if (file.endsWith('.cts') || isNodeModuleKind(ts, module)) return 'node-commonjs';
  return module === undefined || appFormat === 'commonjs' ? 'commonjs' : 'module';
}

/** Refuses what the compiler would pass over, or what we would have to guess. */
function refuseAmbiguous(
  { file, traits, options, asCommonJs }: Compilation,
  project: Project | undefined,
): void {
  const { gaps = [], configFile = '' } = project ?? {};
  const unknown = [
    traits.decorators && options.experimentalDecorators === undefined && 'experimentalDecorators',
    traits.fieldsDecide && options.useDefineForClassFields === undefined && 'target',
  ].find(Boolean);
  if (gaps.length > 0 && unknown) {
    const advice = `Install that, or set "${unknown}" in ${shortPath(configFile)}.`;
    throw new Error(`what ${shortPath(file)} means depends on "${unknown}", but ${gaps[0]}. ${advice}`);
  }
  if (traits.topLevelAwait && asCommonJs) {
    const advice = 'Import it instead; under the permission model, that needs --allow-worker.';
    throw new Error(`${shortPath(file)} awaits at its top level, so it cannot be required. ${advice}`);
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
function resolveInProject(ts: Compiler, disk: Disk, project: Project | undefined, request: ResolveRequest) {
  const { file, specifier, conditions } = request;
  if (isBuiltin(specifier)) return undefined;
  const extra = { customConditions: conditions, noDtsResolution: true };
  const options = { ...getResolverOptions(ts, project?.options), ...extra };
  const { root } = parse(file);
  const isAliasOnly = !conditions && !/^\.{1,2}(?:\/|$)/.test(specifier);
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

/** Compiles the file in each project that includes it, and refuses it if they disagree. */
function emitInOwnProject(ts: Compiler, disk: Disk, request: EmitRequest): Emitted {
  const { file, source, asCommonJs, appFormat } = request;
  const parsed = parseCode(ts, file, source);
  const traits = findTraits(ts, parsed);
  if (!needsCompiling(file) && !traits.jsx && !asCommonJs)
    return { code: undefined, system: 'module', imports: findImports(ts, parsed), files: new Map() };

  const [owner, ...others] = findProjects(ts, disk, file);
  const first = { file, source, traits, asCommonJs, options: fillDefaultOptions(ts, disk, owner) };
  const usual = getModuleSystem(ts, disk, first, appFormat);
  // None of these can run as CommonJS. Bundlers go by the text, and so do we.
  const needsEsModule =
    traits.topLevelAwait || traits.importMeta || (traits.redeclaresCommonJs && !traits.needsCommonJs);
  const system = needsEsModule ? 'module' : usual;
  // Where nobody has asked for an ES module, a default import gives what its type says, as it does under a bundler.
  const asWritten = { ...first, options: owner?.options ?? first.options };
  const interop = system === 'module' && getModuleSystem(ts, disk, asWritten, appFormat) !== system;
  const candidates = system === 'module' && isTypeScript(file) ? listPossibleTypes(ts, parsed) : [];
  function markPossibleTypes(site: ImportSite): ImportSite {
    const possibleTypes = site.names.filter((name) => candidates.includes(name));
    return possibleTypes.length > 0 && lacksTypesPackage(disk, file, site.specifier)
      ? { ...site, possibleTypes }
      : site;
  }
  function emitIn(project: Project | undefined): Emitted {
    // Two projects that differ only in their module system are two builds of one meaning.
    const options = {
      ...fillDefaultOptions(ts, disk, project),
      esModuleInterop: first.options.esModuleInterop,
    };
    const { code, imports } = transpileFile(ts, disk, { ...first, options, system });
    refuseAmbiguous({ ...first, options, system }, project);
    const find = (specifier: string) => resolveInProject(ts, disk, project, { file, specifier });
    const files = new Map(imports.map(({ specifier }) => [specifier, find(specifier)]));
    const sites = imports.map((site) => markPossibleTypes({ ...site, interop }));
    return { ...widenNamespaces(code, sites, files), system, files };
  }
  const emitted = emitIn(owner);
  const getMeaning = ({ code, files }: Emitted) => JSON.stringify([code, [...files]]);
  const rival = others.find((other) => getMeaning(emitIn(other)) !== getMeaning(emitted));
  if (!owner || !rival) return emitted;
  const names = `${shortPath(owner.configFile)} and ${shortPath(rival.configFile)}`;
  throw new Error(
    `${names} both include ${shortPath(file)}, and give it different meanings. Exclude it from one.`,
  );
}

export function emitJavaScript(request: EmitRequest, questions: CompilerQuestions): Emitted {
  const { file, source, asCommonJs, appFormat } = request;
  if (isDeclarationFile(file))
    throw new Error(`${shortPath(file)} only declares types, and has no code to run.`);
  const topic = `emit ${appFormat} ${asCommonJs}`;
  return questions.ask(topic, file, source, (ts, disk) => emitInOwnProject(ts, disk, request));
}

/** Resolves a specifier that is known only when the module runs, or one that Node could not find. */
export function resolveLater(request: ResolveRequest, cache: Cache | undefined) {
  const { file, specifier, conditions } = request;
  return new CompilerQuestions(cache).ask(`resolve ${specifier} ${conditions}`, file, '', (ts, disk) =>
    resolveInProject(ts, disk, findProjects(ts, disk, file)[0], request),
  );
}
