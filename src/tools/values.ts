// What can be said of an entry's params before a caller has added any.
import type { ErrorObject } from 'ajv';
import { expected } from '../errors/fault.js';
import type { Schemas } from '../load/schema/schemas.js';
import type { LoadedValidator } from '../load/schema/validators.js';
import type { Settled } from '../load/settled.js';
import type { Entry, Validator } from '../runtime/catalog.js';
import type { Target } from '../runtime/target.js';
import type { Problem } from '../runtime/validation/problems.js';
import {
  inputSchemaOf,
  pathOf,
  type StandardSchema,
  standardSchemaOf,
} from '../runtime/validation/standard-schema.js';
import { type Call, Validation } from '../runtime/validation/validation.js';
import { copyData, type Data } from '../runtime/values.js';
import type { Environment } from '../runtime/variables.js';

const NO_CALLER: Call = { given: {}, text: 'typed', configured: () => ({}) };
const ABOUT_A_NAME = ['additionalProperties', 'unevaluatedProperties', 'propertyNames'];
const BRANCHING = ['anyOf', 'oneOf', 'if'];

/** Of the errors in params that are not all there yet, those that no further param could mend. */
function beyondMending(errors: ErrorObject[]): ErrorObject[] {
  const ofTheWhole = errors.filter(({ instancePath }) => instancePath === '');
  const undecided = ofTheWhole.some(({ keyword }) => BRANCHING.includes(keyword));
  const incomplete = ofTheWhole.some(({ params }) => 'missingProperty' in params);
  return errors.filter(({ instancePath, keyword, schemaPath }) => {
    if (undecided && incomplete) return /^#\/(?:properties\/|additionalProperties)/.test(schemaPath);
    return instancePath !== '' || ABOUT_A_NAME.includes(keyword);
  });
}

/** A Standard Schema and, if it offers one that we can compile, the JSON Schema of its input. */
export interface Standard {
  schema: StandardSchema;
  input: LoadedValidator | undefined;
}

export async function standardOf(
  entry: Settled,
  target: Target,
  schemas: Schemas,
): Promise<Standard | undefined> {
  const schema = standardSchemaOf(target);
  if (!schema) return undefined;
  // The library wrote that JSON Schema, so a fault in it is none of the user's.
  const input = await schemas
    .ofExport(entry, target, inputSchemaOf(schema) ?? null)
    .catch((error) => void expected(error));
  return { schema, input };
}

/** The problems of the configured `values` that no caller could mend by adding to them. */
export async function configuredProblems(
  entry: Entry,
  values: Data,
  validators: readonly Validator[],
  standard: Standard | undefined,
  env: Environment,
): Promise<Problem[]> {
  // A service has no caller, so its params must be complete as they are.
  const complete =
    entry.kind === 'service' && Object.keys(values).length === Object.keys(entry.params).length;
  const problemsBy = (some: readonly Validator[], params: Data) =>
    new Validation(entry, some, undefined, env).problems(
      params,
      NO_CALLER,
      [],
      complete ? undefined : beyondMending,
    );
  const problems = problemsBy(validators, values);
  if (problems || !standard?.input) return problems ?? [];

  // The JSON Schema does not show all that the real one takes, such as text that it converts. So both must object.
  const suspected = problemsBy([standard.input], copyData(values));
  if (!suspected) return [];
  const { issues = [] } = await (async () => standard.schema.validate(values))().catch(() => ({
    issues: [],
  }));
  const names = issues.map((issue) => pathOf(issue)[0]);
  return suspected.filter(({ path: [name] }) => names.includes(name) || names.includes(undefined));
}

/** The params that the schemas' defaults supply whatever else is given. */
export function defaultedNames(validators: readonly Validator[]): string[] {
  return validators.flatMap(({ rules: [root] }) => root?.defaults.map(([name]) => String(name)) ?? []);
}
