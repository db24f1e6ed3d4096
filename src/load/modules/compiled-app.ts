import { dirname, join } from 'node:path';
import { look, namesIn } from '../read/disk.js';
import { ancestors, isInstalled, realPath, stepsWithin } from '../read/paths.js';
import { isTypeScript, requireFrom } from './host.js';
import { findFile, foundAt, type Resolved } from './resolve.js';

/** A tsconfig whose `outDir` holds the program. */
interface Output {
  outDir: string;
  rootDir: string | undefined;
}

/** The script that the process was started with, unless that is a tool's or is run from source. */
function program(): string | undefined {
  try {
    // pm2 starts a script of its own, and names the app's in this variable.
    const script = process.env.pm_exec_path ?? process.argv[1];
    const file =
      script && realPath(look(script)?.isFile() ? script : requireFrom(process.execPath).resolve(script));
    return file && !isInstalled(file) && !isTypeScript(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

/**
 * When the program runs from what `tsc` made, a report loaded from source would get its own copy of all that it
 * imports. This finds the file that `tsc` made of it.
 */
export class CompiledApp {
  readonly #program = program();
  readonly #project =
    this.#program && ancestors(dirname(this.#program)).find((dir) => look(join(dir, 'tsconfig.json')));
  #outputs: Promise<Output[]> | undefined;

  async compiledFor(path: string): Promise<Resolved | undefined> {
    const [main, project] = [this.#program, this.#project];
    if (!main || !project || dirname(main) === project) return undefined;
    const source = realPath(path);
    if (isInstalled(source) || !stepsWithin(project, source)) return undefined;
    this.#outputs ??= outputsHolding(main, project);
    for (const { outDir, rootDir } of await this.#outputs) {
      if (stepsWithin(outDir, source)) return undefined;
      // Without a `rootDir`, the root is the folder in which the program's own source lies at the same steps.
      const folders = ancestors(dirname(source))
        .filter((dir) => stepsWithin(project, dir))
        .reverse();
      const witnessed = folders.filter((dir) => findFile(join(dir, ...(stepsWithin(outDir, main) ?? []))));
      for (const root of rootDir ? [rootDir] : witnessed.length > 0 || look(source) ? witnessed : folders) {
        const steps = stepsWithin(root, source);
        const file = steps && findFile(join(outDir, ...steps).replace(/\.([cm]?)(?:tsx?|jsx)$/, '.$1js'));
        if (file && !isTypeScript(file)) return foundAt(file);
      }
    }
    return undefined;
  }
}

/** Of tsconfig.json and its siblings, such as tsconfig.build.json. */
async function outputsHolding(main: string, project: string): Promise<Output[]> {
  const { readTsconfig } = await import('./tsconfig.js');
  return namesIn(project)
    .filter((name) => /^tsconfig.*\.json$/.test(name))
    .flatMap((name) => {
      const { outDir, rootDir } = readTsconfig(join(project, name)).options;
      if (!outDir || !stepsWithin(realPath(outDir), main)) return [];
      return { outDir: realPath(outDir), rootDir: rootDir && realPath(rootDir) };
    });
}
