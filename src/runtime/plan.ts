import type { ValidateFunction } from 'ajv';
import type { Blame } from '../errors/fault.js';
import { quote } from '../errors/wording.js';
import type { Entry } from '../load/compose/draft.js';
import { fill, fillText } from '../load/compose/templates.js';
import type { BaseClass } from '../load/options.js';
import { blame, inside } from '../load/read/source.js';
import { schemasOf } from '../load/schema/schemas.js';
import type { Validator } from '../load/schema/validators.js';
import type { Context } from '../prepare/context.js';
import { requireBase } from './base.js';
import { isClass } from './exports.js';
import { loadTarget, type Target } from './target.js';
import type { Data } from './values.js';
import type { Environment } from './variables.js';

/** All that is needed to create instances of an entry, except its services. */
export interface Plan {
  entry: Entry;
  target: Target;
  /** What a factory's result must be an instance of. A class has been checked already. */
  bases: readonly BaseClass[];
  configured: Data;
  validators: Validator[];
  positional: string[] | undefined;
}

export async function checkedTarget(entry: Entry, context: Context): Promise<Pick<Plan, 'target' | 'bases'>> {
  const target = await loadTarget(entry, context.env, context.loader);
  const bases = (entry.kind === 'report' && (await context.basesFor?.(target.module))) || [];
  if (target.use !== 'new') return { target, bases };
  const advice = isClass(target.value) ? '' : ' If it returns a report, set "factory: true".';
  const fail: Blame = (code, reason) => target.fail(code, reason + advice);
  requireBase((target.value as BaseClass).prototype, bases, `export ${quote(target.name)}`, fail);
  return { target, bases: [] };
}

export function positionalOf(entry: Entry, env: Environment): string[] | undefined {
  const { positional } = entry.fields;
  const names = positional?.value.map((name, index) => fillText(inside(positional, index, name), entry, env));
  for (const [name, place] of names ? entry.inject.all : []) {
    if (names?.includes(name)) continue;
    throw blame(place, entry)('CONFIG_INVALID', `injects ${quote(name)}, but "positional" does not list it.`);
  }
  return names;
}

/** With `positional`, a param that is not listed would reach nobody; unless there is an `input` to receive it. */
export function onlyPositional(entry: Entry, names: readonly string[] | undefined): Validator[] {
  if (!names || entry.fields.input) return [];
  const parentSchema = { properties: Object.fromEntries(names.map((name) => [name, true])) };
  const common = { keyword: 'additionalProperties', instancePath: '', schemaPath: '#/additionalProperties' };
  const check = ((params: Data) => {
    const extra = Object.keys(params).filter((name) => !names.includes(name));
    check.errors = extra.map((name) => ({ ...common, parentSchema, params: { additionalProperty: name } }));
    return extra.length === 0;
  }) as ValidateFunction;
  return [{ check, fill: undefined }];
}

/** Does the slow work for an entry: imports its module, compiles its schemas, fills in its variables. */
export async function makePlan(entry: Entry, context: Context): Promise<Plan> {
  const { env } = context;
  const { target, bases } = await checkedTarget(entry, context);
  const configured = Object.fromEntries(
    [...entry.params.all].map(([name, value]) => [name, fill(value, entry, env)]),
  );
  const positional = positionalOf(entry, env);
  const validators = [...(await schemasOf(entry, target, context)), ...onlyPositional(entry, positional)];
  return { entry, target, bases, configured, validators, positional };
}
