import type { Path } from '../util/path.js';
import { isPlainObject, type PlainObject } from '../util/values.js';

export const HOLDS_SCHEMAS = new Set(
  `additionalItems additionalProperties allOf anyOf contains contentSchema else if items not oneOf prefixItems
  propertyNames then unevaluatedItems unevaluatedProperties`.split(/\s+/),
);
export const HOLDS_SCHEMAS_BY_NAME = new Set(
  '$defs definitions dependencies dependentSchemas patternProperties properties'.split(' '),
);
const HOLDS_DATA = new Set(['const', 'default', 'enum', 'example', 'examples']);

/** Returns the value of a keyword, with `change` applied to each subschema in it. */
export function mapSubschemas(
  keyword: string,
  value: unknown,
  change: (schema: unknown, steps: Path) => unknown,
): unknown {
  if (HOLDS_SCHEMAS_BY_NAME.has(keyword) && isPlainObject(value)) {
    const named = Object.entries(value).filter(([name]) => name !== '__proto__');
    return Object.fromEntries(named.map(([name, child]) => [name, change(child, [keyword, name])]));
  }
  if (!HOLDS_SCHEMAS.has(keyword)) return value;
  return Array.isArray(value)
    ? value.map((child, i) => change(child, [keyword, i]))
    : change(value, [keyword]);
}

/**
 * Lists a schema and every schema within it. With `anywhere`, it also looks under unknown keywords, where a
 * `$ref` may point. It never enters data, such as `default` or `enum`.
 */
export function listSubschemas(root: unknown, anywhere = false): [PlainObject, Path][] {
  const found: [PlainObject, Path][] = [];
  function visit(schema: unknown, path: Path): void {
    if (!isPlainObject(schema)) return;
    found.push([schema, path]);
    for (const [keyword, value] of Object.entries(schema)) {
      mapSubschemas(keyword, value, (child, steps) => visit(child, [...path, ...steps]));
      const isKnown = [HOLDS_SCHEMAS, HOLDS_SCHEMAS_BY_NAME, HOLDS_DATA].some((set) => set.has(keyword));
      if (anywhere && !isKnown) visit(value, [...path, keyword]);
    }
  }
  visit(root, []);
  return found;
}
