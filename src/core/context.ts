// Reads the fields of a call's context that the config names, in `variantBy` and in `inject`.

import { createError, createWarning, type ErrorSite } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { quote } from '../errors/wording.js';
import { getTypeTag } from '../util/values.js';
import type { ConfiguredName } from './catalog.js';
import type { CreateOptions } from './types.js';

/** Such a context is a slip, like a missing `await` or `[0]`, that would get the standard report without a word. */
const TYPES_WITHOUT_FIELDS =
  /^(?:String|Number|Boolean|\w*Function|Promise|Array|Map|URLSearchParams|Headers)$/;

/** These methods take the options of a call as their third argument. */
const CALL_METHODS = /^(?:createReport(?:Sync)?|generate|display|stream|download|dataset)$/;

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

/** Returns `$locator` for a tenant's call. It warns if the report forgets the context, and so gets a standard report. */
export function warnOfLostContext(locator: object, site: ErrorSite): object {
  return new Proxy(locator, {
    get(_, name) {
      const member = Reflect.get(locator, name);
      if (!CALL_METHODS.test(String(name))) return member;
      return (key: string, params?: unknown, options?: CreateOptions) => {
        if (options?.context === undefined) {
          const reason = `asks $locator for ${quote(String(key))} without its own context, and so gets no variant. Pass { context } as the third argument.`;
          emitWarning(createWarning('CONTEXT_INVALID', reason, site).message);
        }
        return member(key, params, options);
      };
    },
  });
}
