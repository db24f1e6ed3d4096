// The door to the code that runs reports and writes their output. A program that only creates reports never loads it.
// So `render` and `workbook`, which the main entry exports, have their first step here.

import type { Dataset, RenderOptions } from '../output/types.js';
import { andThen, ignoreRejections } from '../util/promises.js';
import { hasMethod, isPlainObject } from '../util/values.js';

/** @internal */
type Running = typeof import('../run/index.js');

let running: Running | Promise<Running> | undefined;

/**
 * A source that emits events, such as a child's stdout or a readline interface, would lose those that come before we read.
 * This makes it keep them while the code is `loading`.
 */
function holdEvents(source: unknown, loading: Promise<unknown>): void {
  if (!hasMethod(source, 'on') || !hasMethod(source, Symbol.asyncIterator)) return;
  const emitter = Object(source);
  // A readline interface has one iterator, which gathers lines from the moment it is made.
  if (hasMethod(source, 'question')) emitter[Symbol.asyncIterator]();
  if (!hasMethod(source, 'pipe')) return;
  const hold = () => undefined;
  const release = () => emitter.removeListener('readable', hold);
  emitter.on('readable', hold);
  loading.then(release, release);
}

/**
 * Returns that code at once if it has been loaded. `given` is data that will wait for it, and may flow or fail meanwhile.
 * @internal
 */
export function loadRunning(given?: unknown): Running | Promise<Running> {
  running ??= import('../run/index.js').then(
    (loaded) => {
      running = loaded;
      return loaded;
    },
    (error) => {
      running = undefined;
      throw error;
    },
  );
  if (running instanceof Promise) {
    ignoreRejections(given);
    holdEvents(isPlainObject(given) ? given.rows : given, running);
  }
  return running;
}

/** Writes rows or a `Dataset` as text, in which users' text stays text. A string passes through; all else is JSON. */
export async function render(output: unknown, options: RenderOptions = {}): Promise<string> {
  const kept = isPlainObject(options) ? { ...options } : options;
  return andThen(loadRunning(output), ({ renderText }) => renderText(output, kept));
}

/** Makes one output of several `Dataset`s, which `xlsx` writes as a sheet each. It asks for one at a time. */
export function workbook<
  Sheets extends
    | Iterable<Dataset<object, object> | PromiseLike<Dataset<object, object>>>
    | AsyncIterable<Dataset<object, object>>,
>(sheets: Sheets): { readonly sheets: Sheets } {
  // The type leaves out the brand, so that a program's own declarations can spell it.
  const branded = { sheets, [Symbol.for('report-locator.Workbook')]: true };
  return branded;
}
