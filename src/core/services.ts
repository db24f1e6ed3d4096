import type { LocatorError } from '../errors/locator-error.js';
import { createError, cycleError, type ErrorSite } from '../errors/problem.js';
import { describeValue, didYouMean, findClosest, quote } from '../errors/wording.js';
import { MAX_DEPTH } from '../util/copy.js';
import { getMember, listMembers } from '../util/members.js';
import type { Catalog, ConfiguredName, Entry, EntryMap } from './catalog.js';
import { parseContextKey, readInjectedField, type VariantReader } from './context.js';
import type { Lifetime } from './lifetime.js';
import { type Injector, type PreparedEntry, prepareEntry } from './prepared-entry.js';
import type { BaseClass, BuiltLocator, BuiltLocatorOptions } from './types.js';

/** The key of the built-in service that is the locator itself. */
const LOCATOR_SERVICE = '$locator';

/** The parts of a locator that outlast a reload. */
export interface SharedState {
  /** The objects of the `services` option. */
  provided: ReadonlyMap<string, unknown>;
  baseOption: BaseClass | undefined;
  around: BuiltLocatorOptions['around'];
  lifetime: Lifetime;
  /** The names of the options that calls have had, so that a misspelt one gets only one warning. */
  seenOptions: Set<string>;
  /** The object that `$locator` stands for. */
  locator: Pick<BuiltLocator, 'has'>;
}

/** Gives the value of one injected param for a call. */
type Supplier = (context: unknown) => unknown;

/** Holds the instance of one service. A reload passes on the slot of an unchanged service, even while it is empty. */
interface Slot {
  instance?: Promise<unknown> | undefined;
  /** What `instance` has resolved to. */
  made?: unknown;
}

/** Says why there is no entry for `key`. The key may come from a request, so it may be any value of any length. */
export function explainUnknownKey(
  kind: string,
  key: unknown,
  entries: EntryMap,
  otherKeys: string[] = [],
): string {
  if (typeof key !== 'string') return `a ${kind} key must be text, but is ${describeValue(key)}.`;
  if (entries.isAbstract(key)) return `${kind} ${quote(key)} is abstract: only a template for extends.`;
  const advice =
    didYouMean(key, entries.keys().concat(otherKeys), 'There are') || ` The config has no ${kind}s.`;
  return `unknown ${kind} ${quote(key)}.${advice}`;
}

/** Returns the method that `input` or `dispose` names. `owner` is the service or, for `check`, its prototype. */
export function getServiceMethod(owner: unknown, name: ConfiguredName, serviceKey: string, site: ErrorSite) {
  const method = getMember(owner, name.value);
  if (typeof method === 'function') return method;
  const advice = didYouMean(name.value, listMembers(owner), 'It has');
  const reason = `service ${quote(serviceKey)} has no method ${quote(name.value)}.${advice}`;
  throw createError('EXPORT_INVALID', reason, { ...site, at: name.at });
}

/** Makes the services of one catalog, each once. */
export class ServiceContainer {
  readonly #slots = new Map<string, Slot>();
  /** For each service that is known to be free of cycles, the length of its longest chain of injections. */
  readonly #chainLengths = new Map<string, number>();

  constructor(
    private readonly catalog: Catalog,
    private readonly shared: SharedState,
    private readonly readVariant: VariantReader,
  ) {}

  has(key: string): boolean {
    return (
      key === LOCATOR_SERVICE || this.shared.provided.has(key) || this.catalog.services.get(key) !== undefined
    );
  }

  /** Returns the entry that a service is made from. `$locator` and the objects of the `services` option have none. */
  getEntry(key: string): Entry | undefined {
    return this.shared.provided.has(key) ? undefined : this.catalog.services.get(key);
  }

  /** Returns a service that has no entry. */
  getProvided(key: string): unknown {
    return this.shared.provided.has(key) ? this.shared.provided.get(key) : this.shared.locator;
  }

  /** Returns the shared instance of a service, and makes it on first use. One that fails is tried again next time. */
  async get(key: string): Promise<unknown> {
    if (!this.has(key)) throw this.#unknownKeyError(key, { at: this.catalog.at });
    const entry = this.getEntry(key);
    if (!entry) return this.getProvided(key);
    const slot = this.#getSlot(key);
    slot.instance ??= this.shared.lifetime
      .trackServiceWork(() => this.#make(key, entry))
      .catch((error) => {
        slot.instance = undefined;
        throw error;
      });
    return slot.instance;
  }

  /** Prepares a report or a service. A wrong key fails it before its module is imported, and services are made last. */
  prepare(entry: Entry): Promise<PreparedEntry> {
    this.checkInjected(entry);
    return prepareEntry(entry, this.catalog, this.shared.baseOption, () => this.#loadInjector(entry));
  }

  async #loadInjector(entry: Entry): Promise<Injector | undefined> {
    const suppliers = await Promise.all(
      Object.entries(entry.inject).map(
        async ([param, name]) => [param, await this.#loadSupplier(name, entry)] as const,
      ),
    );
    if (suppliers.length === 0) return undefined;
    return (params, context) => {
      for (const [param, supply] of suppliers) params[param] = supply(context);
    };
  }

  /** Returns the field of the context that an injected key stands for. A service of that very name comes first. */
  findContextPath(key: string): string[] | undefined {
    return this.has(key) ? undefined : parseContextKey(key);
  }

  /** Checks `names`, which `entry` injects, and returns those that are the keys of services. */
  checkInjected(
    entry: Entry,
    names = Object.values(entry.inject).flat(),
    chain: readonly string[] = [],
  ): string[] {
    return names.flatMap((name) => {
      if (!this.findContextPath(name.value)) return this.checkKey(name, entry, chain);
      if (entry.kind === 'report') return [];
      const reason = 'cannot inject $context, since a service outlives the call. Inject it into the report.';
      throw createError('CONFIG_INVALID', reason, { at: name.at, subject: entry });
    });
  }

  /** Returns the key of a service that `entry` names. It throws if there is no such service, or if it injects itself. */
  checkKey({ value: key, at }: ConfiguredName, entry: Entry, chain: readonly string[] = []): string {
    const site = { at, subject: entry };
    if (!this.has(key)) throw this.#unknownKeyError(key, { ...site, env: this.catalog.env });
    if (chain.includes(key)) throw cycleError('inject', chain, key, site);
    if (chain.length + (this.#chainLengths.get(key) ?? 0) > MAX_DEPTH) {
      throw createError('LIMIT_EXCEEDED', `inject is nested more than ${MAX_DEPTH} deep, the limit.`, site);
    }
    this.#refuseCycles(key, chain);
    return key;
  }

  /** Whether an entry injects the locator, itself or through a service, or `input` does. It must have been prepared. */
  leadsToLocator(entry: Entry, input?: ConfiguredName, seen?: Set<string>): boolean {
    const names = Object.values(entry.inject);
    if (names.length === 0 && !input) return false;
    const visited = seen ?? new Set<string>();
    return [...names, input ?? []].flat().some(({ value: key }) => {
      const service = visited.has(key) ? undefined : this.getEntry(key);
      return (
        key === LOCATOR_SERVICE || (service && this.leadsToLocator(service, undefined, visited.add(key)))
      );
    });
  }

  /** Shares the instance of an unchanged service with the container that this one replaces in a reload. */
  takeOver(key: string, previous: ServiceContainer): void {
    this.#slots.set(key, previous.#getSlot(key));
  }

  /** Lists the services that have been made so far. */
  listInstances(): unknown[] {
    return [...this.#slots.values()].map(({ made }) => made);
  }

  async #loadSupplier(name: ConfiguredName | readonly ConfiguredName[], entry: Entry): Promise<Supplier> {
    if (!('value' in name)) {
      const items = await Promise.all(name.map((item) => this.#loadSupplier(item, entry)));
      return (context) => items.map((supply) => supply(context));
    }
    const site = { at: name.at, subject: entry };
    const path = this.findContextPath(name.value);
    if (path) return (context) => readInjectedField(context, path, site);
    const service = await this.get(name.value);
    const { variants } = this.catalog;
    if (service !== this.shared.locator || !variants) return () => service;
    const { warnOfLostContext } = await import('./lost-context.js');
    const forTenants = warnOfLostContext(this.shared.locator, site);
    return (context) => {
      const variant = this.readVariant(context);
      return variant !== undefined && variants.getReports(variant) ? forTenants : service;
    };
  }

  /**
   * Looks for cycles in the config before anything is made, so two calls that overlap are never mistaken for one. For
   * `a → b → a`, this checks what `a` injects. `checkKey` comes back here for `b`, and then finds `a` in the `chain`.
   */
  #refuseCycles(key: string, chain: readonly string[] = []): void {
    const entry = this.getEntry(key);
    if (!entry || this.#chainLengths.has(key)) return;
    const injected = this.checkInjected(entry, Object.values(entry.inject).flat(), [...chain, key]);
    this.#chainLengths.set(
      key,
      Math.max(0, ...injected.map((other) => 1 + (this.#chainLengths.get(other) ?? 0))),
    );
  }

  async #make(key: string, entry: Entry): Promise<unknown> {
    this.#refuseCycles(key);
    const prepared = await this.prepare(entry);
    const instance = (await prepared.create(undefined, undefined, 'async')) as Record<PropertyKey, unknown>;
    const disposeMethod = entry.dispose
      ? getServiceMethod(instance, entry.dispose, key, { subject: entry, env: this.catalog.env })
      : (instance[Symbol.asyncDispose] ?? instance[Symbol.dispose] ?? instance.dispose);
    this.#getSlot(key).made = instance;
    await this.shared.lifetime.addService(instance, disposeMethod);
    return instance;
  }

  #getSlot(key: string): Slot {
    const slot = this.#slots.get(key) ?? {};
    this.#slots.set(key, slot);
    return slot;
  }

  #unknownKeyError(key: unknown, site: ErrorSite): LocatorError {
    const isText = typeof key === 'string';
    const builtIn = isText
      ? [LOCATOR_SERVICE, key.replace(/^[^.]*/, () => '$context')].filter(
          (name) => name !== key && findClosest(key, [name]),
        )
      : [];
    const reason = explainUnknownKey('service', key, this.catalog.services, [
      ...this.shared.provided.keys(),
      ...builtIn,
    ]);
    return createError('UNKNOWN_KEY', reason, {
      ...site,
      key: site.subject?.key ?? (isText ? key : undefined),
    });
  }
}
