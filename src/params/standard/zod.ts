// zod's `~standard.validate` first tries to parse without waiting. When a refinement returns a promise, it drops that
// promise and starts again. So a lookup runs twice, and one that rejects ends the process. This file avoids that.

import { andThen } from '../../util/promises.js';
import { isObject } from '../../util/values.js';
import type { StandardResult, StandardSchema } from '../standard-schema.js';
import { getDefinition, getKind } from './structure.js';

interface Zod3Schema {
  '~standard': StandardSchema;
  safeParseAsync(value: unknown): Promise<{ data?: unknown; error?: StandardResult }>;
}

/** What zod 4 hands from one schema to the next. Its issues have no messages yet. */
interface ZodPayload {
  value: unknown;
  issues: unknown[];
}

interface Zod4Schema {
  '~standard': StandardSchema;
  _zod: { run(payload: ZodPayload, context: { async: boolean }): ZodPayload | Promise<ZodPayload> };
}

/** `isSync` is set for `createReportSync`, which cannot wait. */
export type Validate = (value: unknown, isSync: boolean) => StandardResult | Promise<StandardResult>;

/** Whether a schema holds a function of the app's that may return a promise. */
function mayWait(node: unknown, seen = new Set<unknown>()): boolean {
  if (!isObject(node) || seen.has(node) || !('_zod' in node || '_def' in node)) return false;
  seen.add(node);
  const definition = getDefinition(node);
  if (definition.check === 'custom' || definition.transform) return true;
  if (/^(?:transform|effects|lazy|promise)$/.test(getKind(definition))) return true;
  // Reading `defaultValue` would compute the default.
  const names = Object.keys(definition).filter((name) => name !== 'defaultValue');
  const parts = names.flatMap((name) =>
    name === 'shape' ? Object.values(Object(node).shape ?? definition.shape) : definition[name],
  );
  return parts.some((part) => mayWait(part, seen));
}

/** This is the run behind zod's `safeParseAsync`. Unlike that, it lets us tell a throw from a rejection. */
function runZod4(schema: Zod4Schema, value: unknown): StandardResult | Promise<StandardResult> {
  return andThen(schema._zod.run({ value, issues: [] }, { async: true }), (payload) => {
    if (payload.issues.length === 0) return { value: payload.value };
    // zod words its issues after a run. A copy of the schema, whose run is this one, does that without a second lookup.
    const copy: Zod4Schema = new (Object(schema._zod).constr)(getDefinition(schema));
    copy._zod.run = () => payload;
    return copy['~standard'].validate(value);
  });
}

/** Returns a function that runs a zod schema once, or undefined if its own `validate` does so already. */
export function createZodValidate(schema: unknown): Validate | undefined {
  if (!mayWait(schema)) return undefined;
  const zod = schema as Zod3Schema | Zod4Schema;
  return (value, isSync) => {
    if (isSync) return zod['~standard'].validate(value);
    if ('_zod' in zod) return runZod4(zod, value);
    return zod.safeParseAsync(value).then(({ data, error }) => error ?? { value: data });
  };
}
