import { KeyTable } from '../data/key-table.js';
import { expected, throwAll } from '../errors/fault.js';
import { messageOf } from '../errors/wording.js';
import { disposedError } from '../runtime/lifetime.js';
import type { Maker } from '../runtime/maker.js';
import { mapLimited } from '../runtime/promises.js';
import type { Registry } from '../runtime/registry.js';
import type { Entry } from './compose/draft.js';
import { load } from './load.js';
import { Files } from './read/files.js';
import type { Setup } from './setup.js';
import type { Watcher } from './watch.js';

function warn(error: unknown): void {
  process.emitWarning(`The last good config is still in use. ${messageOf(error)}`, 'ReportLocatorWarning');
}

/** Holds the registry in force, and replaces it in one step. */
export class Live {
  /** The current registry's `ready`, one step nearer for the warm path; empty once disposed. */
  ready: KeyTable<Maker>;
  #current: Registry;
  readonly #registered = new Map<string, Entry>();
  readonly #preloaded = new Set<string>();
  #preloadedAll = false;
  /** Reloads are numbered as they start; an earlier one never replaces a later one. */
  #started = 0;
  #inForce = 0;
  #watcher: Watcher | undefined;
  #disposal: Promise<void> | undefined;

  private constructor(
    readonly setup: Setup,
    first: Registry,
  ) {
    this.#current = first;
    this.ready = first.ready;
  }

  static async start(setup: Setup): Promise<Live> {
    const files = new Files(setup.cache);
    const live = new Live(setup, await load(setup, files));
    if (setup.options.watch) {
      const { Watcher } = await import('./watch.js');
      live.#watcher = new Watcher(() => live.#reloadAndTell());
      live.#watcher.follow(files.seen);
    }
    return live;
  }

  /** For questions that do no work, and so may be asked after `dispose`. */
  get latest(): Registry {
    return this.#current;
  }

  get current(): Registry {
    if (this.#disposal) throw disposedError();
    return this.#current;
  }

  register(key: string, entry: Entry): void {
    this.current.register(key, entry);
    this.#registered.set(key, entry);
  }

  async preload(keys: readonly string[] | undefined): Promise<void> {
    let registry: Registry;
    let wanted: readonly string[];
    do {
      registry = this.current;
      wanted = keys ?? registry.keys();
      await prepareAll(registry, wanted, () => true);
    } while (registry !== this.current);
    for (const key of wanted) this.#preloaded.add(key);
    this.#preloadedAll ||= keys === undefined;
  }

  async reload(): Promise<void> {
    const previous = this.current;
    const number = ++this.#started;
    const files = new Files(this.setup.cache);
    try {
      const next = await load(this.setup, files, previous);
      await this.#adopt(previous, next, number);
    } finally {
      // After a failure, the mend may come in a file of the last good config or of the failed one.
      if (number === this.#started) this.#watcher?.follow(files.seen, number !== this.#inForce);
    }
  }

  dispose(): Promise<void> {
    this.#watcher?.stop();
    this.ready = new KeyTable();
    this.#disposal ??= this.setup.lifetime.end();
    return this.#disposal;
  }

  async #adopt(previous: Registry, next: Registry, number: number): Promise<void> {
    const applied = new Set<Entry>();
    const catchUp = () => {
      for (const [key, entry] of this.#registered) {
        if (!applied.has(entry)) next.register(key, entry);
        applied.add(entry);
      }
    };
    catchUp();

    const [{ changes }, { check }] = await Promise.all([import('./changes.js'), import('../tools/check.js')]);
    const changed = await changes(previous, next);
    for (const key of next.services.entries.keys()) {
      if (!changed.services.has(key)) next.services.takeOver(key, previous.services);
    }
    throwAll(await check(next, changed));

    // Calls go on meanwhile, and may prepare or register more; the last round has no `await` before the swap.
    const isPreloaded = (key: string) =>
      this.#preloaded.has(key) || (this.#preloadedAll && !previous.has(key));
    for (;;) {
      const { ready } = this.current;
      if (number < this.#inForce) return;
      catchUp();
      const due = next.keys().filter((key) => !next.ready.get(key) && (ready.get(key) || isPreloaded(key)));
      if (due.length === 0) break;
      await prepareAll(next, due, isPreloaded);
    }
    const preloaded = next.keys().filter(isPreloaded);
    this.#preloaded.clear();
    for (const key of preloaded) this.#preloaded.add(key);
    next.context.validators.prune();
    this.#inForce = number;
    this.#current = next;
    this.ready = next.ready;
  }

  async #reloadAndTell(): Promise<void> {
    const { onReload = (error) => error && warn(error) } = this.setup.options;
    try {
      const error = await this.reload().catch(expected);
      if (!this.#disposal) await (error ? onReload(error) : onReload());
    } catch (error) {
      // Nobody awaits us, and an unhandled rejection would end the process.
      process.emitWarning(error instanceof Error ? error : messageOf(error));
    }
  }
}

/** Prepares `keys`, and where `withInput` says so makes their input services too. Reports all that fail. */
async function prepareAll(registry: Registry, keys: readonly string[], withInput: (key: string) => boolean) {
  const outcomes = await mapLimited(keys, async (key) => {
    try {
      const { plan } = await registry.prepare(key);
      if (withInput(key)) await registry.inputOf(plan.entry);
      return [];
    } catch (error) {
      return [expected(error)];
    }
  });
  throwAll([...new Set(outcomes.flat())]);
}
