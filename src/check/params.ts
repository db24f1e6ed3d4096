// Checks the configured params of an entry, before a caller has added any.

import type { ErrorObject } from 'ajv';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { Entry } from '../core/catalog.js';
import type { LoadedExport } from '../core/exports.js';
import { getStaticParams } from '../core/load-export.js';
import { readStaticParams } from '../core/static-params.js';
import { rethrowUnlessLocatorError } from '../errors/problem.js';
import type { Validator } from '../json-schema/validator.js';
import type { Violation } from '../json-schema/violations.js';
import type { EntrySchemas } from '../loaded/entry-schemas.js';
import type { GivenParams } from '../params/convert.js';
import { ParamsPipeline } from '../params/pipeline.js';
import type { StaticParams } from '../params/standard/index.js';
import { getInputJsonSchema, getIssuePath } from '../params/standard-schema.js';
import type { Environment } from '../params/variables.js';
import type { LoadedValidator } from '../schema/compile.js';
import { deepCopy } from '../util/copy.js';
import type { PlainObject } from '../util/values.js';

const NAME_KEYWORDS = ['additionalProperties', 'unevaluatedProperties', 'propertyNames'];
const BRANCHING_KEYWORDS = ['anyOf', 'oneOf', 'if'];

/** The caller's params are still missing, so this keeps only the errors that no further param could fix. */
function keepUnfixableErrors(errors: ErrorObject[]): ErrorObject[] {
  const ofTheWhole = errors.filter(({ instancePath }) => instancePath === '');
  const undecided = ofTheWhole.some(({ keyword }) => BRANCHING_KEYWORDS.includes(keyword));
  const incomplete = ofTheWhole.some(({ params }) => 'missingProperty' in params);
  return errors.filter(({ instancePath, keyword, schemaPath }) => {
    if (undecided && incomplete) return /^#\/(?:properties\/|additionalProperties)/.test(schemaPath);
    return instancePath !== '' || NAME_KEYWORDS.includes(keyword);
  });
}

/** A Standard Schema and, if it offers one that we can compile, the JSON Schema of its input. */
export interface CompiledStaticParams {
  schema: StaticParams;
  input: LoadedValidator | undefined;
}

export async function compileStaticParams(
  entry: ResolvedEntry,
  exported: LoadedExport,
  schemas: EntrySchemas,
): Promise<CompiledStaticParams | undefined> {
  const [standard, schema] = [getStaticParams(exported), readStaticParams(exported)];
  if (!standard || !schema) return undefined;
  // The library generated that JSON Schema, so a mistake in it is not the user's.
  const input = await schemas
    .getStaticValidator(entry, exported, getInputJsonSchema(standard) ?? null)
    .catch((error) => void rethrowUnlessLocatorError(error));
  return { schema, input };
}

/** Finds the violations in the configured `values` that no caller could fix by adding params. */
export async function checkConfiguredParams(
  entry: Entry,
  values: PlainObject,
  validators: readonly Validator[],
  standard: CompiledStaticParams | undefined,
  env: Environment,
): Promise<Violation[]> {
  // A service has no caller, so its params must be complete as they are.
  const complete =
    entry.kind === 'service' && Object.keys(values).length === Object.keys(entry.params).length;
  const filter = complete ? undefined : keepUnfixableErrors;
  const configured = deepCopy(values);
  const given: GivenParams = {
    values: {},
    text: 'literal',
    overlaid: undefined,
    configured: () => configured,
  };
  const findViolations = (chosen: readonly Validator[], params: PlainObject) =>
    new ParamsPipeline(entry, chosen, undefined, env).findViolations(params, given, filter);
  const violations = findViolations(validators, values);
  if (violations.length > 0 || !standard?.input) return violations;

  // The real schema may accept more than its JSON Schema shows, such as text that it converts. So both must
  // object.
  const suspected = findViolations([standard.input], deepCopy(values));
  if (suspected.length === 0) return [];
  const validate = async () => standard.schema.validate(deepCopy(values), false);
  const { issues = [] } = await validate().catch(() => ({ issues: [] }));
  const names = issues.map((issue) => getIssuePath(issue)[0]);
  return suspected.filter(({ path: [name] }) => names.includes(name) || names.includes(undefined));
}
