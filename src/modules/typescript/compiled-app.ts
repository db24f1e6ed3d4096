// When the program runs from what `tsc` made, a report that we loaded from source would get its own copy of all that it
// imports. This file finds what `tsc` made of such a report, in the app itself or in a package of its workspace.

import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Cache } from '../../system/cache.js';
import { findPackageRoot, readPackageType, statIfExists } from '../../system/disk.js';
import { isInNodeModules, realPath, shortPath, stepsWithin } from '../../system/paths.js';
import { getOrCompute } from '../../util/values.js';
import { isTypeScript, listTsconfigFolders } from '../host.js';
import { CompilerQuestions } from './compiler.js';
import { findOutputs, findRootDirs, listOutputProjects, type OutputProject } from './outputs.js';

/** Lists the names that the source of a path may have. A config may leave out the extension, or say `.js` for `.ts`. */
function listSourceNames(path: string): string[] {
  if (statIfExists(path)?.isFile() || isTypeScript(path)) return [path];
  const stem = path.replace(/\.([cm]?)jsx?$/, '.$1');
  const names = stem === path ? [`${path}.`, join(path, 'index.')] : [stem];
  return names.flatMap((name) =>
    name.endsWith('.') ? [`${name}ts`, `${name}tsx`, `${name}mts`, `${name}cts`] : `${name}ts`,
  );
}

/** Answers for one version of the config. */
export class CompiledApp {
  readonly #rootDirs = new Map<string, string[]>();
  readonly #projects = new Map<string, OutputProject[]>();
  readonly #questions: CompilerQuestions;

  /** `main` is the JavaScript file that the process was started with. The CLI and other tools have none. */
  constructor(
    private readonly main: string | undefined,
    cache: Cache | undefined,
  ) {
    this.#questions = new CompilerQuestions(cache);
  }

  /** Returns the compiled file to load for `path`, which need not exist. It throws if two files could be meant. */
  async findCompiled(path: string): Promise<string | undefined> {
    const source = realPath(path);
    const { main } = this;
    const nearby = this.#listProjects(source);
    const all = main ? [...this.#listProjects(main), ...nearby] : nearby;
    if (all.some(({ outDir, configFile }) => stepsWithin(outDir, source) && !stepsWithin(outDir, configFile)))
      return undefined;

    const running = all.filter(({ outDir }) => main && stepsWithin(outDir, main));
    const own = this.#findIn(running, source, main);

    if (own) return own;

    const isOwnPackage = main && findPackageRoot(dirname(main)) === findPackageRoot(dirname(source));
    const entry = isOwnPackage ? undefined : await this.#findPackageEntry(source);
    if (entry && isTypeScript(entry)) return undefined;
    const others = nearby.filter(
      (project) => !running.some(({ configFile }) => configFile === project.configFile),
    );
    // A package may be built twice, as ES modules and as CommonJS. The app uses the build that its import leads to.
    const imported = others.filter(({ outDir }) => entry && stepsWithin(outDir, entry));
    const isDeployedWithoutSource = (!main || isInNodeModules(source)) && !statIfExists(source);
    if (imported.length === 0 && running.length === 0 && !isDeployedWithoutSource) return undefined;
    // A second tsconfig beside the app's own is for something else, such as its tests.
    const isSeparate = ({ configFile }: OutputProject) =>
      !running.some((one) => dirname(one.configFile) === dirname(configFile));
    return this.#findIn(imported.length > 0 ? imported : others.filter(isSeparate), source, entry);
  }

  /** Lists the projects that may have compiled `file`. They are the same for all files below one tsconfig. */
  #listProjects(file: string): OutputProject[] {
    const folders = listTsconfigFolders(file);
    const [nearest] = folders;
    if (nearest === undefined) return [];
    const ask = () =>
      this.#questions.ask('projects', nearest, folders.join(), (ts, disk) =>
        listOutputProjects(ts, disk, folders),
      );
    return getOrCompute(this.#projects, nearest, ask);
  }

  #findIn(
    projects: readonly OutputProject[],
    source: string,
    witness: string | undefined,
  ): string | undefined {
    const outputs = new Set<string>();
    for (const { configFile, namesRoot } of projects) {
      const askForRoots = () =>
        this.#questions.ask('roots', configFile, `${witness}`, (ts, disk) =>
          findRootDirs(ts, disk, configFile, witness),
        );
      const roots = namesRoot ? [] : getOrCompute(this.#rootDirs, configFile, askForRoots);
      const found = this.#questions.ask(`outputs ${configFile}`, source, roots.join(), (ts, disk) =>
        listSourceNames(source).flatMap((name) => findOutputs(ts, disk, configFile, name, roots)),
      );
      for (const output of found) outputs.add(output);
    }
    const [first, second] = outputs;
    if (!first || !second) return first;
    const advice = 'Remove the one that is stale, or name the other in the config.';
    throw new Error(
      `both ${shortPath(first)} and ${shortPath(second)} could be what tsc made of ${shortPath(source)}. ${advice}`,
    );
  }

  /** Returns the file that the app gets when it imports the package that `source` lies in. */
  async #findPackageEntry(source: string): Promise<string | undefined> {
    const root = findPackageRoot(dirname(source));
    try {
      const { name } = JSON.parse(readFileSync(join(root as string, 'package.json'), 'utf8'));
      const importer = this.main ?? source;
      const { resolveAsNodeDoes } = await import('./node-resolution.js');
      const found = resolveAsNodeDoes(name, importer, readPackageType(dirname(importer)) !== 'module');
      return found instanceof Error ? undefined : found.file && realPath(found.file);
    } catch {
      return undefined;
    }
  }
}
