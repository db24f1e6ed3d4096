import { createError } from '../errors/problem.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import type { Format, RenderOptions } from './types.js';

export const FORMATS: readonly string[] = ['table', 'csv', 'json', 'html'] satisfies Format[];

function refuseOption(path: keyof RenderOptions, message: string): never {
  const name = path === 'format' ? 'the format' : `the option ${path}`;
  throw createError('PARAMS_INVALID', `${name} ${message}`, { issues: [{ path, message }] });
}

/** The format, once the options have proved sound. */
export function resolveFormat(options: RenderOptions): Format {
  const { format = 'table', delimiter = ',' } = options;
  if (!FORMATS.includes(format)) {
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
