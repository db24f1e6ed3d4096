import { type Blame, blameAt } from '../errors/fault.js';
import { quote } from '../errors/wording.js';
import { basesFor, requireBase } from './base.js';
import type { Catalog, Check, Entry, Validator } from './catalog.js';
import { isClass } from './exports.js';
import { Params } from './params.js';
import { loadTarget, type Target } from './target.js';
import type { BaseClass } from './types.js';
import { standardSchemaOf, warnOfIgnoredSchema } from './validation/standard-schema.js';
import { Validation } from './validation/validation.js';

/** All that is needed to create instances of an entry, except its services. */
export interface Plan {
  entry: Entry;
  target: Target;
  /** What a factory's result must be an instance of. A class has been checked already. */
  bases: readonly BaseClass[];
  params: Params;
  positional: readonly string[] | undefined;
}

export async function checkedTarget(
  entry: Entry,
  catalog: Catalog,
  base: BaseClass | undefined,
): Promise<Pick<Plan, 'target' | 'bases'>> {
  const target = await loadTarget(entry, catalog);
  warnOfIgnoredSchema(entry, target, catalog);
  const bases = entry.kind === 'report' ? await basesFor(target.module, catalog, base) : [];
  if (target.use !== 'new') return { target, bases };
  const advice = isClass(target.value) ? '' : ' If it returns a report, set "factory: true".';
  const fail: Blame = (code, reason) => target.fail(code, reason + advice);
  requireBase((target.value as BaseClass).prototype, bases, `export ${quote(target.name)}`, fail);
  return { target, bases: [] };
}

/** With `positional`, a param that is not listed would reach nobody; unless there is an `input` to receive it. */
export function onlyPositional(entry: Entry): Validator[] {
  const names = entry.positional;
  if (!names) return [];
  for (const [name, { at }] of Object.entries(entry.inject)) {
    if (names.includes(name)) continue;
    throw blameAt(at, entry)('CONFIG_INVALID', `injects ${quote(name)}, but "positional" does not list it.`);
  }
  if (entry.input) return [];
  const parentSchema = { properties: Object.fromEntries(names.map((name) => [name, true])) };
  const common = { keyword: 'additionalProperties', instancePath: '', schemaPath: '#/additionalProperties' };
  const check: Check = (params) => {
    const extra = Object.keys(params as object).filter((name) => !names.includes(name));
    check.errors = extra.map((name) => ({ ...common, parentSchema, params: { additionalProperty: name } }));
    return extra.length === 0;
  };
  return [{ check, rules: [], tests: [] }];
}

/** Does the slow work for an entry: imports its module, fills in its variables, fetches its validators. */
export async function makePlan(entry: Entry, catalog: Catalog, base: BaseClass | undefined): Promise<Plan> {
  const { env } = catalog;
  const { target, bases } = await checkedTarget(entry, catalog, base);
  const configured = Object.entries(entry.params).map(([name, { value }]) => [name, env.fill(value, entry)]);
  const listed = onlyPositional(entry);
  const validators = [...(await catalog.validators(entry, target)), ...listed];
  const validation = new Validation(entry, validators, standardSchemaOf(target), env);
  const params = new Params(entry, Object.fromEntries(configured), validation, catalog.shallow);
  return { entry, target, bases, params, positional: entry.positional };
}
