// This folder is for a Node without a sound `registerHooks`, and can go with Node 20. The hooks of `import` run in a thread
// there. A `require` of an ES module does not reach them, and under the permission model no thread may start.

import * as nodeModule from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { MessageChannel } from 'node:worker_threads';
import { readPackageType } from '../../../system/disk.js';
import { findAppFormat, findOwnFile, requireFrom } from '../../host.js';
import type { Emitted } from '../emit.js';
import { FACADE_MARK, listRequiredNames, writeFacade } from '../facade.js';
import { followImport } from '../import-hooks.js';
import { CANNOT_LOAD, CANNOT_RESOLVE, toDataUrl } from '../link-failure.js';
import type { ReportFiles } from '../report-files.js';
import { installRequireHooks, runCode } from '../require-hooks.js';
import { SharedReportFiles } from './shared-files.js';

const mayStartThread: boolean = Reflect.get(process, 'permission')?.has('worker') ?? true;

/** Matches the specifier and the attributes of an import in the compiler's output, where each starts a line. */
const STATIC_SPECIFIER =
  /(?<=^(?:import |(?:import|export) [^'"=(]* from ))['"]([^'"]+)['"](?: with \{.*?\})?/gm;

/** Before 22.22.3, 24.11.1 and 25.1, any use of `registerHooks` breaks CommonJS that the app imports later. */
export function hasSoundRegisterHooks(): boolean {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split('.').map(Number);
  if (major === 22) return minor > 22 || (minor === 22 && patch >= 3);
  if (major === 24) return minor > 11 || (minor === 11 && patch >= 1);
  return major > 25 || (major === 25 && minor >= 1);
}

/** Returns the URL that the hooks would give for an import. Nothing would load the URL of a facade, so this one holds its code. */
function resolveWithoutHooks(files: ReportFiles, specifier: string, importer: string): string {
  const file = files.resolveImport(specifier, importer);
  const found = { url: file === specifier ? specifier : pathToFileURL(file).href };
  const { url } = followImport(files, found, { specifier, importer, hasAttribute: false });
  return url.includes(FACADE_MARK) ? toDataUrl(writeFacade(url)) : url;
}

/** Returns false if Node cannot link the module. Nothing of it has run then. */
function runAsEsModule(files: ReportFiles, module: NodeJS.Module, emitted: Emitted): boolean {
  const { filename } = module;
  // The text of a template may look like an import.
  const toUrl = (text: string, specifier: string) =>
    files.listImports(filename, specifier).length > 0
      ? JSON.stringify(resolveWithoutHooks(files, specifier, filename))
      : text;
  try {
    runCode(module, emitted.code?.replace(STATIC_SPECIFIER, toUrl), 'module');
    return true;
  } catch (error) {
    const { code, message } = Object(error);
    // JavaScript runs as it is written, so it has no facades.
    const lacksName =
      emitted.code === undefined && /^Named export|provide an export|not yet fully loaded/.test(message);
    if (CANNOT_LOAD.test(code) || CANNOT_RESOLVE.test(code) || lacksName) return false;
    throw error;
  }
}

/** Whether `runAsCommonJs` has run the file. Node cannot link an ES module to such a file. */
const ranAsCommonJs = (file: string) => '__import' in Object(requireFrom(process.execPath).cache[file]);

/** Runs an ES module in the form of CommonJS, with imports that give what they would give in an ES module. */
function runAsCommonJs(files: ReportFiles, module: NodeJS.Module): void {
  const { filename } = module;
  const require = requireFrom(filename);
  function __import(specifier: string): unknown {
    const file = files.resolveImport(specifier, filename);
    const exports = require(file);
    const sites = files.listImports(filename, specifier);
    const names = listRequiredNames(sites);
    const missing = require.cache[file]?.loaded && names.find((name) => !(name in Object(exports)));
    if (missing) throw new SyntaxError(`The module '${file}' does not provide an export named '${missing}'`);
    if (isModuleNamespaceObject(exports) || ranAsCommonJs(file)) return exports;
    return exports?.__esModule && !sites[0]?.interop
      ? { __proto__: exports, ...exports, default: exports }
      : exports;
  }
  const url = pathToFileURL(filename).href;
  const resolve = (name: string) =>
    new URL(name.startsWith('.') ? name : pathToFileURL(files.resolveImport(name, filename)), url).href;
  const __meta = { url, filename, dirname: dirname(filename), env: process.env, resolve };
  const { code = '' } = files.compile(filename, true);
  const body = code.replace(/.*/, (prelude) => prelude.replaceAll('import.meta', '__meta'));
  Object.assign(module, { __import, __meta });
  // The block lets the file declare a `require` or a `__dirname` of its own.
  runCode(module, `'use strict'; const { __import, __meta } = module; {${body}\n}`, 'commonjs');
}

/** A real ES module is shared with those that import it. Node can link one as soon as all that it imports has been loaded. */
function requireEsModule(files: ReportFiles, module: NodeJS.Module, emitted: Emitted): void {
  if (emitted.code === undefined && runAsEsModule(files, module, emitted)) return;
  if (mayStartThread) {
    const imported = emitted.imports
      .filter(({ how }) => how === 'static')
      .map(({ specifier }) => files.resolveImport(specifier, module.filename));
    for (const file of imported) module.require(file);
    if (!imported.some(ranAsCommonJs) && runAsEsModule(files, module, emitted)) return;
  }
  runAsCommonJs(files, module);
}

export function installFallback(near: string) {
  const { port1, port2 } = new MessageChannel();
  const files = new SharedReportFiles(findAppFormat(near), port1);
  let hasThread = false;

  /** The thread slows every later import of the process, so a report in CommonJS does without it for as long as it can. */
  function startThread(): void {
    if (hasThread || !mayStartThread) return;
    const url = pathToFileURL(findOwnFile('loader-thread.js', near));
    nodeModule.register(url, { data: [files.appFormat, port2], transferList: [port2] });
    hasThread = true;
  }

  installRequireHooks(files, (module, emitted) => {
    if (/\bimport\(/.test(emitted.code ?? '')) startThread();
    if (emitted.system === 'module') requireEsModule(files, module, emitted);
    else runCode(module, (mayStartThread ? emitted : files.compile(module.filename, true)).code, 'commonjs');
  });

  function prepare(file: string): boolean {
    // The first test spares the main thread a second copy of the compiler.
    const isPlainlyEsModule = !file.endsWith('.cts') && readPackageType(dirname(file)) === 'module';
    if (!mayStartThread || (!isPlainlyEsModule && files.compile(file).system !== 'module')) return true;
    startThread();
    return false;
  }
  return { files, prepare };
}
