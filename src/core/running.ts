// The door to the code that runs reports and writes their output. A program that only creates reports never loads it.
// So `render` and `workbook`, which the main entry exports, have their first step here.

import type { Dataset, RenderOptions } from '../output/types.js';
import { andThen, ignoreRejections } from '../util/promises.js';
import { hasMethod, isPlainObject } from '../util/values.js';

/** @internal */
type Running = typeof import('../run/index.js');

let running: Running | Promise<Running> | undefined;

/**
 * A Node stream that is flowing would lose its data before we read it, so this pauses it while the code is `loading`.
 * The input of a readline interface flows from the start, and a child's stdout once the child has exited.
 */
function pauseWhile(loading: Promise<unknown>, source: unknown): void {
  const stream = Object(hasMethod(source, 'question') ? Object(source).input : source);
  if (stream.readableFlowing === undefined) return;
  let wasFlowing = false;
  function pause(): void {
    wasFlowing = true;
    stream.pause();
  }
  function release(): void {
    stream.removeListener('resume', pause);
    if (wasFlowing) stream.resume();
  }
  if (stream.readableFlowing) pause();
  stream.on('resume', pause);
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
    // A getter of `rows` is not run, since it may start a query.
    pauseWhile(running, Object.getOwnPropertyDescriptor(Object(given), 'rows')?.value ?? given);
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
