import { dirname, join } from 'node:path';
import { listFolder, statIfExists } from '../../system/disk.js';
import { isInNodeModules, listAncestors, realPath, stepsWithin } from '../../system/paths.js';
import { isTypeScript, requireFrom } from '../host.js';
import { findModuleFile, moduleAtFile, type ResolvedModule } from '../resolve.js';

/** A tsconfig whose `outDir` holds the program. */
interface OutputFolders {
  outDir: string;
  rootDir: string | undefined;
}

/** The script that the process was started with, unless that is a tool's or is run from source. */
function findMainScript(): string | undefined {
  try {
    // pm2 starts a script of its own, and names the app's in this variable.
    const script = process.env.pm_exec_path ?? process.argv[1];
    const file =
      script &&
      realPath(statIfExists(script)?.isFile() ? script : requireFrom(process.execPath).resolve(script));
    return file && !isInNodeModules(file) && !isTypeScript(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

/**
 * When the program runs from what `tsc` made, a report loaded from source would get its own copy of all that it
 * imports. This finds the file that `tsc` made of it.
 */
export class CompiledApp {
  readonly #program = findMainScript();
  readonly #project =
    this.#program &&
    listAncestors(dirname(this.#program)).find((dir) => statIfExists(join(dir, 'tsconfig.json')));
  #outputs: Promise<OutputFolders[]> | undefined;

  async compiledFor(path: string): Promise<ResolvedModule | undefined> {
    const [main, project] = [this.#program, this.#project];
    if (!main || !project || dirname(main) === project) return undefined;
    const source = realPath(path);
    if (isInNodeModules(source) || !stepsWithin(project, source)) return undefined;
    this.#outputs ??= findOutputsHolding(main, project);
    for (const { outDir, rootDir } of await this.#outputs) {
      if (stepsWithin(outDir, source)) return undefined;
      // Without a `rootDir`, the root is the folder in which the program's own source lies at the same steps.
      const folders = listAncestors(dirname(source))
        .filter((dir) => stepsWithin(project, dir))
        .reverse();
      const witnessed = folders.filter((dir) =>
        findModuleFile(join(dir, ...(stepsWithin(outDir, main) ?? []))),
      );
      for (const root of rootDir
        ? [rootDir]
        : witnessed.length > 0 || statIfExists(source)
          ? witnessed
          : folders) {
        const steps = stepsWithin(root, source);
        const file =
          steps && findModuleFile(join(outDir, ...steps).replace(/\.([cm]?)(?:tsx?|jsx)$/, '.$1js'));
        if (file && !isTypeScript(file)) return moduleAtFile(file);
      }
    }
    return undefined;
  }
}

/** Of tsconfig.json and its siblings, such as tsconfig.build.json. */
async function findOutputsHolding(main: string, project: string): Promise<OutputFolders[]> {
  const { readTsconfig } = await import('./tsconfig.js');
  return listFolder(project)
    .filter((name) => /^tsconfig.*\.json$/.test(name))
    .flatMap((name) => {
      const { outDir, rootDir } = readTsconfig(join(project, name)).options;
      if (!outDir || !stepsWithin(realPath(outDir), main)) return [];
      return { outDir: realPath(outDir), rootDir: rootDir && realPath(rootDir) };
    });
}
