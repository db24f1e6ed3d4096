// Describes JSON Schema itself, in all the drafts that we read. An editor would fetch the official description, which
// knows only one draft and lets a misspelt keyword pass.

import type { Ajv } from 'ajv';
import { HOLDS_SCHEMAS, HOLDS_SCHEMAS_BY_NAME } from '../../json-schema/subschemas.js';
import { createAjv } from '../../schema/ajv.js';
import { ANNOTATION_KEYWORDS } from '../../schema/dialects.js';
import type { PlainObject } from '../../util/values.js';

/** Returns the rules for a schema's keywords. `subschema` is a reference to those rules. */
export function describeKeywords(subschema: PlainObject, configureAjv?: (ajv: Ajv) => void): PlainObject {
  const [older, ajv] = [createAjv('07'), createAjv('2020-12')];
  configureAjv?.(ajv);
  const describe = (keyword: string) => {
    if (HOLDS_SCHEMAS.has(keyword)) return subschema;
    if (HOLDS_SCHEMAS_BY_NAME.has(keyword)) return { type: 'object', additionalProperties: subschema };
    const { schemaType = [] } = Object(ajv.getKeyword(keyword));
    return schemaType.length > 0 ? { type: schemaType } : {};
  };
  const keywords = [
    ...Object.keys({ ...older.RULES.keywords, ...ajv.RULES.keywords }),
    '$anchor',
    ...ANNOTATION_KEYWORDS,
  ];
  const type = { enum: Object.keys(ajv.RULES.types) };
  const bound = { type: ['number', 'boolean'] };
  return {
    properties: {
      ...Object.fromEntries(keywords.map((keyword) => [keyword, describe(keyword)])),
      type: { anyOf: [type, { type: 'array', items: type }] },
      format: {
        type: 'string',
        examples: Object.keys(ajv.formats).filter((name) => ajv.formats[name] !== true),
      },
      dependencies: { type: 'object' },
      exclusiveMinimum: bound,
      exclusiveMaximum: bound,
    },
    patternProperties: { '^x-': true },
    additionalProperties: false,
  };
}
