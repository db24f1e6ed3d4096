// Lets `require` find and load the TypeScript of a report. Node's `registerHooks` cannot do this job: on Node 22 it does
// not see `require.resolve`, and ts-node would compile its result a second time.

import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { requireFrom } from '../host.js';
import { MODULE_EXTENSIONS } from '../resolve.js';
import type { Emitted } from './emit.js';
import { isProjectFile, type ReportFiles } from './report-files.js';

/** Runs a compiled file as `module`, for `require`. */
export type RunModule = (module: NodeJS.Module, emitted: Emitted) => void;

/** Runs `code`, or else the file as it is. `_compile` is how Node itself runs a file for `require`. */
export function runCode(module: NodeJS.Module, code: string | undefined, format: string): void {
  const { filename } = module;
  Reflect.get(module, '_compile').call(module, code ?? readFileSync(filename, 'utf8'), filename, format);
}

export function installRequireHooks(files: ReportFiles, run: RunModule): void {
  const original = Reflect.get(Module, '_resolveFilename');
  Reflect.set(Module, '_resolveFilename', (specifier: string, parent?: NodeJS.Module, ...rest: unknown[]) => {
    const importer = parent?.filename ?? '';
    const known = files.get(importer);
    const askNode = (): string => original.call(Module, specifier, parent, ...rest);
    const hasOwnPaths = Object(rest[1]).paths !== undefined;
    if (!known || !isProjectFile(importer) || hasOwnPaths) return askNode();
    let file = files.findBeforeNode(specifier, importer);
    try {
      file ??= askNode();
    } catch (error) {
      file = files.findAfterNode(specifier, importer, error);
    }
    files.add(file, known.cache);
    return file;
  });

  // Node gives a file with an unknown extension to the handler of `.js`. A new handler would change what the app's `require` finds.
  const { extensions } = requireFrom(process.execPath);
  for (const extension of MODULE_EXTENSIONS) {
    const handler = extensions[extension];
    if (!handler) continue;
    extensions[extension] = (module, file) =>
      files.compiles(file) ? run(module, files.compile(file)) : handler(module, file);
  }
}
