// zod 3, zod/mini and valibot offer no JSON Schema, but keep their structure as plain data. This walk turns that into a
// JSON Schema with the types, the defaults and the commonest limits. It may accept more than the real schema.

import { isContainer, isObject, isPlainObject, type PlainObject } from '../../util/values.js';

/** Marks the schema of a value that may be left out. A spread keeps this key, and JSON does not show it. */
const IS_OPTIONAL = Symbol('isOptional');

type WalkedSchema = PlainObject & { [IS_OPTIONAL]?: boolean };

/** A schema that makes new subschemas for ever is read only this far. */
const MAX_NODES = 20_000;
const MAX_LEVELS = 200;

const FORMATS_BY_CHECK: Record<string, string> = {
  date: 'date',
  isodate: 'date',
  email: 'email',
  uuid: 'uuid',
  url: 'uri',
};

const NEVER_EMPTY_CHECK = /^(?:nonempty|datetime|time|duration|ip|cuid2?|ulid|nanoid)$/;

/** Returns the data of a schema or a check. zod 4 keeps it in `_zod.def`, zod 3 in `_def`, and valibot in itself. */
export function getDefinition(node: unknown): PlainObject {
  const { _zod, _def = _zod?.def } = Object(node);
  return _def ?? Object(node);
}

const normalize = (name: unknown) =>
  String(name)
    .replace(/^Zod|_/g, '')
    .toLowerCase();

/** Returns a name that is the same in all libraries, such as "string" for `ZodString`. */
export const getKind = ({ typeName, type }: PlainObject) => normalize(typeName ?? type);

/** For `z.preprocess(change, schema)`, returns `schema`. It describes the result of `change`, not what a caller sends. */
export function getPreprocessed(definition: PlainObject): unknown {
  if (Object(definition.effect).type === 'preprocess') return definition.schema;
  return definition.type === 'pipe' && getKind(getDefinition(definition.in)) === 'transform'
    ? definition.out
    : undefined;
}

/** Whether a zod 4 schema has a part that takes only a real `Date` or `bigint`, and so nothing that JSON can carry. */
function needsInstance(node: unknown, seen = new Set<unknown>()): boolean {
  if (!node || seen.has(node)) return false;
  seen.add(node);
  const { type, coerce, innerType, element, shape, items, options } = getDefinition(node);
  if (type === 'date' || type === 'bigint') return coerce !== true;
  const parts = [innerType, element, Object.values(shape ?? {}), items, options].flat();
  return parts.some((part) => needsInstance(part, seen));
}

/**
 * Whether a caller who sent a zod 4 default back would be refused, or get another value. A `default` is an output, which
 * a pipe would change again. And zod writes a `Date` into its JSON Schema as text, which `z.date()` does not take.
 */
export function hasUnsendableDefault(definition: PlainObject): boolean {
  const { type, innerType } = definition;
  if (type === 'default' && getKind(getDefinition(innerType)) === 'pipe') return true;
  if (!/^(?:default|prefault|catch)$/.test(String(type)) || !needsInstance(innerType)) return false;
  return !isPlainJson(definition.defaultValue === null ? null : computeDefault(definition));
}

function isPlainJson(value: unknown): boolean {
  if (isContainer(value)) return Object.values(value).every(isPlainJson);
  return value === null || Number.isFinite(value) || ['string', 'boolean'].includes(typeof value);
}

/** Works out a default. One that has to wait, such as for a lookup, is left to the call that needs it. */
function computeDefault(definition: PlainObject): unknown {
  const written = definition.defaultValue ?? definition.default;
  if (typeof written === 'function' && definition.async) return undefined;
  const value = typeof written === 'function' ? written() : written;
  if (!(value instanceof Promise)) return value;
  value.catch(() => undefined);
  return undefined;
}

/** JSON has no `Date` and no `bigint`. Empty text is neither, though `z.coerce.bigint()` would make 0 of it. */
export const describeDateOrBigint = (definition: PlainObject): PlainObject => ({
  ...(definition.coerce === true && {
    type: getKind(definition) === 'date' ? 'string' : ['string', 'integer'],
  }),
  minLength: 1,
});

/** Lists the checks of a zod schema, or the actions of a valibot pipe. */
export function listChecks({ checks, pipe }: PlainObject): PlainObject[] {
  if (!Array.isArray(pipe)) return Array.isArray(checks) ? checks.map(getDefinition) : [];
  return [...listChecks(pipe[0]), ...pipe.slice(1)];
}

/** Adds what the checks of a schema say, as far as they concern the value that the caller sent. */
function addChecks(schema: WalkedSchema, definition: PlainObject): WalkedSchema {
  let isTransformed = false;
  // `z.int()` and `z.email()` are their own first check.
  for (const check of [...(definition.check ? [definition] : []), ...listChecks(definition)]) {
    const name = normalize(check.format ?? check.check ?? check.type ?? check.kind);
    const limit =
      check.minimum ?? check.length ?? check.value ?? check.requirement ?? check.regex ?? check.pattern;
    if (name === 'title' || name === 'description') schema[name] = check[name];
    isTransformed ||=
      /^(?:overwrite|to.*case)$/.test(name) || (check.kind === 'transformation' && name !== 'trim');
    if (isTransformed) continue;
    if (schema.type === 'string') {
      if (/^(?:min|minlength|length|lengthequals)$/.test(name)) schema.minLength = limit;
      const refusesEmpty = limit instanceof RegExp ? ''.search(limit) < 0 : NEVER_EMPTY_CHECK.test(name);
      if (refusesEmpty && !Object.hasOwn(FORMATS_BY_CHECK, name)) schema.minLength ??= 1;
      if (Object.hasOwn(FORMATS_BY_CHECK, name)) schema.format = FORMATS_BY_CHECK[name];
      if (name === 'regex' && limit instanceof RegExp && /^u?$/.test(limit.flags))
        schema.pattern = limit.source;
    } else if (schema.type === 'number' || schema.type === 'integer') {
      if (/^(?:safe|u)?int/.test(name)) schema.type = 'integer';
      const isExclusive = check.inclusive === false;
      if (/^(?:min|minvalue|greaterthan)$/.test(name))
        schema[isExclusive ? 'exclusiveMinimum' : 'minimum'] = limit;
      if (/^(?:max|maxvalue|lessthan)$/.test(name))
        schema[isExclusive ? 'exclusiveMaximum' : 'maximum'] = limit;
    }
  }
  return schema;
}

function describeValues(node: unknown, definition: PlainObject): WalkedSchema {
  const { options, values = options, literal, value = literal } = definition;
  const listed = Object(node)._zod?.values ??
    (isPlainObject(values) ? Object.values(values) : values) ?? [value];
  // A TypeScript enum of numbers also maps each number back to its name.
  const isName = (one: unknown) => isPlainObject(values) && typeof values[String(one)] === 'number';
  const allowed = [...(listed as Iterable<unknown>)].filter((one) => !isName(one));
  const [type, ...otherTypes] = new Set(allowed.map((one) => typeof one));
  const hasJsonType = otherTypes.length === 0 && /string|number|boolean/.test(String(type));
  return { ...(hasJsonType && { type }), enum: allowed };
}

/** Returns the JSON Schema of what `root` takes. With `seeThrough`, a `preprocess` counts as leaving its value as it is. */
export function walkStructure(root: unknown, seeThrough: boolean): PlainObject {
  const $defs: PlainObject = {};
  /** The schemas around the one that is being read, each with its name in `$defs` once something within refers to it. */
  const ancestors = new Map<unknown, string | undefined>();
  let nodeCount = 0;

  function visit(node: unknown): WalkedSchema {
    if (++nodeCount > MAX_NODES || ancestors.size > MAX_LEVELS) return { [IS_OPTIONAL]: true };
    if (ancestors.has(node)) {
      ancestors.set(node, ancestors.get(node) ?? `node${nodeCount}`);
      return { $ref: `#/$defs/${ancestors.get(node)}` };
    }
    ancestors.set(node, undefined);
    const definition = getDefinition(node);
    const schema = addChecks({ ...describeKind(node, definition) }, definition);
    // zod 4 keeps titles and descriptions apart from its schemas.
    const registry = Object(node)._zod && Reflect.get(globalThis, '__zod_globalRegistry');
    const { title, description } = registry?.get(node) ?? definition;
    Object.assign(schema, title && { title }, description && { description });
    if ('fallback' in definition) schema[IS_OPTIONAL] = true;
    const name = ancestors.get(node);
    if (name) $defs[name] = schema;
    ancestors.delete(node);
    return schema;
  }

  function describeObject(
    node: unknown,
    kind: string,
    { entries, rest, catchall = rest, unknownKeys }: PlainObject,
  ) {
    const fields = Object.entries(Object(entries ?? Object(node).shape)).map(
      ([name, field]) => [name, visit(field)] as const,
    );
    const takesNoRest = !catchall || getKind(getDefinition(catchall)) === 'never';
    // zod 3 has a `catchall` of "never" in every object, and says in `unknownKeys` whether it means that.
    const isStrict = kind === 'strictobject' || (unknownKeys ? unknownKeys === 'strict' : catchall);
    return {
      type: 'object',
      properties: Object.fromEntries(fields),
      required: fields.filter(([, field]) => !field[IS_OPTIONAL]).map(([name]) => name),
      ...(takesNoRest
        ? isStrict
          ? { additionalProperties: false }
          : {}
        : { additionalProperties: visit(catchall) }),
    } as WalkedSchema;
  }

  function describeWrapper(kind: string, definition: PlainObject): WalkedSchema {
    const wrapped = visit(
      definition.innerType ?? definition.wrapped ?? definition.in ?? definition.schema ?? definition.type,
    );
    const schema = /^null/.test(kind) ? { anyOf: [wrapped, { type: 'null' }] } : wrapped;
    const mayBeLeftOut = /^(?:optional|exactoptional|nullish|default|prefault|catch)$/.test(kind);
    const value = mayBeLeftOut && !hasUnsendableDefault(definition) ? computeDefault(definition) : undefined;
    return {
      ...schema,
      ...(value !== undefined && { default: value }),
      [IS_OPTIONAL]: mayBeLeftOut || (wrapped[IS_OPTIONAL] === true && kind !== 'nonoptional'),
    };
  }

  function describeKind(node: unknown, definition: PlainObject): WalkedSchema {
    const kind = getKind(definition);
    const { options, left, right, items, rest, getter } = definition;
    const preprocessed = getPreprocessed(definition);
    if (preprocessed) return { ...(seeThrough && visit(preprocessed)), [IS_OPTIONAL]: true };
    if (/^(?:string|number|boolean|null)$/.test(kind)) return { type: kind };
    if (kind === 'templateliteral') return { type: 'string' };
    if (kind === 'date' || kind === 'bigint') return describeDateOrBigint(definition);
    if (/^(?:literal|enum|nativeenum|picklist)$/.test(kind)) return describeValues(node, definition);
    if (kind.includes('object')) return describeObject(node, kind, definition);
    if (kind === 'record')
      return { type: 'object', additionalProperties: visit(definition.valueType ?? definition.value) };
    if (kind === 'array')
      return { type: 'array', items: visit(definition.element ?? definition.item ?? definition.type) };
    if (Array.isArray(items))
      return { type: 'array', prefixItems: items.map(visit), items: rest ? visit(rest) : {} };
    if (kind.startsWith('intersect')) return { allOf: ((options ?? [left, right]) as unknown[]).map(visit) };
    if (Array.isArray(options)) {
      const anyOf = options.map(visit);
      return { anyOf, [IS_OPTIONAL]: anyOf.some((branch) => branch[IS_OPTIONAL]) };
    }
    // A getter with an argument chooses its schema by the value, and an async one may run a lookup.
    if (typeof getter === 'function' && getter.length === 0 && !definition.async) return visit(getter());
    const isWrapper = ['innerType', 'wrapped', 'in', 'schema'].some((name) => isObject(definition[name]));
    if (isWrapper || kind === 'branded') return describeWrapper(kind, definition);
    return { ...(/^(?:undefined|void|never)$/.test(kind) && { enum: [] }), [IS_OPTIONAL]: true };
  }

  return { ...visit(root), ...(Object.keys($defs).length > 0 && { $defs }) };
}
