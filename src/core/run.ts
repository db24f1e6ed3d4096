// The life of a call. `generate`, `display`, `stream`, `download` and the CLI's `run` all come through `runReport`, and
// differ only in the last step, which writes the output.

import { createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { type Content, type ContentRequest, toContent } from '../output/content.js';
import type { RenderOptions } from '../output/types.js';
import { deepCopy } from '../util/copy.js';
import type { PlainObject } from '../util/values.js';
import { runWithinAround } from './around.js';
import type { Call } from './call.js';
import { checkCallOptions } from './call-options.js';
import { withContext } from './prepared-entry.js';
import { isDefaultDisplay } from './report.js';
import type { Snapshot } from './snapshot.js';
import type { CallInfo, DisplayOptions } from './types.js';

/** What a caller asks for. */
export interface ReportRequest {
  method: CallInfo['method'];
  key: string;
  params: unknown;
  options: DisplayOptions | undefined;
}

interface RunnableReport {
  generate(...args: unknown[]): unknown;
  display?(output: unknown, options: object): unknown;
}

/** A report that has generated its output. */
export interface GeneratedReport {
  input: unknown;
  output: unknown;
  /** The options of the call that concern the display, laid over the config's. */
  displayOptions: RenderOptions;
  /** Returns what the report's own `display` makes of the output, or the output if it has no such method. */
  display(options: RenderOptions): unknown;
}

/**
 * Runs a report from start to end, and returns what `write` does. What the app's own code throws passes through.
 * `commit` makes the written output final, once nothing can fail any more.
 */
export async function runReport<Result>(
  call: Call,
  snapshot: Snapshot,
  request: ReportRequest,
  write: (report: GeneratedReport) => Result | Promise<Result>,
  commit?: () => void,
): Promise<Result> {
  const { key, options } = request;
  const { input: givenInput, coerce: _coerce, context, ...givenOptions } = options ?? {};
  const { resources } = call;

  // 1. Check the context.
  call.throwIfAborted();
  checkCallOptions(snapshot, key, options);

  return runWithinAround(call, snapshot, request, async () => {
    let result: Result;
    try {
      // 2. Create the report.
      const prepared = await call.step(() => snapshot.prepareOnce(key));
      const { entry, exported } = prepared;
      const fetchesInput = givenInput === undefined && entry.input !== undefined;
      snapshot.noteLocatorUse(call, entry, fetchesInput);
      const params = await call.step<PlainObject>(() => prepared.resolveParams(request.params, options));
      // The constructor may change its params, and services are added to them. The input method must see neither.
      const ownParams = fetchesInput ? deepCopy(params) : params;
      const report = (await call.step(() =>
        prepared.instantiate(ownParams, context, false),
      )) as RunnableReport;
      if (typeof report.generate !== 'function') {
        const reason = `export ${quote(exported.name)} makes no object with a generate method.`;
        throw createError('EXPORT_INVALID', reason, exported.site);
      }

      // 3. Fetch the input.
      resources.borrow(givenInput);
      const fetchInput = fetchesInput ? await call.step(() => snapshot.getInputFetcher(entry)) : undefined;
      const input = fetchInput
        ? await call.step(() => resources.own(fetchInput(params, context)))
        : givenInput;

      // 4. Generate.
      const output = await call.step(() => resources.own(report.generate(...withContext(input, context))));

      // 5. Write. The `display` of `Report` itself is left out, because it would gather all rows into one string.
      const hasOwnDisplay = typeof report.display === 'function' && !isDefaultDisplay(report.display);
      const display = (wanted: RenderOptions) =>
        hasOwnDisplay ? resources.own(report.display?.(output, wanted)) : output;
      const displayOptions = withDefaults(givenOptions, snapshot.catalog.defaultOptions);
      result = await call.step(() => write({ input, output, displayOptions, display }));
    } finally {
      // 6. Close.
      await call.close();
    }
    // A resource that fails to close has aborted the call.
    call.throwIfAborted();
    commit?.();
    return result;
  });
}

/** An option that is `undefined` counts as not given. */
function withDefaults(options: PlainObject, defaults: object): RenderOptions {
  for (const [name, value] of Object.entries(defaults)) options[name] ??= value;
  return options;
}

/** Turns the output into the content that the options of the call ask for. */
export async function displayReport(
  call: Call,
  { display, displayOptions: options }: GeneratedReport,
  delivery: ContentRequest['delivery'],
): Promise<Content> {
  return toContent(await display(options), { options, delivery, open: call.resources.open });
}
