import { asList, isCommonFormat } from '../../json-schema/flatten-schema.js';
import type { PlainObject } from '../../util/values.js';
import { asStandardSchema, getInputJsonSchema } from '../standard-schema.js';
import {
  describeDateOrBigint,
  getDefinition,
  getPreprocessed,
  hasUnsendableDefault,
  listChecks,
  walkStructure,
} from './structure.js';

/** Corrects the JSON Schema that zod has made of one subschema, where it does not say what a caller may send. */
function correctZodSchema(definition: PlainObject, schema: PlainObject, seeThrough: boolean): void {
  if (definition.type === 'date' || definition.type === 'bigint')
    Object.assign(schema, describeDateOrBigint(definition));
  // A pattern cannot say that it ignores case, or that it is meant for the text after a `trim` or a `toUpperCase`.
  const isInexact = ({ check, pattern }: PlainObject) =>
    check === 'overwrite' || /[imsv]/.test(Object(pattern).flags ?? '');
  if (definition.type === 'string' && listChecks(definition).some(isInexact))
    for (const keyword of ['pattern', 'allOf', 'maxLength']) delete schema[keyword];
  if (hasUnsendableDefault(definition)) delete schema.default;
  // zod writes each of its checks as a format, such as `starts_with` or `jwt`, which no other validator knows.
  const isFormatOfCheck = [definition, ...listChecks(definition)].some(
    ({ format }) => format === schema.format,
  );
  if (isFormatOfCheck && !isCommonFormat(schema.format)) delete schema.format;
  if (seeThrough) return;
  if (getPreprocessed(definition)) {
    for (const keyword of Object.keys(schema))
      if (!/^(?:title|description|x-.*)$/.test(keyword)) delete schema[keyword];
  } else if (definition.type === 'object' && schema.required) {
    const isPreprocessed = (name: unknown) =>
      getPreprocessed(getDefinition(Object(definition.shape)[String(name)]));
    schema.required = asList(schema.required).filter((name) => !isPreprocessed(name));
  }
}

/**
 * Returns the JSON Schema of what a `static params` takes: the library's own, or else one from its structure. It is
 * undefined if there is neither. Each call computes the defaults anew.
 *
 * What a `preprocess` takes is unknown, so its schema is empty. With `seeThrough`, it is that of its result.
 */
export function readStandardSchema(value: unknown, { seeThrough = false } = {}): PlainObject | undefined {
  const standard = asStandardSchema(value);
  if (!standard) return undefined;
  const override = ({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: PlainObject }) =>
    correctZodSchema(getDefinition(zodSchema), jsonSchema, seeThrough);
  const offered = getInputJsonSchema(standard, standard.vendor === 'zod' ? { override } : {});
  if (offered || !['zod', 'valibot'].includes(standard.vendor)) return offered;
  try {
    return walkStructure(value, seeThrough);
  } catch {
    // A default or a lazy schema of the app's has thrown.
    return undefined;
  }
}
