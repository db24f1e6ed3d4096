import { cycleReason } from '../errors/cycle.js';
import { blameAt } from '../errors/fault.js';
import { nearest, quote, suggest } from '../errors/wording.js';
import type { Catalog, Entry, Name } from './catalog.js';
import type { Core } from './core.js';
import { member, membersOf } from './exports.js';
import { Maker } from './maker.js';
import { makePlan } from './plan.js';
import { whyUnknown } from './unknown-key.js';
import { type Data, MOST_LEVELS } from './values.js';
import type { Environment } from './variables.js';

/** The built-in service that is the locator itself. */
const LOCATOR = '$locator';

/** Holds a service's instance. A reload hands the slot of an unchanged service on, whether it is filled or not. */
interface Slot {
  instance?: Promise<unknown> | undefined;
}

/** The method that the config names. `owner` is an instance, or for `check` a prototype. */
export function methodOf(owner: unknown, name: Name, service: string, entry: Entry, env: Environment) {
  const method = member(owner, name.value);
  if (typeof method === 'function') return method;
  const advice = suggest(name.value, membersOf(owner), 'It has');
  const reason = `service ${quote(service)} has no method ${quote(name.value)}.${advice}`;
  throw env.blameAt(name.at, entry)('EXPORT_INVALID', reason);
}

/** A mock under a misspelt key would leave the real service in use. */
export function warnOfMisspeltServices(provided: Iterable<string>, catalog: Catalog): void {
  const unknown = [...provided].filter((key) => !catalog.services.get(key));
  const names = unknown.length > 0 ? catalog.serviceNames() : [];
  for (const key of unknown) {
    const match = names.includes(key) ? undefined : nearest(key, names);
    if (match === undefined) continue;
    catalog.warn(
      `the services option has ${quote(key)}, which the config never names. Did you mean ${quote(match)}?`,
    );
  }
}

/** The services of one catalog. */
export class Services {
  readonly #slots = new Map<string, Slot>();
  /** For each service known to be free of cycles, the length of its longest chain of injections. */
  readonly #heights = new Map<string, number>();

  constructor(
    private readonly catalog: Catalog,
    private readonly core: Core,
  ) {}

  has(key: string): boolean {
    return key === LOCATOR || this.core.provided.has(key) || this.catalog.services.get(key) !== undefined;
  }

  /** The entry that `key` is made from. There is none for an object that is ready. */
  entry(key: string): Entry | undefined {
    return this.core.provided.has(key) ? undefined : this.catalog.services.get(key);
  }

  /** The object behind a key that `has` accepts, and that has no `entry`. */
  ready(key: string): unknown {
    return this.core.provided.has(key) ? this.core.provided.get(key) : this.core.locator;
  }

  whyUnknown(key: unknown): string {
    const builtIn = typeof key === 'string' && nearest(key, [LOCATOR]) ? [LOCATOR] : [];
    return whyUnknown('service', key, this.catalog.services, [...this.core.provided.keys(), ...builtIn]);
  }

  /** Shares the instance of `key` with the config that this one replaces. */
  takeOver(key: string, previous: Services): void {
    this.#slots.set(key, previous.#slot(key));
  }

  /** The service that `entry` names. Throws if there is none, or if making it would never end. */
  keyNamed({ value: key, at }: Name, entry: Entry, chain: readonly string[] = []): string {
    if (!this.has(key)) throw this.catalog.env.blameAt(at, entry)('UNKNOWN_KEY', this.whyUnknown(key));
    if (chain.includes(key)) throw blameAt(at, entry)('CYCLE', cycleReason('inject', chain, key));
    if (chain.length + (this.#heights.get(key) ?? 0) > MOST_LEVELS) {
      throw blameAt(at, entry)(
        'LIMIT_EXCEEDED',
        `inject is nested more than ${MOST_LEVELS} deep, the limit.`,
      );
    }
    this.#checkInjections(key, chain);
    return key;
  }

  /** The shared instance of a key that `has` accepts. */
  async get(key: string): Promise<unknown> {
    const entry = this.entry(key);
    if (!entry) return this.ready(key);
    const slot = this.#slot(key);
    slot.instance ??= this.core.lifetime
      .track(() => this.#make(key, entry))
      .catch((error) => {
        slot.instance = undefined;
        throw error;
      });
    return slot.instance;
  }

  /** Prepares `entry` and makes the services that it injects. */
  async makerOf(entry: Entry): Promise<Maker> {
    const keys = Object.entries(entry.inject).map(
      ([name, key]) => [name, this.keyNamed(key, entry)] as const,
    );
    const plan = await makePlan(entry, this.catalog, this.core.base);
    const made = await Promise.all(keys.map(async ([name, key]) => [name, await this.get(key)]));
    return new Maker(plan, made.length > 0 ? Object.fromEntries(made) : undefined);
  }

  /** Cycles are found in the config, before anything is made: calls that merely overlap cannot look like one. */
  #checkInjections(key: string, chain: readonly string[] = []): void {
    const entry = this.entry(key);
    if (!entry || this.#heights.has(key)) return;
    let height = 0;
    for (const name of Object.values(entry.inject)) {
      height = Math.max(height, 1 + (this.#heights.get(this.keyNamed(name, entry, [...chain, key])) ?? 0));
    }
    this.#heights.set(key, height);
  }

  async #make(key: string, entry: Entry): Promise<unknown> {
    this.#checkInjections(key);
    const maker = await this.makerOf(entry);
    const instance = (await maker.create(undefined, undefined, false)) as Record<symbol, unknown> & Data;
    const method = entry.dispose
      ? methodOf(instance, entry.dispose, key, entry, this.catalog.env)
      : (instance[Symbol.asyncDispose] ?? instance[Symbol.dispose] ?? instance.dispose);
    this.core.lifetime.own(instance, method);
    return instance;
  }

  #slot(key: string): Slot {
    const slot = this.#slots.get(key) ?? {};
    this.#slots.set(key, slot);
    return slot;
  }
}
