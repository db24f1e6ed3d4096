// Implements `paramsSchema`. It imports the report's module, but constructs nothing. It is loaded on first use.

import { createError, rethrowUnlessLocatorError } from '../errors/problem.js';
import { createRootShape } from '../json-schema/child-schemas.js';
import type { GivenParams } from '../params/convert.js';
import { getToday, type Moment } from '../params/dates.js';
import { toFormSchema } from '../params/form-schema.js';
import { ParamsPipeline } from '../params/pipeline.js';
import { describeLookalike } from '../params/standard/inspect.js';
import { readStandardSchema } from '../params/standard/read.js';
import { type Environment, hasPrivateVariable } from '../params/variables.js';
import { deepCopy } from '../util/copy.js';
import type { PlainObject } from '../util/values.js';
import type { Catalog, Entry, EntrySummary } from './catalog.js';
import type { LoadedExport } from './exports.js';
import { getStatic, getStaticParams, loadExport } from './load-export.js';
import { readStaticParams } from './static-params.js';
import type { ParamsSchema } from './types.js';

/** Returns the JSON Schema of `static params`. One that cannot be described is an error, unless there is another schema. */
function describeStaticParams(exported: LoadedExport, hasOtherSchema: boolean): PlainObject[] {
  const value = getStatic(exported, 'params');
  const schema = readStandardSchema(value);
  if (schema && createRootShape(schema).isObject) return [schema];
  const lookalike = describeLookalike(value);
  if (hasOtherSchema || !(lookalike || getStaticParams(exported))) return [];
  const why = schema
    ? 'does not say which object it takes, as with a preprocess around it.'
    : 'offers no JSON Schema.';
  const reason = `${exported.name}.params cannot be described, because it ${lookalike ?? `${why} Give the entry a "schema" too.`}`;
  throw createError('SCHEMA_INVALID', reason, exported.site);
}

/** A variable that is not set does not stand in the way of a form, which would not show its value anyway. */
function fillAvailableParams(entry: Entry, env: Environment, today: string): PlainObject {
  const filled = Object.entries(entry.params).flatMap(([name, { value }]) => {
    try {
      return [[name, env.fill(value, entry, () => today)]];
    } catch (error) {
      if (rethrowUnlessLocatorError(error).code === 'ENV_MISSING') return [];
      throw error;
    }
  });
  return Object.fromEntries(filled);
}

export async function describeParams(
  catalog: Catalog,
  summary: EntrySummary,
  moment: Moment | undefined,
): Promise<ParamsSchema> {
  const entry = await catalog.loadEntry(summary);
  const today = getToday(moment ?? {}, catalog.defaultOptions);
  const exported = await loadExport(entry, catalog);
  const validators = await catalog.loadValidators(entry, exported);
  const schemas = [
    ...validators.map(({ linked, schema }) => linked ?? schema),
    ...describeStaticParams(exported, validators.length > 0),
  ];

  // These are the params of a call that gives none: with the defaults of the JSON Schemas, and their text converted.
  const configured = fillAvailableParams(entry, catalog.env, today);
  const values = deepCopy(configured);
  const given: GivenParams = {
    values: {},
    text: 'literal',
    overlaid: undefined,
    configured: () => configured,
  };
  new ParamsPipeline(entry, validators, readStaticParams(exported), catalog.env).complete(values, given);

  const hidden = [...(entry.fixed ?? []), ...Object.keys(entry.inject)];
  const secret = Object.keys(entry.params).filter((name) => hasPrivateVariable(entry.params[name]?.value));
  const names = entry.variant === undefined ? [entry.key ?? ''] : [entry.key ?? '', entry.variant];
  const id = `urn:report-locator:params:${names.map(encodeURIComponent).join(':')}`;
  return toFormSchema(
    schemas,
    { hidden, values, configured: Object.keys(configured), secret },
    id,
  ) as ParamsSchema;
}
