// Tells from the outside of a `static params` whether it validates anything, and which names it keeps.

import { isPlainObject } from '../../util/values.js';
import { asStandardSchema } from '../standard-schema.js';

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
