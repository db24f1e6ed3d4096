// Reads the fields of a call's context that the config names, in `variantBy` and in `inject`.

import { createError, type ErrorSite } from '../errors/problem.js';
import { getTypeTag } from '../util/values.js';
import type { ConfiguredName } from './catalog.js';

/** Such a context is a slip, like a missing `await` or `[0]`, that would get the standard report without a word. */
const TYPES_WITHOUT_FIELDS =
  /^(?:String|Number|Boolean|\w*Function|Promise|Array|Map|URLSearchParams|Headers)$/;

/** A context may hold a token or a person's data, so this names the field, and never shows a value. */
function contextFieldError(path: readonly string[], message: string, site: ErrorSite) {
  const reason = `invalid context: ${['context', ...path].join('.')} ${message}`;
  return createError('CONTEXT_INVALID', reason, { ...site, issues: [{ path: path.join('.'), message }] });
}

/** Gives the text of the field that chooses a variant, or undefined if a call has none. */
export type VariantReader = (context: unknown) => string | undefined;

export function createVariantReader(variantBy: ConfiguredName | undefined): VariantReader {
  if (!variantBy) return () => undefined;
  const path = variantBy.value.split('.');
  const site = { at: variantBy.at };
  return (context) => {
    let value = context;
    for (let depth = 0; depth < path.length && value !== undefined && value !== null; depth++) {
      const owner = value;
      value = (owner as Record<string, unknown>)[path[depth] as string];
      const hasNoFields = value === undefined && TYPES_WITHOUT_FIELDS.test(getTypeTag(owner));
      if (hasNoFields) throw contextFieldError(path.slice(0, depth), 'must be an object with fields.', site);
    }
    if (typeof value === 'string') return value;
    if (typeof value === 'number' || typeof value === 'bigint') return String(value);
    if (value === undefined || value === null) return undefined;
    throw contextFieldError(path, 'must be text or a number, since it chooses the variant.', site);
  };
}

/** For `$context.user.id`, returns `['user', 'id']`. For any other key of a service, it returns undefined. */
export const parseContextKey = (key: string) =>
  /^\$context(?:\.[^.]+)*$/.test(key) ? key.split('.').slice(1) : undefined;

export function readInjectedField(context: unknown, path: readonly string[], site: ErrorSite): unknown {
  const value = path.reduce((owner, name) => (owner as Record<string, unknown> | undefined)?.[name], context);
  if (value !== undefined) return value;
  throw contextFieldError(path, 'is required, since the entry injects it.', site);
}
