import { createError } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import type { RenderOptions } from '../output/types.js';
import { deepCopy } from '../util/copy.js';
import { withContext } from './prepared-entry.js';
import { isDefaultDisplay } from './report.js';
import type { Snapshot } from './snapshot.js';
import type { DisplayOptions } from './types.js';

interface Runnable {
  generate(...args: unknown[]): unknown;
  display?(output: unknown, options: object): unknown;
}

export interface Run {
  output: unknown;
  /** The call's options that concern the display. */
  format: RenderOptions;
  /** What the report's own `display` makes of the output, or else the output. */
  show(options: RenderOptions): unknown;
}

/** Creates a report, fetches its input and generates. What the report or the input method throws passes through. */
export async function runReport(
  snapshot: Snapshot,
  key: string,
  given: unknown,
  options: DisplayOptions,
): Promise<Run> {
  const { input: givenInput, coerce, context, ...format } = options;
  const prepared = await snapshot.prepare(key);
  const { entry, exported } = prepared;
  const resolved = prepared.params.resolve(given, coerce === true);
  const params = resolved instanceof Promise ? await resolved : resolved;
  const fetchesInput = givenInput === undefined && entry.input;
  // The constructor may change its params, and services are added to them; the input method sees neither.
  const report = (await prepared.instantiate(
    fetchesInput ? deepCopy(params) : params,
    context,
    false,
  )) as Runnable;
  if (typeof report.generate !== 'function') {
    const reason = `export ${quote(exported.name)} makes no object with a generate method.`;
    throw createError('EXPORT_INVALID', reason, exported.site);
  }
  const input = fetchesInput ? await (await snapshot.getInputFetcher(entry))?.(params, context) : givenInput;
  const output = await report.generate(...withContext(input, context));
  // `Report`'s own `display` would gather all rows into one string.
  const displays = typeof report.display === 'function' && !isDefaultDisplay(report.display);
  return { output, format, show: (wanted) => (displays ? report.display?.(output, wanted) : output) };
}
