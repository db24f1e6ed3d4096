import type { Catalog } from './catalog.js';
import { disposedError, Lifetime } from './lifetime.js';
import { locatorOf } from './locator.js';
import { type Ready, Registry } from './registry.js';
import { warnOfMisspeltServices } from './services.js';
import type { BaseClass, BuiltLocator, BuiltLocatorOptions } from './types.js';

/** The state of one locator: the registry in force, and all that outlasts it when a reload brings another. */
export class Core<Source extends Catalog = Catalog> {
  readonly locator: BuiltLocator = locatorOf(this);
  readonly lifetime = new Lifetime();
  readonly provided: ReadonlyMap<string, unknown>;
  readonly base: BaseClass | undefined;
  /** For questions that do no work, and so may be asked after `dispose`. */
  latest: Registry<Source>;
  /** The latest registry's `ready`, one step nearer for the warm path; empty once disposed. */
  ready: Ready;
  disposal: Promise<void> | undefined;

  constructor(catalog: Source, { services = {}, base }: BuiltLocatorOptions) {
    this.provided = new Map(Object.entries(services).filter(([, service]) => service !== undefined));
    this.base = base;
    for (const service of [this.locator, ...this.provided.values()]) this.lifetime.spare(service);
    warnOfMisspeltServices(this.provided.keys(), catalog);
    this.latest = new Registry(catalog, this);
    this.ready = this.latest.ready;
  }

  get current(): Registry<Source> {
    if (this.disposal) throw disposedError();
    return this.latest;
  }

  swap(next: Registry<Source>): void {
    this.latest = next;
    this.ready = next.ready;
  }

  dispose(): Promise<void> {
    this.ready = Object.create(null);
    this.disposal ??= this.lifetime.end();
    return this.disposal;
  }
}
