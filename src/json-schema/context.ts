// Checks the context of a call against `schemas.context`.

import { isObject } from '../util/values.js';
import { flattenSchema } from './flatten-schema.js';
import { GATHERING_STEPS, gatherErrors, type Validator } from './validator.js';
import { explainViolations, MAX_ISSUES, type Violation } from './violations.js';

/** In JSON Schema, `required: [tenant]` alone lets `null` and `'north'` pass, since it speaks only of objects. */
function impliesObject({ schema, linked = schema }: Validator): boolean {
  const parts = flattenSchema(linked, linked, { branches: true });
  return parts.some((part) => part.properties ?? part.required) && !parts.some((part) => part.type);
}

export function findContextViolations(validator: Validator, context: unknown = {}): Violation[] | undefined {
  if ((!isObject(context) || Array.isArray(context)) && impliesObject(validator))
    return [{ path: [], message: 'must be an object.' }];
  if (validator.check(context)) return undefined;
  const { errors } = gatherErrors(validator, context, GATHERING_STEPS);
  return explainViolations(errors.slice(0, MAX_ISSUES), context, () => ({ from: 'context' }));
}
