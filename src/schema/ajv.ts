// Sets up ajv. The code that it generates may call json-schema/keywords.ts as `keywords`, and must import nothing
// else.

import { _, Ajv, type Format, type KeywordCxt, type Options, str } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { formats, isMultiple } from '../json-schema/keywords.js';
import { toRegExp } from '../json-schema/pattern.js';
import { getAtPath } from '../util/path.js';
import { isPlainObject } from '../util/values.js';
import { type Dialect, UNCHECKED_FORMATS } from './dialects.js';

const AJV_CLASSES = { '07': Ajv, '2019-09': Ajv2019, '2020-12': Ajv2020 };

const AJV_OPTIONS: Options = {
  // Errors then carry their schema, whose property names we suggest from.
  verbose: true,
  // Strict mode refuses legal schemas. mistakes.ts finds the unknown keywords and formats instead.
  strict: false,
  strictNumbers: true,
  validateSchema: false,
  logger: false,
  code: {
    source: true,
    formats: _`keywords.formats`,
    regExp: Object.assign((pattern: string) => toRegExp(pattern), { code: 'keywords.toRegExp' }),
  },
};

/** For each keyword, the comparison that it demands, and the one that fails it. */
export const FORMAT_LIMITS = {
  formatMinimum: ['>=', _`<`],
  formatMaximum: ['<=', _`>`],
  formatExclusiveMinimum: ['>', _`<=`],
  formatExclusiveMaximum: ['<', _`>=`],
} as const;

/** Returns the format of that name if its values can be compared, as dates can. */
export function getOrderedFormat(ajv: Ajv, name: unknown) {
  const format = typeof name === 'string' && Object.hasOwn(ajv.formats, name) ? ajv.formats[name] : undefined;
  if (typeof format !== 'object' || format instanceof RegExp || !format.compare) return undefined;
  return { format, accepts: (text: string) => acceptsFormat(ajv, name, text) };
}

/** Whether `text` is in the format of that name. A format that is unknown or not checked accepts any. */
export function acceptsFormat(ajv: Ajv, name: unknown, text: string): boolean {
  const format = getAtPath(ajv.formats, [String(name)]);
  const validate = isPlainObject(format) ? format.type !== 'number' && format.validate : format;
  return validate instanceof RegExp
    ? text.search(validate) >= 0
    : typeof validate !== 'function' || validate(text);
}

/**
 * ajv-formats has these keywords too, but it generates their code with its own copy of ajv, which may not be
 * ours.
 */
function addFormatLimits(ajv: Ajv): void {
  for (const [keyword, [comparison, failing]] of Object.entries(FORMAT_LIMITS)) {
    ajv.addKeyword({
      keyword,
      type: 'string',
      error: {
        message: ({ schemaCode }) => str`should be ${comparison} ${schemaCode}`,
        params: ({ schemaCode }) => _`{comparison: ${comparison}, limit: ${schemaCode}}`,
      },
      code(cxt: KeywordCxt) {
        const key: string = cxt.parentSchema.format;
        const ref = getOrderedFormat(ajv, key)?.format;
        const format = cxt.gen.scopeValue('formats', { key, ref, code: _`keywords.formats[${key}]` });
        cxt.fail(_`${format}.compare(${cxt.data}, ${cxt.schemaCode}) ${failing} 0`);
      },
    });
  }
}

/** ajv's own `multipleOf` divides, which gives wrong answers for cents and for large numbers. */
function replaceMultipleOf(ajv: Ajv): void {
  ajv.removeKeyword('multipleOf').addKeyword({
    keyword: 'multipleOf',
    type: 'number',
    error: {
      message: ({ schemaCode }) => str`must be multiple of ${schemaCode}`,
      params: ({ schemaCode }) => _`{multipleOf: ${schemaCode}}`,
    },
    code(cxt: KeywordCxt) {
      const test = cxt.gen.scopeValue('func', { ref: isMultiple, code: _`keywords.isMultiple` });
      cxt.pass(_`${test}(${cxt.data}, ${cxt.schemaCode})`);
    },
  });
}

/** Each schema gets an ajv of its own, so that no `$id` can clash and nothing is kept once the schema is gone. */
export function createAjv(dialect: Dialect): Ajv {
  const ajv = new AJV_CLASSES[dialect](AJV_OPTIONS);
  for (const name of UNCHECKED_FORMATS) ajv.addFormat(name, true);
  for (const [name, format] of Object.entries(formats)) ajv.addFormat(name, format as Format);
  addFormatLimits(ajv);
  replaceMultipleOf(ajv);
  return ajv;
}
