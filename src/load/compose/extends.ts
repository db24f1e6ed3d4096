import { cycleReason } from '../../errors/cycle.js';
import { expected, throwAll } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { quote, suggest } from '../../errors/wording.js';
import type { Environment } from '../../runtime/variables.js';
import { LIMITS, MOST_ERRORS } from '../limits.js';
import { blame } from '../read/source.js';
import { type Draft, inherit, isConcrete, overlay } from './draft.js';
import { textOf } from './templates.js';

/** What stands under one key: an entry from a matrix or `discover`, one written out, or both. */
export interface Layers {
  generated?: Draft;
  written?: Draft;
}

/** Each suggestion compares a name with every key, so only the first few names get one. */
const MOST_SUGGESTIONS = 50;

/**
 * Follows `extends` and lays written entries over generated ones. Throws for all that stay incomplete; but
 * if `discover` failed on a file, what they lack may have been in it, and they fail alone when they are used.
 */
export function complete(all: ReadonlyMap<string, Layers>, env: Environment, discoverFailed: boolean) {
  const entries = new Map<string, Draft>();
  const depths = new Map<string, number>();
  const advice = new Map<string, string>();
  const errors: LocatorError[] = [];
  const chain: string[] = [];

  function otherKey(name: string): string {
    if (!advice.has(name) && advice.size < MOST_SUGGESTIONS) {
      advice.set(
        name,
        suggest(
          name,
          [...all.keys()].filter((key) => key !== name),
        ),
      );
    }
    return advice.get(name) ?? '';
  }

  function block(entry: Draft, error: LocatorError, fatal: boolean): Draft {
    if (fatal && errors.push(error) >= MOST_ERRORS) throwAll(errors);
    return { ...entry, blocked: error };
  }

  function extend(entry: Draft, key: string): Draft {
    const field = entry.fields.extends;
    if (!field) return entry;
    const fail = blame(field, entry);
    let name: string;
    try {
      name = textOf(field, entry, env);
    } catch (error) {
      return block(entry, expected(error), expected(error).code !== 'ENV_MISSING');
    }
    if (chain.includes(name)) {
      return block(entry, fail('CYCLE', cycleReason('extends', chain, name)), true);
    }
    if (!all.has(name)) {
      const reason = `extends ${quote(env.conceal(name))}, but no ${entry.kind} has that key.${otherKey(name)}`;
      return block(entry, fail('CONFIG_INVALID', reason), !discoverFailed);
    }
    if (chain.length + (depths.get(name) ?? 0) > LIMITS.depth) {
      throw fail('LIMIT_EXCEEDED', `extends is nested more than ${LIMITS.depth} deep, which is the limit.`);
    }
    const parent = resolve(name);
    depths.set(key, (depths.get(name) ?? 0) + 1);
    return inherit(parent, entry);
  }

  function resolve(key: string): Draft {
    const known = entries.get(key);
    if (known) return known;
    chain.push(key);
    const { generated, written } = all.get(key) ?? {};
    const under = generated && extend(generated, key);
    let entry = (written ? overlay(under, extend(written, key)) : under) as Draft;
    chain.pop();
    if (!entry.fields.module && isConcrete(entry) && !entry.blocked) {
      // It is often an override whose key is misspelt.
      const reason = `has no module. Add "module", or "abstract: true" for a template.${generated ? '' : otherKey(key)}`;
      entry = block(entry, blame(entry.place, entry)('CONFIG_INVALID', reason), !discoverFailed);
    }
    entries.set(key, entry);
    return entry;
  }

  const inOrder = new Map<string, Draft>();
  for (const key of all.keys()) inOrder.set(key, resolve(key));
  throwAll(errors);
  return inOrder;
}
