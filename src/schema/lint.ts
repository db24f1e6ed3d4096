// Finds what is allowed in a schema, but probably not meant. `check` shows these as warnings.

import type { Ajv, ErrorObject, Schema } from 'ajv';
import type { Subject } from '../errors/problem.js';
import { listChildSchemas, selectSchemas } from '../json-schema/child-schemas.js';
import { asList, flattenSchema, listAllowedValues, listTypes } from '../json-schema/flatten-schema.js';
import { listSubschemas } from '../json-schema/subschemas.js';
import { explainViolations, formatViolation } from '../json-schema/violations.js';
import { formatPath, getAtPath, type Path } from '../util/path.js';
import type { PlainObject } from '../util/values.js';
import type { BundlePlace, SchemaBundle } from './bundle.js';
import { getPlace, linkSchema, toPointer } from './compile.js';

export interface SchemaRemark {
  place: BundlePlace;
  keyword: string;
  reason: string;
  /** For a missing `type`, the value that lacks it. Another schema of the entry may give that value a type. */
  untypedValue?: string;
}

export interface SchemaLint {
  remarks: SchemaRemark[];
  /** The values, such as `range.from`, whose type the schema states. */
  typedValues: Set<string>;
}

/** The keywords that pass any value which is not of their type. */
const KEYWORDS_BY_TYPE = {
  number: 'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf',
  string:
    'minLength maxLength pattern format formatMinimum formatMaximum formatExclusiveMinimum formatExclusiveMaximum',
  array: 'items prefixItems minItems maxItems uniqueItems contains',
  object: 'properties required additionalProperties patternProperties minProperties maxProperties',
};

type Remark = (schema: PlainObject, keyword: string, reason: string, untypedValue?: string) => void;

/** Walks the values that the schema describes. A `type` counts if any of the subschemas for that value has it. */
function findUntypedKeywords(root: unknown, remark: Remark): Set<string> {
  const typedValues = new Set<string>();
  const seen = new Set<PlainObject>();
  const queue: [schemas: unknown[], path: Path][] = [[[root], []]];
  for (const [schemas, path] of queue) {
    const parts = schemas.flatMap((schema) => flattenSchema(schema, root, { branches: true }));
    const types = [
      ...parts.flatMap((part) => listTypes(part) ?? []),
      ...(path.length === 0 ? ['object'] : []),
    ];
    const hasList = parts.some(listAllowedValues);
    const name = formatPath(path);
    if (types.length > 0 || hasList) typedValues.add(name);
    const fresh = parts.filter((part) => !seen.has(part));
    for (const part of hasList ? [] : fresh) {
      for (const [type, keywords] of Object.entries(KEYWORDS_BY_TYPE)) {
        // OpenAPI has formats for numbers too.
        const keyword = keywords
          .split(' ')
          .find((one) => one in part && (one !== 'format' || types.length === 0));
        if (!keyword || types.includes(type) || (type === 'number' && types.includes('integer'))) continue;
        const effect = `"${keyword}" of ${name || 'the params'} lets any value pass that is not of type ${type}`;
        if (types.length === 0) remark(part, keyword, `${effect}. Add a "type" beside it.`, name);
        else
          remark(
            part,
            keyword,
            `${effect}, and the type is ${[...new Set(types)].join(' or ')}. So it checks nothing.`,
          );
      }
    }
    for (const part of fresh) seen.add(part);
    if (fresh.length === 0) continue;
    const names = new Set(parts.flatMap(({ properties }) => Object.keys(properties ?? {})));
    const length = Math.max(0, ...parts.map(({ prefixItems }) => asList(prefixItems).length));
    for (const step of [...names, '*', ...Array(length + 1).keys()])
      queue.push([
        selectSchemas(
          parts.flatMap((part) => listChildSchemas(part, root)),
          step,
        ),
        [...path, step],
      ]);
  }
  return typedValues;
}

function findRefusedDefaults(root: unknown, ajv: Ajv, remark: Remark): void {
  const withDefault = listSubschemas(root).filter(
    ([schema, path]) => schema.default !== undefined && path.length > 0,
  );
  if (withDefault.length === 0) return;
  ajv.opts.allErrors = true;
  ajv.addSchema(root as Schema, 'linted');
  // A default of `{}` gets the defaults of its properties before it is validated.
  const isFilledLater = ({ params: { missingProperty } }: ErrorObject) =>
    missingProperty !== undefined &&
    listSubschemas(root).some(([part]) =>
      flattenSchema(getAtPath(part, ['properties', missingProperty]), root).some(
        (one) => one.default !== undefined,
      ),
    );
  for (const [schema, path] of withDefault) {
    const validate = ajv.getSchema(`linted#${toPointer(path)}`);
    if (!validate || validate(schema.default)) continue;
    const errors = validate.errors ?? [];
    if (errors.some(isFilledLater)) continue;
    const [violation] = explainViolations(errors, schema.default, () => ({ from: 'code' }));
    if (violation)
      remark(schema, 'default', `the schema refuses its own default: ${formatViolation(violation, 'it')}`);
  }
}

export async function lintSchema(
  bundle: SchemaBundle,
  subject: Subject,
  configureAjv?: (ajv: Ajv) => void,
): Promise<SchemaLint> {
  const { ajv, linked } = await linkSchema(bundle, subject, configureAjv);
  const remarks: SchemaRemark[] = [];
  const remark: Remark = (schema, keyword, reason, untypedValue) =>
    remarks.push({
      place: getPlace(linked, schema, bundle.root),
      keyword,
      reason,
      ...(untypedValue !== undefined && { untypedValue }),
    });
  const typedValues = findUntypedKeywords(linked.schema, remark);
  findRefusedDefaults(linked.schema, ajv, remark);
  return { remarks, typedValues };
}
