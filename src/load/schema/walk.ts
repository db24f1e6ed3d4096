import type { Path } from '../../runtime/path.js';
import { type Data, isPlain } from '../../runtime/values.js';

const HOLDS_SCHEMAS = new Set(
  `additionalItems additionalProperties allOf anyOf contains contentSchema else if items not oneOf prefixItems
  propertyNames then unevaluatedItems unevaluatedProperties`.split(/\s+/),
);
const HOLDS_SCHEMAS_BY_NAME = new Set(
  '$defs definitions dependencies dependentSchemas patternProperties properties'.split(' '),
);
const HOLDS_DATA = new Set(['const', 'default', 'enum', 'example', 'examples']);

/** The value of a keyword, with `change` applied to each schema in it. */
export function mapSchemas(
  keyword: string,
  value: unknown,
  change: (schema: unknown, steps: Path) => unknown,
): unknown {
  if (HOLDS_SCHEMAS_BY_NAME.has(keyword) && isPlain(value)) {
    const named = Object.entries(value).filter(([name]) => name !== '__proto__');
    return Object.fromEntries(named.map(([name, child]) => [name, change(child, [keyword, name])]));
  }
  if (!HOLDS_SCHEMAS.has(keyword)) return value;
  return Array.isArray(value)
    ? value.map((child, i) => change(child, [keyword, i]))
    : change(value, [keyword]);
}

/**
 * A schema and every schema within it. With `anywhere`, also what stands under unknown keywords, where a `$ref`
 * may find it. Data such as `default` and `enum` is never entered.
 */
export function subschemas(root: unknown, anywhere = false): [Data, Path][] {
  const found: [Data, Path][] = [];
  function visit(schema: unknown, path: Path): void {
    if (!isPlain(schema)) return;
    found.push([schema, path]);
    for (const [keyword, value] of Object.entries(schema)) {
      mapSchemas(keyword, value, (child, steps) => visit(child, [...path, ...steps]));
      const isKnown = [HOLDS_SCHEMAS, HOLDS_SCHEMAS_BY_NAME, HOLDS_DATA].some((set) => set.has(keyword));
      if (anywhere && !isKnown) visit(value, [...path, keyword]);
    }
  }
  visit(root, []);
  return found;
}
