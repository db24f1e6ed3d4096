// Asks the compiler where a project writes the JavaScript of a source file.

import { dirname, join, resolve, sep } from 'node:path';
import { listAncestors, shortPath, stepsWithin } from '../../system/paths.js';
import { isDeclarationFile } from '../host.js';
import type { Compiler, Disk } from './compiler.js';
import { includesFile, listReferences, type Project, readProject } from './tsconfig.js';

/** A project that has an `outDir`. */
export interface OutputProject {
  configFile: string;
  outDir: string;
  namesRoot: boolean;
}

/** Lists the projects with an `outDir` among the tsconfig*.json in `folders`, and among those that they refer to. */
export function listOutputProjects(ts: Compiler, disk: Disk, folders: readonly string[]): OutputProject[] {
  const configFiles = new Set(
    folders.flatMap((dir) =>
      disk
        .listNames(dir)
        .filter((name) => /^tsconfig.*\.json$/.test(name))
        .map((name) => join(dir, name)),
    ),
  );
  const found: OutputProject[] = [];
  for (const configFile of configFiles) {
    const project = readProject(ts, disk, configFile, configFile);
    const { outDir, emitDeclarationOnly, rootDir, composite } = project.options;
    for (const reference of listReferences(ts, project)) configFiles.add(reference);
    if (outDir && !emitDeclarationOnly)
      found.push({
        configFile,
        outDir: resolve(disk.realpath(outDir)),
        namesRoot: Boolean(rootDir || composite),
      });
  }
  return found;
}

/** Returns the JavaScript file that the project writes for `source`, if `rootDir` is its root. */
function askForOutputName(
  ts: Compiler,
  { options }: Project,
  rootDir: string,
  source: string,
): string | undefined {
  if (!stepsWithin(rootDir, source)) return undefined;
  const name = source.replaceAll(sep, '/');
  const commandLine = {
    options: { ...options, rootDir, resolveJsonModule: true },
    fileNames: [name],
    errors: [],
  };
  const [output] = ts.getOutputFileNames(commandLine, name, !ts.sys.useCaseSensitiveFileNames);
  return output && resolve(output);
}

/**
 * Finds the root of a project that names none. It depends on the version of tsc, and on what the sources import. So this
 * asks which of the folders that hold all sources explains the files in `outDir` best. It returns several for a tie, and
 * none if the sources are not there. `witness` is a file that is known to be of the present build.
 */
export function findRootDirs(
  ts: Compiler,
  disk: Disk,
  configFile: string,
  witness: string | undefined,
): string[] {
  const project = readProject(ts, disk, configFile);
  const sources = project.fileNames.filter((name) => !isDeclarationFile(name)).map((name) => resolve(name));
  const [first] = sources;
  const roots = first
    ? listAncestors(dirname(first)).filter((dir) => sources.every((source) => stepsWithin(dir, source)))
    : [];
  const outputs = roots.map((root) =>
    sources.flatMap((source) => askForOutputName(ts, project, root, source) ?? []),
  );
  const witnessed = roots.find((_, i) =>
    outputs[i]?.some((output) => disk.fileExists(output) && resolve(disk.realpath(output)) === witness),
  );
  if (witnessed) return [witnessed];
  const counts = outputs.map((files) => files.filter(disk.fileExists).length);
  return roots.filter((_, i) => counts[i] === Math.max(1, ...counts));
}

/** Without sources, the root is the outermost folder whose next step towards `source` exists in `outDir` too. */
function findRootWithoutSources(
  ts: Compiler,
  disk: Disk,
  project: Project,
  source: string,
): string | undefined {
  const projectDir = dirname(project.configFile);
  const folders = listAncestors(dirname(source))
    .filter((dir) => stepsWithin(projectDir, dir))
    .reverse();
  const root = folders.find((dir, i) => {
    const next = askForOutputName(
      ts,
      project,
      dir,
      folders[i + 1] ? join(folders[i + 1] as string, 'any.ts') : source,
    ) as string;
    return folders[i + 1] ? disk.directoryExists(dirname(next)) : disk.fileExists(next);
  });
  const isNamed = Object.keys(project.wildcardDirectories ?? {}).some(
    (dir) => root && stepsWithin(root, dir),
  );
  if (!root || isNamed || folders.indexOf(root) <= 1) return root;
  const output = shortPath(askForOutputName(ts, project, root, source) as string);
  throw new Error(
    `${shortPath(source)} is not there, and ${output} may have been compiled from another file. Set "rootDir" in ${shortPath(project.configFile)}.`,
  );
}

/** Lists the existing files that the project may have written for `source`. `inferredRoots` count if it names no root. */
export function findOutputs(
  ts: Compiler,
  disk: Disk,
  configFile: string,
  source: string,
  inferredRoots: readonly string[],
): string[] {
  const project = readProject(ts, disk, configFile, source);
  const { rootDir, composite } = project.options;
  const named = rootDir ?? (composite ? dirname(configFile) : undefined);
  let roots = named ? [named] : inferredRoots;
  if (roots.length === 0 && !disk.fileExists(source)) {
    const mayBeImported =
      project.wildcardDirectories === undefined || Object.keys(project.wildcardDirectories).length === 0;
    const root =
      (includesFile(project, source) || mayBeImported) && findRootWithoutSources(ts, disk, project, source);
    roots = root ? [root] : [];
  }
  // With a known root, each output has only one source. So its being there shows that the project compiled this file.
  return roots.flatMap((root) => askForOutputName(ts, project, root, source) ?? []).filter(disk.fileExists);
}
