import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage, quote } from '../errors/wording.js';
import { FlagParams } from '../params/resolver.js';
import { deepCopy } from '../util/copy.js';
import type { Call } from './call.js';
import type { Snapshot } from './snapshot.js';
import type { CallInfo, CreateOptions } from './types.js';

type Request = Pick<CallInfo, 'method' | 'key' | 'params'> & { options: CreateOptions | undefined };

/** Runs `work` as the `next` of the app's `around` option, if there is one. The outcome is that of `work` alone. */
export function runWithinAround<Result>(
  call: Call,
  snapshot: Snapshot,
  request: Request,
  work: () => Promise<Result>,
): Promise<Result> {
  const { around } = snapshot.shared;
  if (!around) return work();

  const { method, key, params, options } = request;
  const info: CallInfo = Object.freeze({
    key,
    method,
    params: params instanceof FlagParams ? params.values : params,
    context: options?.context,
    meta: deepCopy(snapshot.getReport(key).meta ?? {}),
  });
  const misuseError = (what: string) =>
    createError('CONFIG_INVALID', `the option around ${what}`, { subject: { kind: 'report', key } });
  let running: Promise<Result> | undefined;
  let isTooLate = false;

  function next(): Promise<void> {
    let ended: Promise<void>;
    if (running || isTooLate)
      ended = Promise.reject(misuseError('may call next() only once, before it returns.'));
    else {
      running = work();
      ended = running.then(() => undefined);
    }
    // The caller gets the failure, even if `around` does not look at it.
    ended.catch(() => undefined);
    return ended;
  }

  async function warnUnlessSameFailure(error: unknown): Promise<void> {
    const [outcome] = await Promise.allSettled([running]);
    if (outcome.status === 'rejected' && outcome.reason === error) return;
    emitWarning(`the option around threw after next() for report ${quote(key)}: ${getMessage(error)}`);
  }

  async function wrap(): Promise<Result> {
    const wrapping = (async () => around?.(info, next))();
    try {
      await call.step(() => wrapping);
    } catch (error) {
      if (!running) throw error;
      // An abort ends the wait above. But `around` is about to hear of it from `next`, and must be allowed to finish.
      await wrapping.catch(warnUnlessSameFailure);
    } finally {
      isTooLate = true;
    }
    if (!running)
      throw misuseError('returned without calling next(). Write "return next()" or "await next()".');
    return running;
  }
  return wrap();
}
