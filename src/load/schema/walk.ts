import type { Path } from '../../runtime/path.js';
import { type Data, isPlain } from '../../runtime/values.js';

const HOLDS_SCHEMAS = new Set(
  `additionalItems additionalProperties allOf anyOf contains contentSchema else if items not oneOf prefixItems
  propertyNames then unevaluatedItems unevaluatedProperties`.split(/\s+/),
);
const HOLDS_SCHEMAS_BY_NAME = new Set(
  '$defs definitions dependencies dependentSchemas patternProperties properties'.split(' '),
);

/** Yields a schema and every schema within it. Data such as `default`, `enum` and `x-*` is not entered. */
export function* subschemas(schema: unknown, path: Path = []): Generator<[Data, Path]> {
  if (!isPlain(schema)) return;
  yield [schema, path];
  for (const [keyword, value] of Object.entries(schema)) {
    if (HOLDS_SCHEMAS_BY_NAME.has(keyword) && isPlain(value)) {
      for (const [name, child] of Object.entries(value)) yield* subschemas(child, [...path, keyword, name]);
    } else if (HOLDS_SCHEMAS.has(keyword) && Array.isArray(value)) {
      for (const [index, child] of value.entries()) yield* subschemas(child, [...path, keyword, index]);
    } else if (HOLDS_SCHEMAS.has(keyword)) yield* subschemas(value, [...path, keyword]);
  }
}
