// The life of a call. `generate`, `display`, `stream`, `download` and the CLI's `run` all come through `runReport`, and
// differ only in the last step, which writes the output.

import { createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { type Content, type ContentRequest, toContent } from '../output/content.js';
import type { RenderOptions } from '../output/types.js';
import { getToday } from '../params/dates.js';
import { deepCopy } from '../util/copy.js';
import type { PlainObject } from '../util/values.js';
import { runWithinAround } from './around.js';
import type { Call } from './call.js';
import { checkCallOptions, getDisplayOptions } from './call-options.js';
import type { FileNameValues } from './file-name.js';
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
  /** Is called once the params are resolved and before the report is made, so a name that fails costs no query. */
  nameFile?(values: FileNameValues): void | Promise<void>;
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
  hasOwnDisplay: boolean;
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
  const { key, options, nameFile } = request;
  const { input: givenInput, context } = options ?? {};
  const { resources } = call;
  const { catalog } = snapshot;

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
      const today = () => getToday(options, catalog.defaultOptions);
      if (nameFile) await call.step(() => nameFile({ entry, params, context, getToday: today }));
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
      if (request.method === 'generate') resources.watchUse(input);
      const output = await call.step(() => resources.own(report.generate(...withContext(input, context))));

      // 5. Write. The `display` of `Report` itself is left out, because it would gather all rows into one string.
      const hasOwnDisplay = typeof report.display === 'function' && !isDefaultDisplay(report.display);
      const display = (wanted: RenderOptions) =>
        hasOwnDisplay ? resources.own(report.display?.(output, wanted)) : output;
      const displayOptions = request.method === 'generate' ? {} : getDisplayOptions(options, entry, catalog);
      result = await call.step(() => write({ input, output, displayOptions, hasOwnDisplay, display }));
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

/** Turns the output into the content that the options of the call ask for. */
export async function displayReport(
  call: Call,
  { display, displayOptions: options }: GeneratedReport,
  delivery: ContentRequest['delivery'],
): Promise<Content> {
  return toContent(await display(options), { options, delivery, open: call.resources.open });
}
