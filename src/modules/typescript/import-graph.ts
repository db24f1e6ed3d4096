// Finds the files of the project that a module imports, without running any of them.

import { dirname, resolve } from 'node:path';
import type { Cache } from '../../system/cache.js';
import { statIfExists } from '../../system/disk.js';
import { realPath } from '../../system/paths.js';
import { getOrCompute } from '../../util/values.js';
import { isTypeScript } from '../host.js';
import { findModuleFile, isModuleFile, listModuleCandidates } from '../resolve.js';
import { CompilerQuestions } from './compiler.js';
import { isRelativeSpecifier, resolveInProject } from './emit.js';
import { findImports, parseCode } from './syntax.js';
import { findProjects } from './tsconfig.js';

/** Lists what one file imports by a relative path or by an alias of its tsconfig. The file may have syntax errors. */
function listImportedPaths(file: string, questions: CompilerQuestions) {
  try {
    return questions.ask('imports', file, '', (ts, disk) => {
      const [project] = isTypeScript(file) ? findProjects(ts, disk, file) : [];
      return findImports(ts, parseCode(ts, file, disk.readFile(file) ?? '')).flatMap(({ specifier, how }) => {
        const path = isRelativeSpecifier(specifier)
          ? resolve(dirname(file), specifier)
          : project && resolveInProject(ts, disk, file, project, specifier);
        return path && how !== 'computed' ? { path, isRequired: how === 'require' } : [];
      });
    });
  } catch {
    // The file cannot be read, or the app is a bundle that lacks our compiler.
    return [];
  }
}

/** It looks at each file only once, so it must not be kept until the next change. */
export class ImportGraph {
  readonly #questions: CompilerQuestions;
  readonly #imports = new Map<string, { file: string; isRequired: boolean }[]>();

  constructor(cache: Cache | undefined) {
    this.#questions = new CompilerQuestions(cache);
  }

  /** Lists a module and all that it imports by path, directly or not. `isRequired` says that only `require` leads to a file. */
  listFiles(module: string): Map<string, { isRequired: boolean }> {
    const files = new Map([[module, { isRequired: false }]]);
    // A map's iteration also visits what is added on the way.
    for (const importer of files.keys()) {
      for (const { file, isRequired } of getOrCompute(this.#imports, importer, () => this.#read(importer)))
        if (!files.has(file) || !isRequired) files.set(file, { isRequired });
    }
    return files;
  }

  /** An import that leads nowhere stands for each file that it may come to mean. */
  #read(importer: string) {
    if (!isModuleFile(importer) || !statIfExists(importer)) return [];
    return listImportedPaths(importer, this.#questions).flatMap(({ path, isRequired }) => {
      const found = findModuleFile(path);
      return (found ? [realPath(found)] : listModuleCandidates(path)).map((file) => ({ file, isRequired }));
    });
  }
}
