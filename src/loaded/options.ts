import type { Ajv } from 'ajv';
import type { Config } from '../config/types.js';
import type { BuiltLocatorOptions } from '../core/types.js';
import type { LocatorError } from '../errors/locator-error.js';

/** The options of `createLocator`. */
export interface LocatorOptions<Context = unknown> extends BuiltLocatorOptions<Context> {
  /** A path, a file URL, or the config itself (its paths start at `cwd`). Default: search from `cwd`. */
  config?: string | URL | Config | undefined;
  /** Folders (from `cwd`) and package names. When given, the config can import nothing else. */
  allow?: readonly (string | URL)[] | undefined;
  /** Specifier as written → `() => import(…)`, for bundled apps whose report files are not on disk. */
  modules?: Readonly<Record<string, () => unknown>> | undefined;
  /** `(url) => import(url)`, so that a test runner loads the reports in its own module graph. */
  importModule?: ((url: string) => Promise<unknown>) | undefined;
  /** Adds formats and keywords. Called for each ajv instance, of which every distinct schema has its own. */
  ajv?: ((ajv: Ajv) => void) | undefined;
  /** Reload when a config or schema file changes. Default: `false`. */
  watch?: boolean | undefined;
  /** Hears how each reload by `watch` went. Default: a process warning on failure. */
  onReload?: ((error?: LocatorError) => void) | undefined;
  /** Dispose of a service that a reload replaced or removed, once the calls that began before have ended. Default: `false`. */
  disposeReplaced?: boolean | undefined;
  /** `false` turns off the cache in `node_modules/.cache/report-locator`. */
  cache?: boolean | undefined;
}
