import { expected, throwAll } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { messageOf } from '../errors/wording.js';
import { Core } from '../runtime/core.js';
import { keyList } from '../runtime/locator.js';
import { Registry } from '../runtime/registry.js';
import type { LoadedCatalog } from './catalog.js';
import type { Selection } from './changes.js';
import type { Draft } from './compose/draft.js';
import { registeredDraft } from './compose/registered.js';
import { load } from './load.js';
import { Files } from './read/files.js';
import type { Setup } from './setup.js';
import type { Locator } from './types.js';
import { warn } from './warn.js';
import type { Watcher } from './watch.js';

export type LoadedRegistry = Registry<LoadedCatalog>;

/** Finds the problems of all entries, or of `only` some. */
type Check = (registry: LoadedRegistry, only?: Selection) => Promise<LocatorError[]>;

const warnOfFailure = (error?: LocatorError) =>
  error && warn(`The last good config is still in use. ${error.message}`);

/** Adds to the locator what needs the config on disk: `register`, `check`, and a reload that swaps all in one step. */
export class Live {
  readonly core: Core<LoadedCatalog>;
  readonly locator: Locator;
  readonly #registered = new Map<string, Draft>();
  readonly #preloaded = new Set<string>();
  #preloadedAll = false;
  /** Reloads are numbered as they start; an earlier one never replaces a later one. */
  #started = 0;
  #inForce = 0;
  #watcher: Watcher | undefined;

  private constructor(
    private readonly setup: Setup,
    catalog: LoadedCatalog,
    private readonly check: Check,
  ) {
    this.core = new Core(catalog, setup.options);
    this.locator = Object.assign(this.core.locator, {
      preload: (keys) => this.#preload(keyList(keys)),
      check: async () => check(this.core.current),
      register: (key, classOrEntry) => this.#register(key, registeredDraft(key, classOrEntry, setup.cwd)),
      reload: () => this.#reload(),
      dispose: () => {
        this.#watcher?.stop();
        return this.core.dispose();
      },
    } satisfies Partial<Locator>);
  }

  static async start(setup: Setup, check: Check, files = new Files(setup.cache)): Promise<Live> {
    const live = new Live(setup, await load(setup, files), check);
    if (setup.options.watch) {
      const { Watcher } = await import('./watch.js');
      live.#watcher = new Watcher(() => live.#reloadAndTell());
      live.#watcher.follow(files.seen);
    }
    return live;
  }

  #register(key: string, draft: Draft): void {
    registerIn(this.core.current, key, draft);
    this.#registered.set(key, draft);
  }

  async #preload(keys: readonly string[] | undefined): Promise<void> {
    let registry: LoadedRegistry;
    let wanted: readonly string[];
    do {
      registry = this.core.current;
      wanted = keys ?? registry.catalog.reports.keys();
      await registry.preload(wanted);
    } while (registry !== this.core.current);
    for (const key of wanted) this.#preloaded.add(key);
    this.#preloadedAll ||= keys === undefined;
  }

  async #reload(): Promise<void> {
    const previous = this.core.current;
    const number = ++this.#started;
    const files = new Files(this.setup.cache);
    try {
      const catalog = await load(this.setup, files, previous.catalog);
      await this.#adopt(previous, new Registry(catalog, this.core), number);
    } finally {
      // After a failure, the mend may come in a file of the last good config or of the failed one.
      if (number === this.#started) this.#watcher?.follow(files.seen, number !== this.#inForce);
    }
  }

  async #adopt(previous: LoadedRegistry, next: LoadedRegistry, number: number): Promise<void> {
    const { reports, services, reading } = next.catalog;
    const applied = new Set<Draft>();
    const catchUp = () => {
      for (const [key, draft] of this.#registered) {
        if (!applied.has(draft)) registerIn(next, key, draft);
        applied.add(draft);
      }
    };
    catchUp();

    const { changes } = await import('./changes.js');
    const changed = await changes(previous.catalog, next.catalog, this.core.provided);
    for (const key of services.keys())
      if (!changed.services.has(key)) next.services.takeOver(key, previous.services);
    throwAll(await this.check(next, changed));

    // Calls go on meanwhile, and may prepare or register more; the last round has no `await` before the swap.
    const isPreloaded = (key: string) =>
      this.#preloaded.has(key) || (this.#preloadedAll && !previous.catalog.reports.get(key));
    for (;;) {
      const { ready } = this.core.current;
      if (number < this.#inForce) return;
      catchUp();
      const due = reports.keys().filter((key) => !next.ready[key] && (ready[key] || isPreloaded(key)));
      if (due.length === 0) break;
      await next.preload(due, isPreloaded);
    }
    const preloaded = reports.keys().filter(isPreloaded);
    this.#preloaded.clear();
    for (const key of preloaded) this.#preloaded.add(key);
    reading.schemas.validators.prune();
    this.#inForce = number;
    this.core.swap(next);
  }

  async #reloadAndTell(): Promise<void> {
    const { onReload = warnOfFailure } = this.setup.options;
    try {
      const error = await this.#reload().catch(expected);
      if (!this.core.disposal) await (error ? onReload(error) : onReload());
    } catch (error) {
      // Nobody awaits us, and an unhandled rejection would end the process.
      process.emitWarning(error instanceof Error ? error : messageOf(error));
    }
  }
}

function registerIn(registry: LoadedRegistry, key: string, draft: Draft): void {
  registry.catalog.register(key, draft);
  registry.forget(key);
}
