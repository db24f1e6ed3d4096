import { createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { encodePieces } from '../output/bytes.js';
import { type Content, type ContentRequest, toContent } from '../output/content.js';
import type { RenderOptions } from '../output/types.js';
import { deepCopy } from '../util/copy.js';
import { getTypeTag, hasMethod } from '../util/values.js';
import type { Call } from './call.js';
import type { Lifetime } from './lifetime.js';
import { withContext } from './prepared-entry.js';
import { isDefaultDisplay } from './report.js';
import type { Snapshot } from './snapshot.js';
import type { DisplayOptions, GenerateOptions } from './types.js';

// The steps that `generate`, `display`, `stream` and the CLI share. Each runs within a `Call`, which closes what they open.

interface RunnableReport {
  generate(...args: unknown[]): unknown;
  display?(output: unknown, options: object): unknown;
}

/** A report that has generated its output. */
export interface GeneratedReport {
  input: unknown;
  output: unknown;
  /** The options of the call that concern the display. */
  displayOptions: RenderOptions;
  /** Returns what the report's own `display` makes of the output, or the output if it has no such method. */
  display(options: RenderOptions): Promise<unknown>;
}

/** Returns the `signal` option. A value of another kind is left for the report's own `display`. */
export function getSignal(options: GenerateOptions | undefined): AbortSignal | undefined {
  const signal = options?.signal;
  if (getTypeTag(signal) === 'AbortController') {
    const message = 'must be an AbortSignal, but is an AbortController. Pass controller.signal.';
    throw createError('PARAMS_INVALID', `the option signal ${message}`, {
      issues: [{ path: 'signal', message }],
    });
  }
  return hasMethod(signal, 'addEventListener') ? signal : undefined;
}

/** Creates a report, fetches its input, and calls `generate`. What the report or the input method throws passes through. */
export async function generateReport(
  call: Call,
  snapshot: Snapshot,
  key: string,
  givenParams: unknown,
  options: DisplayOptions | undefined,
): Promise<GeneratedReport> {
  const { input: givenInput, coerce, context, ...displayOptions } = options ?? {};
  const prepared = await snapshot.prepare(key);
  const { entry, exported } = prepared;
  const fetchesInput = givenInput === undefined && entry.input !== undefined;
  call.usesLocator = snapshot.services.leadsToLocator(entry, fetchesInput);
  call.borrow(givenInput);

  const resolved = prepared.resolveParams(givenParams, coerce);
  const params = resolved instanceof Promise ? await resolved : resolved;
  call.throwIfFailed();
  // The constructor may change its params, and services are added to them. The input method must see neither.
  const report = (await prepared.instantiate(
    fetchesInput ? deepCopy(params) : params,
    context,
    false,
  )) as RunnableReport;
  if (typeof report.generate !== 'function') {
    const reason = `export ${quote(exported.name)} makes no object with a generate method.`;
    throw createError('EXPORT_INVALID', reason, exported.site);
  }

  const fetchInput = fetchesInput ? await snapshot.getInputFetcher(entry) : undefined;
  call.throwIfFailed();
  const input = fetchInput ? call.own(await fetchInput(params, context)) : givenInput;
  const output = call.own(await report.generate(...withContext(input, context)));

  // The `display` of `Report` itself would gather all rows into one string.
  const hasOwnDisplay = typeof report.display === 'function' && !isDefaultDisplay(report.display);
  const display = async (wanted: RenderOptions) =>
    hasOwnDisplay ? call.own(await report.display?.(output, wanted)) : output;
  return { input, output, displayOptions, display };
}

/** Turns the output into the content that the options of the call ask for. */
export async function displayReport(
  call: Call,
  { display, displayOptions: options }: GeneratedReport,
  delivery: ContentRequest['delivery'],
): Promise<Content> {
  return toContent(await display(options), { options, delivery, open: call.open });
}

/** Hands the content out as a stream, which is read only when it is asked for. The call ends with that stream. */
export function toStream(call: Call, content: Content, lifetime: Lifetime): ReadableStream<Uint8Array> {
  const bytes = encodePieces(content.pieces);
  let isCancelled = false;
  const stream = new ReadableStream<Uint8Array>(
    {
      start(controller) {
        // The call may also fail between two reads, by its signal or by an error of its input.
        call.ended.then(() => call.throwIfFailed()).catch((reason) => controller.error(reason));
      },
      async pull(controller) {
        lifetime.markRead(call);
        const piece = await call.run(async () => bytes.next());
        if (piece.done) await call.finish();
        if (isCancelled) return;
        if (piece.done) controller.close();
        else controller.enqueue(piece.value);
      },
      async cancel() {
        isCancelled = true;
        // The reader has gone, so there is nobody left to tell of a failure.
        await call.finish().catch(() => undefined);
      },
    },
    { highWaterMark: 0 },
  );
  lifetime.markUnread(call, stream);
  return stream;
}
