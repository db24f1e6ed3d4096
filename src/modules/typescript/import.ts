// Imports a report with our hooks, which are added to Node's loader when the first report needs them.

import * as nodeModule from 'node:module';
import { fromCommonJs, type ModuleExports } from '../../core/exports.js';
import type { Cache } from '../../system/cache.js';
import { findAppFormat, importUrl, readNamespace, requireFrom } from '../host.js';
import { hasSoundRegisterHooks, installFallback } from './fallback/install.js';
import { createImportHooks } from './import-hooks.js';
import { findLinkFailure } from './link-failure.js';
import { isProjectFile, ReportFiles } from './report-files.js';
import { installRequireHooks, runCode } from './require-hooks.js';

/** `prepare` readies Node to load a file, and returns whether to `require` it rather than import it. */
let installed: { files: ReportFiles; prepare(file: string): boolean } | undefined;

/** The reports whose last import failed. */
const failedReports = new Set<string>();

const failsToImport = async (url: string) =>
  (await Promise.allSettled([importUrl(url)]))[0].status === 'rejected';

function install(near: string): NonNullable<typeof installed> {
  // Without this, a stack trace would show the lines of the compiled code.
  process.setSourceMapsEnabled?.(true);
  if (!hasSoundRegisterHooks()) return installFallback(near);
  const files = new ReportFiles(findAppFormat(near));
  Reflect.get(nodeModule, 'registerHooks')(createImportHooks(files));
  installRequireHooks(files, (module, { code, system }) =>
    runCode(module, code, system === 'module' ? system : 'commonjs'),
  );
  return { files, prepare: (file) => files.compile(file).system !== 'module' };
}

/**
 * Gives a new URL to `entry` and to each file below it, as far as they fail. They may have failed before our hooks were
 * there, or have been mended since. Returns whether there were any.
 */
async function renewFailed(files: ReportFiles, entry: string, fails: (url: string) => Promise<unknown>) {
  const cache = files.get(entry)?.cache;
  const failed = new Map<string, number>();
  const reached = new Set([entry]);
  for (const file of reached) {
    const url = files.add(file, cache);
    const attempt = files.get(file)?.attempt ?? 0;
    if (!(await fails(url))) continue;
    failed.set(file, attempt + 1);
    for (const { specifier, how } of files.compile(file).imports) {
      try {
        const imported = how === 'static' && files.resolveImport(specifier, file);
        if (imported && isProjectFile(imported)) reached.add(imported);
      } catch {
        // The import itself will say that this file is missing.
      }
    }
  }
  // All get their URLs at once, or an import that is under way could link a new URL to an old one.
  for (const [file, attempt] of failed) files.add(file, cache, attempt);
  return failed.size > 0;
}

export async function importWithHooks(file: string, cache: Cache | undefined): Promise<ModuleExports> {
  installed ??= install(file);
  const { files, prepare } = installed;
  files.add(file, cache);
  if (prepare(file)) return fromCommonJs(requireFrom(file)(file));

  const importFile = async () => readNamespace(await importUrl(files.add(file, cache)), file);
  // A module that ran and threw runs again only in a later call.
  if (failedReports.delete(file)) await renewFailed(files, file, failsToImport);
  try {
    return await importFile();
  } catch (error) {
    failedReports.add(file);
    if (!(await renewFailed(files, file, findLinkFailure))) throw error;
    return importFile();
  }
}
