import { quote } from '../errors/wording.js';
import type { Registry } from './registry.js';
import type { GenerateOptions } from './types.js';
import { copyData } from './values.js';

interface Runnable {
  generate(input: unknown): unknown;
  display?(output: unknown, options: object): unknown;
}

/** Creates a report, fetches its input and generates. What the report or the input method throws passes through. */
export async function run(registry: Registry, key: string, given: unknown, options: GenerateOptions) {
  const maker = registry.ready.get(key) ?? (await registry.prepare(key));
  const { entry, target } = maker.plan;
  const params = maker.resolve(given, options.coerce === true);
  const fetchesInput = options.input === undefined && entry.fields.input;
  // The constructor may change its params, and services are added to them; the input method sees neither.
  const report = (await maker.make(fetchesInput ? copyData(params) : params, false)) as Runnable;
  if (typeof report.generate !== 'function') {
    throw target.fail(
      'EXPORT_INVALID',
      `export ${quote(target.name)} makes no object with a generate method.`,
    );
  }
  const input = fetchesInput ? await (await registry.inputOf(entry))?.(params) : options.input;
  return { report, output: await report.generate(input) };
}
