// A built catalogue runs on hosts without `node:path` or `process`, so this file does the little that it
// needs of them.

import type { EnvVariables } from '../params/variables.js';

/** The parts of Node's `process` that we use, where the host has them. */
export interface HostProcess {
  env?: EnvVariables;
  cwd?(): string;
}

/** Joins `base` with a relative `path` that has forward slashes. */
export function joinPath(base: string, path: string): string {
  const isWindows = /^(?:[a-z]:|\\\\)/i.test(base);
  const steps = base.replace(/[\\/]+$/, '').split(isWindows ? /[\\/]/ : '/');
  for (const step of path.split('/')) {
    if (step === '..' && steps.length > 1 && steps.at(-1) !== '..') steps.pop();
    else if (step !== '' && step !== '.') steps.push(step);
  }
  return steps.join(isWindows ? '\\' : '/') || '/';
}

function getWorkingFolder(host: HostProcess | undefined): string {
  try {
    return host?.cwd?.() ?? '.';
  } catch {
    // In Next's edge runtime, `process.cwd` exists but throws.
    return '.';
  }
}

/** Returns the folder that the paths of a built catalogue start from, given the `cwd` option. */
export function getPackageRoot(cwd: string | URL = '.', host: HostProcess | undefined): string {
  const text = String(cwd);
  const path = text.startsWith('file:')
    ? decodeURIComponent(new URL(text).pathname).replace(/^\/(?=\w:)/, '')
    : text;
  const isAbsolute = /^(?:[\\/]|[a-z]:)/i.test(path);
  return isAbsolute ? path : joinPath(getWorkingFolder(host), path.replaceAll('\\', '/'));
}
