// Merges the JSON Schemas of a report into one that a form library, OpenAPI 3.1 or an MCP tool can take.
//
// The locator judges params after it has added configured values and defaults, while the result judges what a caller
// sends. So it keeps only the keywords whose verdict no added value can turn, and leaves out `if`, `not` and their kin.

import {
  getTupleItems,
  listChildSchemas,
  listDeclaredNames,
  selectSchemas,
} from '../json-schema/child-schemas.js';
import {
  asEntries,
  asList,
  flattenSchema,
  getDependentSchemas,
  isCommonFormat,
  listAllowedValues,
  listTypes,
} from '../json-schema/flatten-schema.js';
import { toRegExp, withoutNeedlessEscapes } from '../json-schema/pattern.js';
import { deepCopy } from '../util/copy.js';
import { getAtPath, type PathStep } from '../util/path.js';
import {
  getOrCompute,
  isContainer,
  isPlainObject,
  type PlainObject,
  withoutRepeats,
} from '../util/values.js';
import { createMatcher } from './standard/matcher.js';

/** A subschema, with the schema in which its `$ref`s point. */
interface Subschema<Schema = unknown> {
  schema: Schema;
  root: unknown;
}
type Parts = readonly Subschema<PlainObject>[];

/** What the config says of a report's params. */
export interface ConfiguredForm {
  /** The params that a caller may not give. */
  hidden: readonly string[];
  /** The value of each param if the caller gives none. */
  values: PlainObject;
  /** The params whose value comes from the config, and not from a default of the schema. */
  configured: readonly string[];
  /** The params that are configured, but whose value must not be shown. */
  secret: readonly string[];
}

/** What is known of the place that a subschema is written for. */
interface Place {
  /** False within an object that stays absent unless it is given. A form would create it in order to fill in its defaults. */
  showsDefaults: boolean;
  /** The properties that something around it supplies. */
  supplied: readonly string[];
}

const NOTE = /^(?:title|description|markdownDescription|examples?|deprecated|enumNames|x-.*)$/;
const LOWER_LIMIT = /^(?:minimum|exclusiveMinimum|minLength|minItems)$/;
const UPPER_LIMIT = /^(?:maximum|exclusiveMaximum|maxLength|maxItems)$/;
const OTHER_CONSTRAINT =
  /^(?:const|format|pattern|multipleOf|uniqueItems|format(?:Exclusive)?M(?:in|ax)imum)$/;

/** References are written out, as forms prefer. Beyond this many repeats, a subschema goes into `$defs`. */
const MAX_WRITTEN_OUT = 200;
const NO_INDEX = Number.MAX_SAFE_INTEGER;

function isJson(value: unknown): boolean {
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).every(isJson);
  return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

/** Lists the parts of a schema that may apply to `value`. Of a union, those are the parts of the branches that take it. */
function listApplyingParts(schema: unknown, value: unknown, root: unknown): PlainObject[] {
  return flattenSchema(schema, root).flatMap((part) => {
    const branches = asList(part.anyOf).filter((branch) => createMatcher(root)(branch, value));
    return [part, ...branches.flatMap((branch) => listApplyingParts(branch, value, root))];
  });
}

/**
 * Whether the schemas name each property in `value`, at every depth. Any other may be a password, so it is never shown.
 * A JSON Schema names the parts of its own `default` by spelling them out, unless its `properties` say otherwise.
 */
function namesAllParts(
  schemas: readonly unknown[],
  value: unknown,
  root: unknown,
  origin: 'schema' | 'elsewhere',
): boolean {
  if (!isContainer(value)) return true;
  const parts = schemas.flatMap((schema) => listApplyingParts(schema, value, root));
  const children = parts.flatMap((part) => listChildSchemas(part, root));
  if (Array.isArray(value))
    return value.every((item, index) => namesAllParts(selectSchemas(children, index), item, root, origin));
  if (origin === 'schema' && !parts.some((part) => part.properties)) return true;
  return Object.entries(value).every(([name, property]) => {
    const naming = children.filter(({ step }) => step === name).map(({ schema }) => schema);
    return naming.length > 0 && namesAllParts(naming, property, root, origin);
  });
}

/**
 * Writes `anyOf: [{ type: number }, { type: null }]` as `type: [number, null]`. For the first, react-jsonschema-form shows
 * "Option 1" and "Option 2", and no field.
 */
function joinNullIntoType(schema: PlainObject): PlainObject {
  const { anyOf, ...outer } = schema;
  const options = asList(anyOf) as PlainObject[];
  const [option, ...others] = options.filter((one) => one.type !== 'null');
  const isNullable = options.length > 1 && option?.type && others.length === 0;
  if (!isNullable || option.anyOf || option.oneOf || option.allOf) return schema;
  const { const: _const, ...inner } = option;
  const isShared = (keyword: string) => keyword in outer && !NOTE.test(keyword);
  if (Object.keys(inner).some(isShared)) return schema;
  const values = listAllowedValues(option);
  const type = withoutRepeats([...(listTypes(option) ?? []), 'null']);
  return { ...inner, ...outer, type, ...(values && { enum: withoutRepeats([...values, null]) }) };
}

/** Lists all that applies to one value. What a schema says itself comes before what it refers to. */
const listParts = (subschemas: readonly Subschema[], branches = false): Parts =>
  subschemas.flatMap(({ schema, root }) =>
    flattenSchema(schema, root, { branches })
      .reverse()
      .map((part) => ({ schema: part, root })),
  );

const listChildren = (parts: Parts, step: PathStep): Subschema[] =>
  parts.flatMap(({ schema, root }) =>
    selectSchemas(listChildSchemas(schema, root), step).map((child) => ({ schema: child, root })),
  );

const listNames = (parts: Parts) => listDeclaredNames(parts.map(({ schema }) => schema)).names;

const listUnions = (parts: Parts): Subschema[][] =>
  parts.flatMap(({ schema, root }) =>
    [schema.anyOf, schema.oneOf]
      .filter(Array.isArray)
      .map((union) => union.map((branch) => ({ schema: branch, root }))),
  );

/** Lists the parts of each branch that may apply: those of unions and of conditions, and the branches within those. */
function listBranches(parts: Parts, seen = new Set<unknown>()): Parts[] {
  const branches = parts.flatMap(({ schema, root }) => {
    const all = [
      schema.anyOf,
      schema.oneOf,
      schema.then,
      schema.else,
      getDependentSchemas(schema).map(([, one]) => one),
    ];
    return all
      .flat()
      .flatMap((branch) =>
        seen.has(branch) || !seen.add(branch) ? [] : [listParts([{ schema: branch, root }])],
      );
  });
  return branches.flatMap((branch) => [branch, ...listBranches(branch, seen)]);
}

/** Lists the properties that have a default in any branch. */
function listDefaulted(parts: Parts): string[] {
  const all = [parts, ...listBranches(parts)].flat();
  return listNames(all).filter((name) =>
    listParts(listChildren(all, name)).some(({ schema }) => 'default' in schema),
  );
}

const listRequired = (parts: Parts) => parts.flatMap(({ schema }) => asList(schema.required).map(String));

/** Returns the types that both lists allow. An integer is a number too. */
function intersectTypes(ours: string[], theirs: string[]): string[] {
  const allows = (types: string[], type: string) =>
    types.includes(type) || (type === 'integer' && types.includes('number'));
  return withoutRepeats([...ours, ...theirs]).filter((type) => allows(ours, type) && allows(theirs, type));
}

/** Merges the keywords that have no subschema. The first note wins, and the strictest limit. */
function mergeOwnKeywords(parts: Parts): PlainObject {
  const merged: PlainObject = {};
  const others: PlainObject[] = [];
  for (const { schema } of parts) {
    const types = listTypes(schema)?.concat(schema.nullable === true ? ['null'] : []);
    const common = types && intersectTypes(listTypes(merged) ?? types, types);
    if (common?.length) merged.type = common.length === 1 ? common[0] : common;
    for (const [keyword, written] of Object.entries(schema)) {
      const known = merged[keyword];
      // Other validators read a pattern only in Unicode mode.
      const regExp = keyword === 'pattern' ? toRegExp(String(written)) : undefined;
      const value = regExp ? regExp.unicode && withoutNeedlessEscapes(String(written)) : written;
      if (!isJson(value) || (regExp && !value) || (keyword === 'enum' && asList(value).length === 0))
        continue;
      // ajv throws on a format that it does not know, such as zod's `starts_with`, whose pattern says the same.
      if (keyword === 'format' && schema.pattern && !isCommonFormat(value)) continue;
      if (NOTE.test(keyword)) merged[keyword] ??= value;
      else if (LOWER_LIMIT.test(keyword)) merged[keyword] = Math.max(Number(known ?? value), Number(value));
      else if (UPPER_LIMIT.test(keyword)) merged[keyword] = Math.min(Number(known ?? value), Number(value));
      else if (keyword === 'enum') {
        const allowed = new Set(asList(value).map((one) => JSON.stringify(one)));
        merged.enum = asList(known ?? value).filter((one) => allowed.has(JSON.stringify(one)));
      } else if (OTHER_CONSTRAINT.test(keyword)) {
        if (known === undefined) merged[keyword] = value;
        else if (known !== value && !keyword.startsWith('format')) others.push({ [keyword]: value });
      }
    }
  }
  return others.length > 0 ? { ...merged, allOf: others } : merged;
}

/** Returns a schema for a value that meets any of `options`. Those that only list values become one list. */
function joinOptions(options: readonly unknown[]): unknown {
  const distinct = withoutRepeats(options.filter((option) => option !== false));
  if (distinct.length <= 1) return distinct[0] ?? false;
  const lists = distinct.map((option) => listAllowedValues(option as PlainObject));
  if (lists.includes(undefined)) return joinNullIntoType({ anyOf: distinct });
  const { const: _const, type, ...notes } = distinct[0] as PlainObject;
  const hasOneType = type && distinct.every((option) => (option as PlainObject).type === type);
  return { ...notes, ...(hasOneType ? { type } : {}), enum: withoutRepeats(lists.flat()) };
}

class FormSchemaWriter {
  readonly #definitions: PlainObject = {};
  readonly #ids = new Map<unknown, number>();
  /** The objects, lists and unions that have been begun, by the ids of their parts. A recursive one gets a name. */
  readonly #structures = new Map<string, { written?: PlainObject; name?: string }>();
  #count = 0;

  writeRoot(
    roots: readonly unknown[],
    { hidden, values, configured, secret }: ConfiguredForm,
    id: string,
  ): PlainObject {
    const parts = listParts(roots.map((root) => ({ schema: root, root })));
    const branches = listBranches(parts);
    const inEveryBranch = listUnions(parts).flatMap((union) =>
      union
        .map((branch) => listRequired(listParts([branch])))
        .reduce((all, names) => all.filter((name) => names.includes(name))),
    );
    const supplied = [...hidden, ...secret, ...Object.keys(values), ...listDefaulted(parts)];
    const required = withoutRepeats([...listRequired(parts), ...inEveryBranch]).filter(
      (name) => !supplied.includes(name),
    );
    const declared = [...listNames(parts), ...listRequired(parts)];
    const names = withoutRepeats([
      ...declared,
      ...branches.flatMap((branch) => [...listNames(branch), ...listRequired(branch)]),
    ]);

    const writeParam = (name: string) => {
      const value = getAtPath(values, [name]);
      const showsDefaults = value === undefined && !secret.includes(name);
      const place = { showsDefaults, supplied: Object.keys(isPlainObject(value) ? value : {}) };
      const declaring = listNames(parts).includes(name)
        ? []
        : branches.filter((branch) => listNames(branch).includes(name));
      const options = declaring.map((branch) =>
        this.#write(listChildren([...branch, ...parts], name), { ...place, showsDefaults: false }),
      );
      const schema =
        options.length > 0
          ? joinOptions(options)
          : this.#write(listChildren(parts, name), place, required.includes(name));
      const origin = configured.includes(name) ? 'elsewhere' : 'schema';
      return schema && !secret.includes(name) && this.#mayShow(value, schema, origin)
        ? { ...schema, default: value }
        : schema;
    };
    const properties = names
      .filter((name) => !hidden.includes(name))
      .map((name) => [name, writeParam(name)] as const);
    const notes = Object.entries(mergeOwnKeywords(parts)).filter(([keyword]) => NOTE.test(keyword));
    const schema = {
      type: 'object',
      ...Object.fromEntries(notes),
      properties: Object.fromEntries(properties.filter(([, property]) => property !== false)),
      ...(required.length > 0 && { required }),
      ...this.#writeOtherProperties(parts),
    };
    // With an `$id`, the references still lead to `$defs` when the schema becomes part of an OpenAPI document.
    return deepCopy(
      Object.keys(this.#definitions).length > 0 ? { $id: id, ...schema, $defs: this.#definitions } : schema,
    );
  }

  #write(subschemas: readonly Subschema[], place: Place, isPresent = true): PlainObject | false {
    if (subschemas.some(({ schema }) => schema === false)) return false;
    const parts = listParts(subschemas);
    if (parts.length === 0) return {};
    const own = mergeOwnKeywords(parts);
    const value = parts.find(({ schema }) => 'default' in schema)?.schema.default;
    const showsDefaults = place.showsDefaults && (isPresent || value !== undefined);
    const { allOf, ...structure } = this.#writeStructureOnce(parts, { ...place, showsDefaults });
    const constraints = [...asList(own.allOf), ...asList(allOf)];
    const schema = joinNullIntoType({
      ...own,
      ...structure,
      ...(constraints.length > 0 && { allOf: constraints }),
    });
    // zod does not check its own default, but would refuse a caller who sent it.
    return place.showsDefaults &&
      this.#mayShow(value, schema, 'elsewhere') &&
      createMatcher({})(schema, value)
      ? { ...schema, default: value }
      : schema;
  }

  #mayShow(value: unknown, schema: unknown, origin: 'schema' | 'elsewhere'): boolean {
    return isJson(value) && namesAllParts([schema], value, { $defs: this.#definitions }, origin);
  }

  /** Writes the children and the unions of a value, or refers to them if they lie within themselves. */
  #writeStructureOnce(parts: Parts, place: Place): PlainObject {
    const structured = parts.filter(
      (part) => listChildSchemas(part.schema, part.root).length + listUnions([part]).length > 0,
    );
    if (structured.length === 0) return this.#writeStructure(parts, place);
    const key = structured.map(({ schema }) => getOrCompute(this.#ids, schema, () => this.#ids.size)).join();
    const known = this.#structures.get(key);
    if (known && (!known.written || ++this.#count > MAX_WRITTEN_OUT)) {
      known.name ??= `part${Object.keys(this.#definitions).length + 1}`;
      this.#definitions[known.name] ??= known.written ?? {};
      return { $ref: `#/$defs/${known.name}` };
    }
    const structure: { written?: PlainObject; name?: string } = { ...(known?.name && { name: known.name }) };
    this.#structures.set(key, structure);
    structure.written = this.#writeStructure(parts, place);
    if (structure.name) this.#definitions[structure.name] = structure.written;
    return structure.written;
  }

  #writeStructure(parts: Parts, place: Place): PlainObject {
    const supplied = [...place.supplied, ...listDefaulted(parts)];
    const required = withoutRepeats(listRequired(parts)).filter((name) => !supplied.includes(name));
    const within = { showsDefaults: place.showsDefaults, supplied: [] };
    const properties = listNames(parts).map((name) => [
      name,
      this.#write(listChildren(parts, name), within, required.includes(name)),
    ]);
    const [union, ...moreUnions] = listUnions(parts).map((branches) => {
      const options = branches.map((branch) => this.#write([branch], { ...place, supplied }));
      // Branches that have lost a keyword may overlap, so `oneOf` stays only for a choice of labelled values.
      const isChoice =
        parts.some(({ schema }) => schema.oneOf) && options.every((option) => option && 'const' in option);
      return { [isChoice ? 'oneOf' : 'anyOf']: options };
    });
    return {
      ...(properties.length > 0 && { properties: Object.fromEntries(properties) }),
      ...(required.length > 0 && { required }),
      ...this.#writeOtherProperties(parts),
      ...this.#writeItems(parts),
      ...union,
      ...(moreUnions.length > 0 && { allOf: moreUnions }),
    };
  }

  #writeOtherProperties(parts: Parts): PlainObject {
    const write = (subschemas: Subschema[]) =>
      this.#write(subschemas, { showsDefaults: false, supplied: [] });
    const patterns = parts.flatMap(({ schema, root }) =>
      asEntries(schema.patternProperties).map(([pattern, child]) => [
        pattern,
        write([{ schema: child, root }]),
      ]),
    );
    const rest = write(parts.map(({ schema, root }) => ({ schema: schema.additionalProperties, root })));
    return {
      ...(patterns.length > 0 && { patternProperties: Object.fromEntries(patterns) }),
      ...((rest === false || Object.keys(rest).length > 0) && { additionalProperties: rest }),
    };
  }

  #writeItems(parts: Parts): PlainObject {
    const write = (index: number) =>
      this.#write(listChildren(parts, index), { showsDefaults: true, supplied: [] });
    const length = Math.max(0, ...parts.map(({ schema }) => getTupleItems(schema).length));
    if (length === 0) return listChildren(parts, NO_INDEX).length > 0 ? { items: write(NO_INDEX) } : {};
    // A validator for draft-07 does not know `prefixItems`, and applies `items` to every item.
    const [prefixItems, rest] = [Array.from({ length }, (_, index) => write(index)), write(NO_INDEX)];
    return {
      prefixItems,
      items: joinOptions([...prefixItems, rest]),
      ...(rest === false && { maxItems: length }),
    };
  }
}

/** Returns one JSON Schema of what a caller may send. `id` names it if it has to refer to its own `$defs`. */
export function toFormSchema(
  schemas: readonly unknown[],
  configured: ConfiguredForm,
  id: string,
): PlainObject {
  return new FormSchemaWriter().writeRoot(schemas, configured, id);
}
