import { quote } from '../errors/wording.js';
import type { RenderOptions } from '../output/types.js';
import { withContext } from './maker.js';
import type { Registry } from './registry.js';
import { isDefaultDisplay } from './report.js';
import type { DisplayOptions } from './types.js';
import { copyData } from './values.js';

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
export async function run(
  registry: Registry,
  key: string,
  given: unknown,
  options: DisplayOptions,
): Promise<Run> {
  const { input: givenInput, coerce, context, ...format } = options;
  const maker = await registry.prepare(key);
  const { entry, target } = maker.plan;
  const resolved = maker.plan.params.resolve(given, coerce === true);
  const params = resolved instanceof Promise ? await resolved : resolved;
  const fetchesInput = givenInput === undefined && entry.input;
  // The constructor may change its params, and services are added to them; the input method sees neither.
  const report = (await maker.make(fetchesInput ? copyData(params) : params, context, false)) as Runnable;
  if (typeof report.generate !== 'function') {
    throw target.fail(
      'EXPORT_INVALID',
      `export ${quote(target.name)} makes no object with a generate method.`,
    );
  }
  const input = fetchesInput ? await (await registry.inputOf(entry))?.(params, context) : givenInput;
  const output = await report.generate(...withContext(input, context));
  // `Report`'s own `display` would gather all rows into one string.
  const displays = typeof report.display === 'function' && !isDefaultDisplay(report.display);
  return { output, format, show: (wanted) => (displays ? report.display?.(output, wanted) : output) };
}
