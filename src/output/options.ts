import { fault } from '../errors/fault.js';
import { describeValue, quote, suggest } from '../errors/wording.js';
import type { Format, RenderOptions } from './types.js';

export const FORMATS: readonly string[] = ['table', 'csv', 'json', 'html'] satisfies Format[];

function refuse(path: keyof RenderOptions, message: string): never {
  const name = path === 'format' ? 'the format' : `the option ${path}`;
  throw fault('PARAMS_INVALID', `${name} ${message}`, { issues: [{ path, message }] });
}

/** The format, once the options have proved sound. */
export function formatOf(options: RenderOptions): Format {
  const { format = 'table', delimiter = ',' } = options;
  if (!FORMATS.includes(format)) {
    const advice = suggest(String(format), FORMATS);
    refuse('format', `must be one of ${FORMATS.join(', ')}, but is ${quote(String(format))}.${advice}`);
  }
  if (format !== 'csv') return format as Format;
  if (typeof delimiter !== 'string' || !/^[^"\r\n\ufeff]$/u.test(delimiter)) {
    refuse(
      'delimiter',
      `must be one character other than a quote or a line end, but is ${describeValue(delimiter)}.`,
    );
  }
  for (const name of ['bom', 'escapeFormulas'] as const) {
    const value = options[name];
    if (value !== undefined && typeof value !== 'boolean')
      refuse(name, `must be true or false, but is ${describeValue(value)}.`);
  }
  return 'csv';
}
