// The life of a call. `generate`, `display`, `stream`, `download`, `dataset` and the CLI's `run` all come through
// `runReport`, and differ only in the step that writes the output.

import { withContext } from '../core/prepared-entry.js';
import { isDefaultDisplay } from '../core/report.js';
import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { quote } from '../errors/wording.js';
import { type Content, type ContentRequest, toContent } from '../output/content.js';
import type { RenderOptions } from '../output/types.js';
import { getToday } from '../params/dates.js';
import { deepCopy } from '../util/copy.js';
import { waitAtMost } from '../util/promises.js';
import type { PlainObject } from '../util/values.js';
import { runWithinAround } from './around.js';
import { getDisplayOptions, requireCurrencies } from './display-options.js';
import type { ReportRequest } from './request.js';
import { Resources } from './resources.js';

/** How long a call waits for its resources to close. A generator that is stuck in an `await` never does. */
const CLOSE_WAIT_MS = 500;
const CLOSE_WAIT_AFTER_ABORT_MS = 50;

interface RunnableReport {
  generate(...args: unknown[]): unknown;
  display?(output: unknown, options: object): unknown;
}

/** A report that has generated its output. */
export interface GeneratedReport {
  input: unknown;
  output: unknown;
  /** The cursors that the call has to close. */
  resources: Resources;
  /** The options of the call that concern the display, laid over the config's. */
  displayOptions: RenderOptions;
  hasOwnDisplay: boolean;
  /** Returns what the report's own `display` makes of the output, or the output if it has no such method. */
  display(options: RenderOptions): unknown;
}

/** The variant is chosen when the call is made. `around`, or a loop that reuses one context, may change the context later. */
function warnOfChangedVariant({ snapshot, summary, options }: ReportRequest): void {
  const { key = '', variant } = summary;
  if (!snapshot.catalog.variants || snapshot.chooseReport(key, options?.context).variant === variant) return;
  emitWarning(
    `the context of a call of ${quote(key)} was changed after it had chosen the variant, so the call runs the report of another caller. Give each call a complete context of its own.`,
  );
}

/**
 * Runs a report from start to end, and returns what `write` does. What the app's own code throws passes through.
 * `commit` makes the written output final, once nothing can fail any more.
 */
export function runReport<Result>(
  request: ReportRequest,
  write: (report: GeneratedReport) => Result | Promise<Result>,
  commit?: () => void,
): Promise<Result> {
  const { call, snapshot, method, summary, options, nameFile } = request;
  const { input: givenInput, context } = options ?? {};
  const { catalog, services } = snapshot;

  return runWithinAround(request, async () => {
    const resources = new Resources((error) => call.abort(error));
    let result: Result;
    try {
      // 1. Build the params.
      const prepared = await call.step(() => snapshot.prepareOnce(summary));
      warnOfChangedVariant(request);
      const { entry, exported } = prepared;
      const inputSource = givenInput === undefined ? entry.input : undefined;
      call.usesLocator = services.leadsToLocator(entry, inputSource?.service);
      const params = await call.step<PlainObject>(() => prepared.buildParams(request.params, options));
      nameFile?.({ entry, params, context, getToday: () => getToday(options, catalog.defaultOptions) });

      // 2. Create the report. Its constructor may change the params, which the input method must not see.
      const ownParams = inputSource ? deepCopy(params) : params;
      const report = (await call.step(() =>
        prepared.instantiate(ownParams, context, 'async'),
      )) as RunnableReport;
      if (typeof report.generate !== 'function') {
        const reason = `export ${quote(exported.name)} makes no object with a generate method.`;
        throw createError('EXPORT_INVALID', reason, exported.site);
      }

      // 3. Fetch the input.
      resources.borrow(givenInput);
      const fetchInput = inputSource && (await call.step(() => snapshot.getInputFetcher(entry)));
      const input = fetchInput
        ? await call.step(() => resources.own(fetchInput(params, context)))
        : givenInput;

      // 4. Generate.
      if (method === 'generate') resources.watchUse(input);
      const output = await call.step(() => resources.own(report.generate(...withContext(input, context))));

      // 5. Write. The `display` of `Report` itself is left out, because it would gather all rows into one string.
      const hasOwnDisplay = typeof report.display === 'function' && !isDefaultDisplay(report.display);
      const display = (wanted: RenderOptions) =>
        hasOwnDisplay ? resources.own(report.display?.(output, wanted)) : output;
      const displayOptions = method === 'generate' ? {} : getDisplayOptions(options, entry, catalog);
      if (!hasOwnDisplay || method === 'dataset') requireCurrencies(displayOptions, entry, output);
      result = await call.step(() =>
        write({ input, output, resources, displayOptions, hasOwnDisplay, display }),
      );
    } finally {
      // 6. Close. A resource that fails to close aborts the call.
      const limit = call.isAborted ? CLOSE_WAIT_AFTER_ABORT_MS : CLOSE_WAIT_MS;
      const closing = resources.close();
      if (closing) await waitAtMost(limit, call.track(closing));
    }
    call.throwIfAborted();
    commit?.();
    return result;
  });
}

/** Turns the output into the content that the options of the call ask for. */
export async function displayReport(
  { display, displayOptions: options, resources }: GeneratedReport,
  delivery: ContentRequest['delivery'],
): Promise<Content> {
  return toContent(await display(options), { options, delivery, opener: resources });
}
