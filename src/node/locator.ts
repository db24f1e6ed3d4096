// The locator of a config on disk. It adds `check`, `register` and `reload` to the core.
//
// A reload builds a whole new snapshot beside the one in force. Say that the URL of the service `db` was edited,
// that the report `sales` injects `db`, and that the report `stock` injects the service `cache`:
//
//  1. The files are read into a new catalog, and the reports from `register` are added to it.
//  2. `findChanges` finds that `db` has changed, and with it `sales`.
//  3. The new snapshot takes over the instance of `cache`. The entries `db` and `sales` are checked.
//  4. Each report that was ready in the old snapshot is prepared in the new one, which makes the new `db`.
//  5. The snapshots are swapped. If any step failed, the old one stays in force.

import type { CheckOptions } from '../check/check.js';
import type { RawEntry } from '../config/raw-entry.js';
import { readRegisteredEntry } from '../config/registered.js';
import { CoreLocator } from '../core/locator.js';
import { type ReportId, Snapshot } from '../core/snapshot.js';
import type { LocatorError } from '../errors/locator-error.js';
import { rethrowUnlessLocatorError, throwIfAny } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage } from '../errors/wording.js';
import type { LoadedCatalog, LoadedSnapshot } from '../loaded/catalog.js';
import { type LoadOptions, loadCatalog } from '../loaded/load.js';
import { SourceFiles } from '../parse/files.js';
import { createPause, type Pause } from '../system/pause.js';
import { ReplacedServices } from './replaced-services.js';
import type { Locator } from './types.js';
import type { Watcher } from './watch.js';

async function runCheck(snapshot: LoadedSnapshot, options: CheckOptions): Promise<LocatorError[]> {
  const { checkCatalog } = await import('../check/check.js');
  return checkCatalog(snapshot, options);
}

function registerIn(snapshot: LoadedSnapshot, key: string, entry: RawEntry): void {
  snapshot.catalog.register(key, entry);
  snapshot.forget(key);
}

function warnOfFailedReload(error?: LocatorError): void {
  if (error) emitWarning(`The last good config is still in use. ${error.message}`);
}

export class NodeLocator extends CoreLocator<LoadedCatalog> implements Locator {
  readonly #loadOptions: LoadOptions;
  readonly #registered = new Map<string, RawEntry>();
  /** The keys that `preload` was called for. A reload preloads them again. */
  #preloaded = new Set<string>();
  #preloadsNewKeys = false;
  /** Reloads are numbered as they start, so that an earlier one never replaces a later one. */
  #lastStartedReload = 0;
  #reloadInForce = 0;
  #watcher: Watcher | undefined;
  readonly #replacedServices: ReplacedServices | undefined;

  private constructor(loadOptions: LoadOptions, catalog: LoadedCatalog) {
    super(catalog, loadOptions.options);
    this.#loadOptions = loadOptions;
    if (loadOptions.options.disposeReplaced)
      this.#replacedServices = new ReplacedServices(() => this.snapshotEvenIfDisposed);
  }

  /** Reads the config, and starts to watch it if the options ask for that. */
  static async open(loadOptions: LoadOptions): Promise<NodeLocator> {
    const files = new SourceFiles(loadOptions.cache);
    const locator = new NodeLocator(loadOptions, await loadCatalog(loadOptions, files));
    if (loadOptions.options.watch) {
      const { Watcher } = await import('./watch.js');
      locator.#watcher = new Watcher(() => locator.#reloadForWatcher());
      locator.#follow(files);
    }
    return locator;
  }

  check = async (options?: unknown) =>
    runCheck(this.snapshot, { withWarnings: Object(options).strict === true });

  register = (key: string, classOrEntry: unknown) => {
    const entry = readRegisteredEntry(key, classOrEntry, this.#loadOptions.cwd);
    registerIn(this.snapshot, key, entry);
    this.#registered.set(key, entry);
  };

  reload = async () => {
    const previous = this.snapshot;
    const reloadNumber = ++this.#lastStartedReload;
    const pause = createPause();
    const files = new SourceFiles(this.#loadOptions.cache, pause);
    let next: LoadedSnapshot | undefined;
    this.#replacedServices?.beginReload();
    try {
      next = new Snapshot(await loadCatalog(this.#loadOptions, files, previous.catalog), previous.shared);
      await this.#switchTo(next, previous, reloadNumber, pause);
    } finally {
      this.#replacedServices?.endReload(previous, next);
      // After a failure, the fix may come in a file of either config, so the watcher follows both.
      const hasFailed = reloadNumber !== this.#reloadInForce;
      if (reloadNumber === this.#lastStartedReload) this.#follow(files, hasFailed);
    }
  };

  protected override async preloadKeys(keys: readonly string[] | undefined): Promise<void> {
    let snapshot: LoadedSnapshot;
    // A reload may swap the snapshot while we wait. Then the keys have to be preloaded in the new one too.
    do {
      snapshot = this.snapshot;
      await super.preloadKeys(keys);
    } while (!this.isDisposed && snapshot !== this.snapshot);
    for (const key of keys ?? this.keys()) this.#preloaded.add(key);
    this.#preloadsNewKeys ||= keys === undefined;
  }

  protected override shutDown(timeout: number): Promise<void> {
    this.#watcher?.stop();
    return super.shutDown(timeout);
  }

  async #switchTo(
    next: LoadedSnapshot,
    previous: LoadedSnapshot,
    reloadNumber: number,
    pause: Pause,
  ): Promise<void> {
    const { reports, services, context } = next.catalog;
    const added = new Set<RawEntry>();
    const addRegistered = () => {
      for (const [key, entry] of this.#registered) {
        if (!added.has(entry)) registerIn(next, key, entry);
        added.add(entry);
      }
    };
    addRegistered();

    const { findChanges } = await import('./changes.js');
    const changed = await findChanges(previous.catalog, next.catalog, next.shared.provided, pause);
    for (const key of services.keys()) {
      if (!changed.serviceKeys.has(key)) next.services.takeOver(key, previous.services);
    }
    throwIfAny(await runCheck(next, { only: changed.entries }));

    // Other calls may prepare or register more keys while we wait. So this repeats until nothing is left to do, and
    // there is no `await` between the last round and the swap.
    const isPreloaded = (key: string) =>
      this.#preloaded.has(key) || (this.#preloadsNewKeys && !previous.catalog.reports.get(key));
    for (;;) {
      const current = this.snapshot;
      if (reloadNumber < this.#reloadInForce) return;
      addRegistered();
      const isNeeded = ({ key, variant }: ReportId) =>
        !next.findReady(key, variant) && (current.findReady(key, variant) !== undefined || isPreloaded(key));
      // A variant may begin or cease to change a key, so the variants of both configs count.
      const ofOldVariants = current
        .listWithVariants(reports.keys())
        .filter(({ variant }) => variant !== undefined);
      const unprepared = [...next.listWithVariants(reports.keys()), ...ofOldVariants].filter(isNeeded);
      if (unprepared.length === 0) break;
      await next.preload(unprepared, isPreloaded, pause);
    }
    this.#preloaded = new Set(reports.keys().filter(isPreloaded));
    context.schemas.validators.prune();
    this.#reloadInForce = reloadNumber;
    this.replaceSnapshot(next);
  }

  #follow(files: SourceFiles, keep = false): void {
    this.#watcher?.follow(new Map([...this.#loadOptions.loader.faultyFiles, ...files.seen]), keep);
  }

  async #reloadForWatcher(): Promise<void> {
    const { onReload = warnOfFailedReload } = this.#loadOptions.options;
    try {
      const error = await this.reload().catch(rethrowUnlessLocatorError);
      if (!this.isDisposed) await (error ? onReload(error) : onReload());
    } catch (error) {
      // Nobody awaits this method, and an unhandled rejection would end the process.
      process.emitWarning(error instanceof Error ? error : getMessage(error));
    }
  }
}
