// Loads a class's `static params`, and finds two mistakes with it that would otherwise give a wrong report and no message.

import type { LocatorError } from '../errors/locator-error.js';
import { createWarning } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import type { StaticParams } from '../params/standard/index.js';
import { asStandardSchema } from '../params/standard-schema.js';
import { deepCopy } from '../util/copy.js';
import { getAtPath } from '../util/path.js';
import { isPlainObject, type PlainObject } from '../util/values.js';
import type { Entry } from './catalog.js';
import type { LoadedExport } from './exports.js';
import { getStatic, getStaticParams } from './load-export.js';

export async function loadStaticParams(exported: LoadedExport): Promise<StaticParams | undefined> {
  const standard = getStaticParams(exported);
  if (!standard) return undefined;
  const { StaticParams } = await import('../params/standard/index.js');
  return new StaticParams(getStatic(exported, 'params'), standard);
}

/** Says what a `static params` looks like, if it is no Standard Schema but seems to be meant as a schema. */
export function describeLookalike(value: unknown): string | undefined {
  const hasFunction = (one: unknown, ...names: string[]) =>
    names.some((name) => typeof Object(one)[name] === 'function');
  const isValidator = (one: unknown) => hasFunction(one, 'safeParse', 'parse', 'validate');
  const isEffectSchema = (one: unknown) => hasFunction(one, 'pipe') && 'ast' in Object(one);
  if (asStandardSchema(value)) return undefined;
  if (isEffectSchema(value)) return 'is a bare schema of effect. Wrap it, as in Schema.standardSchemaV1(…).';
  if (hasFunction(value, 'Check'))
    return 'is a compiled TypeBox schema. Give the schema itself, and name it "static schema".';
  if (isValidator(value))
    return 'comes from a library that is too old for Standard Schema. Update it; zod needs 3.24 or later.';
  if (!isPlainObject(value)) return undefined;
  if (
    Object.values(value).some(
      (one) => asStandardSchema(one) || hasFunction(one, 'safeParse') || isEffectSchema(one),
    )
  )
    return 'is a bare shape. Wrap it, as in z.object({ … }).';
  const isJsonSchema = value.type === 'object' || isPlainObject(value.properties) || '$schema' in value;
  return isJsonSchema ? 'is a JSON Schema. Name it "static schema".' : undefined;
}

/**
 * Returns the names that an object schema of zod or valibot takes, if it silently drops all others. A Standard Schema has
 * no way to say so itself.
 */
export function listKeptNames(schema: unknown): string[] | undefined {
  const { _zod, _def = _zod?.def, shape, entries, type } = Object(schema);
  if (!_def) return type === 'object' && entries ? Object.keys(entries) : undefined;
  const inner = _def.effect?.type === 'preprocess' ? undefined : (_def.in ?? _def.schema ?? _def.innerType);
  if (inner) return listKeptNames(inner);
  const drops = _zod
    ? !_def.catchall
    : _def.unknownKeys === 'strip' && _def.catchall?._def?.typeName === 'ZodNever';
  return drops && shape ? Object.keys(shape) : undefined;
}

/** Returns those of `names` that `static params` does not declare, and leaves out of its output. */
export async function findDroppedParams(
  exported: LoadedExport,
  configured: PlainObject,
  names: readonly string[],
): Promise<string[]> {
  const kept = listKeptNames(getStatic(exported, 'params'));
  if (kept) return names.filter((name) => !kept.includes(name));
  const schema = names.length > 0 ? await loadStaticParams(exported) : undefined;
  const shape = schema?.shapeForNames;
  const undeclared = names.filter(
    (name) => Object.hasOwn(configured, name) && shape?.getChild(name).schemas.length === 0,
  );
  if (!schema || !shape?.isObject || undeclared.length === 0) return [];
  // A schema that refuses the configured params alone, or fails on them, tells us nothing.
  const result = await (async () => schema.validate(deepCopy(configured), false))().catch(() => undefined);
  return result && !result.issues
    ? undeclared.filter((name) => getAtPath(result, ['value', name]) === undefined)
    : [];
}

export async function findStaticParamsWarnings(
  entry: Entry,
  exported: LoadedExport,
  configured: PlainObject,
): Promise<LocatorError[]> {
  const lookalike = describeLookalike(getStatic(exported, 'params'));
  if (lookalike)
    return [
      createWarning(
        'SCHEMA_INVALID',
        `${exported.name}.params validates nothing, because it ${lookalike}`,
        exported.site,
      ),
    ];
  const fixed = entry.fixed?.filter((name) => Object.hasOwn(configured, name)) ?? [];
  return (await findDroppedParams(exported, configured, fixed)).map((name) => {
    const reason = `fixes ${quote(name)}, but ${exported.name}.params drops that param, so the report never gets it.`;
    return createWarning('CONFIG_INVALID', reason, { at: entry.params[name]?.nameAt, subject: entry });
  });
}
