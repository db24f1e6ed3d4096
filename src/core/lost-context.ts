// A report that is made of others has to pass its context on. This is loaded only if a config with variants has one.

import { createWarning, type ErrorSite } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { quote } from '../errors/wording.js';
import type { BuiltLocator, CreateOptions } from './types.js';

/** These methods take the options of a call as their third argument. */
const CALL_METHODS = /^(?:createReport(?:Sync)?|generate|display|stream|download|dataset)$/;

/** Returns `$locator` for a call that has chosen a variant. It warns once for each key that is asked for without a context. */
export function warnOfLostContext(locator: Pick<BuiltLocator, 'has'>, site: ErrorSite): object {
  const warnedKeys = new Set<string>();
  return new Proxy(locator, {
    get(_, name) {
      const member = Reflect.get(locator, name);
      if (!CALL_METHODS.test(String(name))) return member;
      return (key: string, params?: unknown, options?: CreateOptions) => {
        if (options?.context === undefined && locator.has(key) && !warnedKeys.has(key)) {
          warnedKeys.add(key);
          const reason = `asks $locator for ${quote(key)} without its own context, and so gets no variant. Pass { context } as the third argument.`;
          emitWarning(createWarning('CONTEXT_INVALID', reason, site).message);
        }
        return member(key, params, options);
      };
    },
  });
}
