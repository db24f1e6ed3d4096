import { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import type { Format, RenderOptions } from './types.js';

export const FORMATS: readonly string[] = ['table', 'csv', 'json', 'html'] satisfies Format[];

/**
 * `run -o notes.md` offers the format "md" to the report's own `display`, and names it under this key of the options
 * too. If the report hands those options on to `render`, it gets a table rather than an error.
 */
export const OFFERED_FORMAT = Symbol.for('report-locator.offeredFormat');

/** Whether `error` is the one that we throw for a wrong value of one of these options. */
export function isOptionError(error: unknown, ...names: (keyof RenderOptions)[]): error is LocatorError {
  if (!(error instanceof LocatorError) || error.code !== 'PARAMS_INVALID' || error.key !== undefined)
    return false;
  return names.some((name) => name === error.issues[0]?.path);
}

function refuseOption(path: keyof RenderOptions, message: string): never {
  const name = path === 'format' ? 'the format' : `the option ${path}`;
  throw createError('PARAMS_INVALID', `${name} ${message}`, { issues: [{ path, message }] });
}

/** Checks the options, and returns the format that they ask for. */
export function resolveFormat(options: RenderOptions): Format {
  const { format = 'table', delimiter = ',' } = options;
  if (!FORMATS.includes(format)) {
    if (Reflect.get(options, OFFERED_FORMAT) === format) return 'table';
    const advice = didYouMean(String(format), FORMATS);
    refuseOption('format', `must be one of ${FORMATS.join(', ')}, but is ${quote(String(format))}.${advice}`);
  }
  if (format !== 'csv') return format as Format;
  if (typeof delimiter !== 'string' || !/^[^"\r\n\ufeff]$/u.test(delimiter)) {
    refuseOption(
      'delimiter',
      `must be one character other than a quote or a line end, but is ${describeValue(delimiter)}.`,
    );
  }
  for (const name of ['bom', 'escapeFormulas'] as const) {
    const value = options[name];
    if (value !== undefined && typeof value !== 'boolean')
      refuseOption(name, `must be true or false, but is ${describeValue(value)}.`);
  }
  return 'csv';
}
