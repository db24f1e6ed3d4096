// Works out which subschemas apply to a property or an item. Defaults, the conversion of text, nested names, the
// warnings of `check` and `paramsSchema` all ask here.

import type { PathStep } from '../util/path.js';
import { getOrCompute, isPlainObject, type PlainObject } from '../util/values.js';
import { asEntries, asList, flattenSchema, listTypes } from './flatten-schema.js';
import { toRegExp } from './pattern.js';

/** Selects some children of a list or an object. Built catalogues hold these, so a field may never be renamed. */
export interface ChildSelector {
  /** Selects one property or one item. */
  step?: PathStep;
  /** Selects the items from this index on. */
  fromIndex?: number;
  /** Selects the properties whose names match this pattern. */
  matching?: string;
  /** Selects all properties but these. */
  except?: DeclaredNames;
}

/** The names and name patterns of the properties that a schema declares. */
export interface DeclaredNames {
  names: string[];
  patterns: string[];
}

export type ChildSchema = ChildSelector & { schema: unknown };

export const getTupleItems = (schema: PlainObject) => asList(schema.prefixItems ?? schema.items);
const getRestItems = (schema: PlainObject) =>
  Array.isArray(schema.items) ? schema.additionalItems : schema.items;

export function listDeclaredNames(schemas: readonly PlainObject[]): DeclaredNames {
  const keys = (keyword: string) =>
    schemas.flatMap((schema) => asEntries(schema[keyword]).map(([name]) => name));
  return { names: keys('properties'), patterns: keys('patternProperties') };
}

/** Lists the subschemas that the keywords of `schema` itself have for children, each with the children that it is for. */
export function listChildSchemas(schema: PlainObject, root: unknown): ChildSchema[] {
  const children: ChildSchema[] = [
    ...asEntries(schema.properties).map(([step, part]) => ({ step, schema: part })),
    ...asEntries(schema.patternProperties).map(([matching, part]) => ({ matching, schema: part })),
    { except: listDeclaredNames([schema]), schema: schema.additionalProperties },
    ...getTupleItems(schema).map((part, step) => ({ step, schema: part })),
    { fromIndex: getTupleItems(schema).length, schema: getRestItems(schema) },
  ];
  if (schema.unevaluatedProperties !== undefined || schema.unevaluatedItems !== undefined) {
    const all = flattenSchema(schema, root, { branches: true });
    if (all.every((one) => one.additionalProperties === undefined))
      children.push({ except: listDeclaredNames(all), schema: schema.unevaluatedProperties });
    if (all.every((one) => (getRestItems(one) ?? one.contains) === undefined)) {
      const fromIndex = Math.max(...all.map((one) => getTupleItems(one).length));
      children.push({ fromIndex, schema: schema.unevaluatedItems });
    }
  }
  return children.filter((child) => child.schema !== undefined);
}

/** Whether a selector takes the property with this name or, for a number, the item at this index. */
export function selectsChild({ step, fromIndex, matching, except }: ChildSelector, child: PathStep): boolean {
  if (step !== undefined) return step === child;
  if (typeof child === 'number') return fromIndex !== undefined && child >= fromIndex;
  if (fromIndex !== undefined) return false;
  const matches = (pattern: string) => toRegExp(pattern).test(child);
  if (matching !== undefined) return matches(matching);
  return !except?.names.includes(child) && !except?.patterns.some(matches);
}

/** Returns those of `children` that apply to one property or item. */
export const selectSchemas = (children: readonly ChildSchema[], step: PathStep) =>
  children.filter((child) => selectsChild(child, step)).map(({ schema }) => schema);

/** All that a schema may say of one value, in any of its branches. */
export class ValueShape {
  readonly isObject: boolean;
  readonly isList: boolean;
  readonly #children: ChildSchema[];
  /** A form may have thousands of names below one property. Only declared children are kept, since a caller can invent others. */
  readonly #declared = new Map<PathStep, ValueShape>();

  constructor(
    readonly schemas: readonly PlainObject[],
    root: unknown,
    private readonly getShape: (schemas: readonly unknown[]) => ValueShape,
  ) {
    this.#children = schemas.flatMap((schema) => listChildSchemas(schema, root));
    const has = (type: string, keywords: string[]) =>
      schemas.some((one) => listTypes(one)?.includes(type) || keywords.some((keyword) => keyword in one));
    this.isObject = has('object', ['properties', 'patternProperties']);
    this.isList = has('array', ['items', 'prefixItems']);
  }

  getChild(step: PathStep): ValueShape {
    const known = this.#declared.get(step);
    if (known) return known;
    const shape = this.getShape(selectSchemas(this.#children, step).filter(isPlainObject));
    if (this.#children.some((child) => child.step === step)) this.#declared.set(step, shape);
    return shape;
  }
}

/** Returns the shape of a whole schema. The same subschemas share one shape, however many paths lead to them. */
export function createRootShape(root: unknown): ValueShape {
  const ids = new Map<unknown, number>();
  const shapes = new Map<string, ValueShape>();
  function getShape(schemas: readonly unknown[]): ValueShape {
    const key = schemas.map((schema) => getOrCompute(ids, schema, () => ids.size)).join();
    return getOrCompute(shapes, key, () => {
      const flattened = schemas.flatMap((schema) => flattenSchema(schema, root, { branches: true }));
      return new ValueShape([...new Set(flattened)], root, getShape);
    });
  }
  return getShape([root]);
}
