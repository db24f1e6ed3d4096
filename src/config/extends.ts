import { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError, createError, cycleError, throwIfAny } from '../errors/problem.js';
import { didYouMean, quote } from '../errors/wording.js';
import type { Environment } from '../params/variables.js';
import { LIMITS, MAX_CONFIG_ERRORS } from '../parse/limits.js';
import { locate } from '../parse/source.js';
import { inherit, isConcrete, overlay, type RawEntry } from './raw-entry.js';
import { fillVariables } from './templates.js';

/** One key may have an entry from a matrix or `discover`, an entry that was written out, or both. */
export interface KeyLayers {
  generated?: RawEntry;
  written?: RawEntry;
}

/** A suggestion compares a name with every key, so only this many names get one. */
const MAX_SUGGESTIONS = 50;

/**
 * Follows `extends`, and lays written entries over generated ones. It throws for all entries that stay
 * incomplete. But if `discover` failed on a file, what they lack may have been in it, so each fails only when
 * it is used. For a variant, `all` has only the keys that it changes, and these may extend the `unchanged` ones.
 */
export function applyInheritance(
  all: ReadonlyMap<string, KeyLayers>,
  env: Environment,
  discoverFailed: boolean,
  unchanged?: ReadonlyMap<string, RawEntry>,
) {
  const entries = new Map<string, RawEntry>();
  const depths = new Map<string, number>();
  const advice = new Map<string, string>();
  const errors: LocatorError[] = [];
  const chain: string[] = [];

  function suggestOtherKey(name: string): string {
    if (!advice.has(name) && advice.size < MAX_SUGGESTIONS) {
      const otherKeys = [...all.keys()].filter((key) => key !== name);
      advice.set(name, didYouMean(name, otherKeys));
    }
    return advice.get(name) ?? '';
  }

  function block(entry: RawEntry, error: LocatorError, fatal: boolean): RawEntry {
    if (fatal && errors.push(error) >= MAX_CONFIG_ERRORS) throwIfAny(errors);
    return { ...entry, blocked: error };
  }

  function extend(entry: RawEntry, key: string): RawEntry {
    const field = entry.fields.extends;
    if (!field) return entry;
    const site = { at: locate(field), subject: entry };
    const name = catchLocatorError(() => fillVariables(field, entry, env));
    if (name instanceof LocatorError) return block(entry, name, name.code !== 'ENV_MISSING');
    if (chain.includes(name)) {
      return block(entry, cycleError('extends', chain, name, site), true);
    }
    if (!all.has(name) && !unchanged?.has(name)) {
      const reason = `extends ${quote(env.conceal(name))}, but no ${entry.kind} has that key.${suggestOtherKey(name)}`;
      return block(entry, createError('CONFIG_INVALID', reason, site), !discoverFailed);
    }
    if (chain.length + (depths.get(name) ?? 0) > LIMITS.depth) {
      const reason = `extends is nested more than ${LIMITS.depth} deep, which is the limit.`;
      throw createError('LIMIT_EXCEEDED', reason, site);
    }
    const parent = resolve(name);
    depths.set(key, (depths.get(name) ?? 0) + 1);
    return inherit(parent, entry);
  }

  function resolve(key: string): RawEntry {
    const known = all.has(key) ? entries.get(key) : unchanged?.get(key);
    if (known) return known;
    chain.push(key);
    const { generated, written } = all.get(key) ?? {};
    const under = generated && extend(generated, key);
    let entry = (written ? overlay(under, extend(written, key)) : under) as RawEntry;
    chain.pop();
    if (!entry.fields.module && isConcrete(entry) && !entry.blocked) {
      // The usual cause is an override whose key is misspelt.
      const reason = `has no module. Add "module", or "abstract: true" for a template.${generated ? '' : suggestOtherKey(key)}`;
      entry = block(
        entry,
        createError('CONFIG_INVALID', reason, { at: locate(entry.location), subject: entry }),
        !discoverFailed,
      );
    }
    entries.set(key, entry);
    return entry;
  }

  const inOrder = new Map<string, RawEntry>();
  for (const key of all.keys()) inOrder.set(key, resolve(key));
  throwIfAny(errors);
  return inOrder;
}
