import { cycleReason } from '../errors/cycle.js';
import { quote, suggest } from '../errors/wording.js';
import { type Entry, isConcrete } from '../load/compose/draft.js';
import { discreetBlame } from '../load/compose/include.js';
import { fillText } from '../load/compose/templates.js';
import { LIMITS } from '../load/limits.js';
import { blame, type Placed } from '../load/read/source.js';
import type { Context } from '../prepare/context.js';
import { member, membersOf } from './exports.js';
import type { Lifetime } from './lifetime.js';
import { Maker } from './maker.js';
import { makePlan } from './plan.js';
import { whyUnknown } from './unknown-key.js';
import type { Data } from './values.js';
import type { Environment } from './variables.js';

/** Holds a service's instance. A reload hands the slot of an unchanged service on, whether it is filled or not. */
interface Slot {
  instance?: Promise<unknown> | undefined;
}

/** The method that the config names at `name`. `owner` is an instance, or for `check` a prototype. */
export function methodOf(
  owner: unknown,
  name: Placed<string>,
  service: string,
  entry: Entry,
  env: Environment,
) {
  const text = fillText(name, entry, env);
  const method = member(owner, text);
  if (typeof method === 'function') return method;
  const reason = `service ${quote(service)} has no method ${quote(text)}.${suggest(text, membersOf(owner), 'It has')}`;
  throw discreetBlame(name, entry, env)('EXPORT_INVALID', reason);
}

/** The services of one reading of the config. */
export class Services {
  readonly #slots = new Map<string, Slot>();
  /** For each service known to be free of cycles, the length of its longest chain of injections. */
  readonly #heights = new Map<string, number>();

  constructor(
    readonly entries: ReadonlyMap<string, Entry>,
    readonly provided: ReadonlyMap<string, unknown>,
    private readonly context: Context,
    private readonly lifetime: Lifetime,
  ) {}

  has(key: string): boolean {
    return this.provided.has(key) || isConcrete(this.entries.get(key));
  }

  whyUnknown(key: unknown): string {
    return whyUnknown('service', key, this.entries, [...this.provided.keys()]);
  }

  /** Shares the instance of `key` with the config that this one replaces. */
  takeOver(key: string, previous: Services): void {
    this.#slots.set(key, previous.#slot(key));
  }

  /** The service that `entry` names at `name`. Throws if there is none, or if making it would never end. */
  keyNamed(name: Placed<string>, entry: Entry, chain: readonly string[] = []): string {
    const { env } = this.context;
    const key = fillText(name, entry, env);
    if (!this.has(key)) throw discreetBlame(name, entry, env)('UNKNOWN_KEY', this.whyUnknown(key));
    if (chain.includes(key)) {
      throw blame(name, entry)('CYCLE', cycleReason('inject', chain, key));
    }
    if (chain.length + (this.#heights.get(key) ?? 0) > LIMITS.depth) {
      throw blame(name, entry)(
        'LIMIT_EXCEEDED',
        `inject is nested more than ${LIMITS.depth} deep, the limit.`,
      );
    }
    this.checkInjections(key, chain);
    return key;
  }

  /** Cycles are found in the config, before anything is made: calls that merely overlap cannot look like one. */
  checkInjections(key: string, chain: readonly string[] = []): void {
    const entry = this.entries.get(key);
    if (!entry || this.provided.has(key) || this.#heights.has(key)) return;
    let height = 0;
    for (const name of entry.inject.all.values()) {
      height = Math.max(height, 1 + (this.#heights.get(this.keyNamed(name, entry, [...chain, key])) ?? 0));
    }
    this.#heights.set(key, height);
  }

  /** The shared instance of a key that `has` accepts. */
  async get(key: string): Promise<unknown> {
    if (this.provided.has(key)) return this.provided.get(key);
    const slot = this.#slot(key);
    slot.instance ??= this.lifetime
      .track(() => this.#make(key))
      .catch((error) => {
        slot.instance = undefined;
        throw error;
      });
    return slot.instance;
  }

  /** Prepares `entry` and makes the services that it injects. */
  async makerOf(entry: Entry): Promise<Maker> {
    const keys = [...entry.inject.all].map(([name, place]) => [name, this.keyNamed(place, entry)] as const);
    const plan = await makePlan(entry, this.context);
    const made = await Promise.all(keys.map(async ([name, key]) => [name, await this.get(key)]));
    return new Maker(plan, made.length > 0 ? Object.fromEntries(made) : undefined);
  }

  async #make(key: string): Promise<unknown> {
    const entry = this.entries.get(key) as Entry;
    this.checkInjections(key);
    const maker = await this.makerOf(entry);
    const instance = (await maker.make(maker.resolve(undefined, false), false)) as Record<symbol, unknown> &
      Data;
    const { dispose } = entry.fields;
    const method = dispose
      ? methodOf(instance, dispose, key, entry, this.context.env)
      : (instance[Symbol.asyncDispose] ?? instance[Symbol.dispose] ?? instance.dispose);
    this.lifetime.own(instance, method);
    return instance;
  }

  #slot(key: string): Slot {
    const slot = this.#slots.get(key) ?? {};
    this.#slots.set(key, slot);
    return slot;
  }
}
