// Asks the compiler what a tsconfig says, and which tsconfig a file belongs to.

import { dirname, join, relative, resolve, sep } from 'node:path';
import type TypeScript from 'typescript-5';
import { listAncestors, stepsWithin } from '../../system/paths.js';
import { groupBy, type PlainObject } from '../../util/values.js';
import { listConfigFolders } from '../host.js';
import type { Compiler, Disk } from './compiler.js';

export interface Project extends TypeScript.ParsedCommandLine {
  configFile: string;
  /** Why some of it is unknown. After `npm ci --omit=dev`, the package that it extends may be gone. */
  gaps: string[];
}

/** The compiler's own matcher of `include` and `exclude`. Its declarations leave it out, but our copy never changes. */
type MatchFiles = (...args: unknown[]) => string[];

/** The numbers of the compiler's messages for a file that is not found, that cannot be read, and that extends itself. */
const [NOT_FOUND, UNREADABLE, CIRCULAR] = [6053, 5083, 18000];

function describeGap(
  ts: Compiler,
  configFile: string,
  { code, file, start = 0, length = 0, messageText }: TypeScript.Diagnostic,
) {
  if (code === NOT_FOUND && file)
    return `${file.fileName} extends ${file.text.slice(start, start + length)}, which is not installed`;
  const isSyntaxError = code < 2000;
  if (!isSyntaxError && ![NOT_FOUND, UNREADABLE, CIRCULAR].includes(code)) return [];
  return `${file?.fileName ?? configFile} cannot be read (${ts.flattenDiagnosticMessageText(messageText, ' ')})`;
}

/**
 * Reads a tsconfig with all that it extends. With `onlyFile`, the disk seems to hold just that source file, whether it
 * exists or not. So `fileNames` tells if the project includes it, and no folder has to be searched.
 */
export function readProject(ts: Compiler, disk: Disk, configFile: string, onlyFile?: string): Project {
  function listEntries(dir: string) {
    if (onlyFile === undefined) {
      const groups = groupBy(disk.listNames(dir), (name) => disk.directoryExists(join(dir, name)));
      return { files: groups.get(false) ?? [], directories: groups.get(true) ?? [] };
    }
    const steps = stepsWithin(dir, onlyFile) ?? [];
    return steps.length > 1
      ? { files: [], directories: steps.slice(0, 1) }
      : { files: steps, directories: [] };
  }
  const { useCaseSensitiveFileNames } = ts.sys;
  const matchFiles: MatchFiles = Reflect.get(ts, 'matchFiles');
  const errors: TypeScript.Diagnostic[] = [];
  const parsed = ts.getParsedCommandLineOfConfigFile(configFile.replaceAll(sep, '/'), undefined, {
    ...disk,
    useCaseSensitiveFileNames,
    getCurrentDirectory: () => dirname(configFile),
    onUnRecoverableConfigFileDiagnostic: (error) => errors.push(error),
    readDirectory: (dir, extensions, excludes, includes, depth) =>
      matchFiles(
        dir,
        extensions,
        excludes,
        includes,
        useCaseSensitiveFileNames,
        dir,
        depth,
        listEntries,
        onlyFile ? String : disk.realpath,
      ),
  });
  if (parsed) errors.push(...ts.getConfigFileParsingDiagnostics(parsed));
  const gaps = errors.flatMap((error) => describeGap(ts, configFile, error));
  return { options: {}, fileNames: [], errors, ...parsed, configFile, gaps };
}

export const includesFile = ({ fileNames }: Project, file: string) =>
  fileNames.some((name) => relative(name, file) === '');

export function listReferences(ts: Compiler, { projectReferences = [] }: Project): string[] {
  return projectReferences.map((reference) => resolve(ts.resolveProjectReferencePath(reference)));
}

/**
 * Finds the projects that include `file`, as an editor does: the nearest tsconfig.json or the projects that it refers to,
 * and else those further up. A file that none includes counts as part of the nearest, since that may import it.
 */
export function findProjects(ts: Compiler, disk: Disk, file: string): Project[] {
  const seen = new Map<string, Project>();
  function search(configFile: string): Project[] {
    if (seen.has(configFile) || !disk.fileExists(configFile)) return [];
    const project = readProject(ts, disk, configFile, file);
    seen.set(configFile, project);
    // tsc leaves a file to the referenced project that includes it.
    const referenced = listReferences(ts, project).flatMap(search);
    return referenced.length === 0 && includesFile(project, file) ? [project] : referenced;
  }
  for (const dir of listConfigFolders(file)) {
    const found = search(join(dir, 'tsconfig.json'));
    if (found.length > 0) return found;
  }
  return [...seen.values()].slice(0, 1);
}

/** Reads the nearest file with that relative path, in the folder of `file` or above it. */
export function readNearestJson(disk: Disk, file: string, path: string): PlainObject | undefined {
  const found = listAncestors(dirname(file))
    .map((dir) => join(dir, path))
    .find(disk.fileExists);
  try {
    return found ? JSON.parse(disk.readFile(found) ?? '') : undefined;
  } catch {
    return undefined;
  }
}

/** The mode `Bundler` accepts every spelling of an import that the stricter ones do, and finds the same file for it. */
export function getResolverOptions(ts: Compiler, options?: TypeScript.CompilerOptions) {
  const mode = { moduleResolution: ts.ModuleResolutionKind.Bundler, module: ts.ModuleKind.Preserve };
  return { ...options, ...mode, resolveJsonModule: true, traceResolution: false };
}
