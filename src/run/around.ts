import type { CallInfo } from '../core/types.js';
import { createError, formatSubject } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage } from '../errors/wording.js';
import { FlagParams } from '../params/builder.js';
import { deepCopy } from '../util/copy.js';
import { waitAtMost } from '../util/promises.js';
import type { ReportRequest } from './request.js';

/** How long `around` may take to finish, once its call has been aborted. */
const WAIT_AFTER_ABORT_MS = 500;

function describeCall({ method, summary, params, options }: ReportRequest): CallInfo {
  return Object.freeze({
    key: summary.key as string,
    method,
    params: params instanceof FlagParams ? params.values : params,
    context: options?.context,
    meta: deepCopy(summary.meta ?? {}),
  });
}

/** Runs `work` as the `next` of the app's `around` option, if there is one. */
export function runWithinAround<Result>(request: ReportRequest, work: () => Promise<Result>) {
  return request.snapshot.shared.around ? callAround(request, work) : work();
}

/** Once `work` has started, the outcome is that of `work` alone. */
async function callAround<Result>(request: ReportRequest, work: () => Promise<Result>): Promise<Result> {
  const { call, snapshot, summary } = request;
  const misuseError = (what: string) =>
    createError('CONFIG_INVALID', `the option around ${what}`, { subject: summary });
  let running: Promise<Result> | undefined;

  async function runOnce(): Promise<void> {
    call.throwIfAborted();
    if (running) throw misuseError('may call next() only once.');
    running = work();
    await running;
  }
  function next(): Promise<void> {
    const ended = runOnce();
    // The caller gets the failure, even if `around` does not look at it.
    ended.catch(() => undefined);
    return ended;
  }

  const wrapping = (async () => snapshot.shared.around?.(describeCall(request), next))();
  // `around` may abort its own call before it throws, and then nothing below waits for it.
  wrapping.catch(() => undefined);
  try {
    await call.step(() => wrapping);
    if (!running)
      throw misuseError('returned without calling next(). Write "return next()" or "await next()".');
  } catch (error) {
    if (!running) {
      // From now on, a late `next()` runs nothing.
      call.abort(error);
      throw error;
    }
    // Either `around` has thrown, or an abort has ended the wait above and `around` is about to hear of it.
    const [outcome] = await Promise.allSettled([running]);
    const warnIfNew = (thrown: unknown) => {
      if (outcome.status === 'fulfilled' || outcome.reason !== thrown)
        emitWarning(
          `the option around threw after next() for ${formatSubject(summary)}: ${getMessage(thrown)}`,
        );
    };
    await waitAtMost(WAIT_AFTER_ABORT_MS, wrapping.catch(warnIfNew));
  }
  return running;
}
