import { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { emitWarning } from '../errors/warning.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import { isLocale, isTimeZone, replaceLocalZone } from '../util/calendar.js';
import { Clock } from './clock.js';
import type { Format, RenderOptions } from './types.js';

export const FORMATS: readonly string[] = ['table', 'csv', 'json', 'html', 'xlsx'] satisfies Format[];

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

export function refuseOption(path: keyof RenderOptions, message: string): never {
  const name = path === 'format' ? 'the format' : `the option ${path}`;
  throw createError('PARAMS_INVALID', `${name} ${message}`, { issues: [{ path, message }] });
}

/** The options of one output, checked and with their defaults. */
export interface OutputSettings {
  format: Format;
  /** The columns that the entry or the call has chosen. headings.ts checks them. */
  columns: readonly unknown[] | undefined;
  locale: string | undefined;
  /** A report's own `display` may have another use for this option, so it is checked only by a column that takes it. */
  currency: unknown;
  decimalMark: '.' | ',';
  clock: Clock;
  bom: boolean;
  delimiter: string;
  escapeFormulas: boolean;
}

function readFormat(options: RenderOptions): Format {
  const { format = 'table' } = options;
  if (FORMATS.includes(format)) return format as Format;
  if (Reflect.get(options, OFFERED_FORMAT) === format) return 'table';
  const advice = didYouMean(String(format), FORMATS);
  refuseOption('format', `must be one of ${FORMATS.join(', ')}, but is ${quote(String(format))}.${advice}`);
}

function checkCsvOptions({ delimiter = ',', ...options }: RenderOptions): void {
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
}

/** Under this key, the options of a call have the config's value for each option that counts as not given. */
export const FALLBACKS = Symbol.for('report-locator.fallbackOptions');

type LooseOption = 'columns' | 'locale' | 'timeZone';

/** A report's own `display` may have another use for the name of an option, as in `columns: 3`. */
export const isUsableOption = (name: LooseOption, value: unknown) =>
  name === 'columns' ? Array.isArray(value) : value !== '';

/** Returns an option, unless it counts as not given. A query that lacks it gives null. */
function readOption<Name extends LooseOption>(options: RenderOptions, name: Name): RenderOptions[Name] {
  const value = options[name] ?? undefined;
  if (value === undefined || isUsableOption(name, value)) return value;
  emitWarning(`the option ${name} is ${describeValue(value)}, so it counts as not given.`);
  return Reflect.get(options, FALLBACKS)?.[name];
}

/** Turns a name such as `en_US` or `de_DE.UTF-8` into a language tag. */
const toLanguageTag = (locale: string | undefined) =>
  typeof locale === 'string' ? locale.replace(/\.utf-?8$/i, '').replaceAll('_', '-') : locale;

export function readSettings(options: RenderOptions): OutputSettings {
  const format = readFormat(options);
  if (format === 'csv') checkCsvOptions(options);
  const { currency, bom = false, escapeFormulas = true } = options;
  const columns = readOption(options, 'columns');
  const locale = toLanguageTag(readOption(options, 'locale'));
  const timeZone = replaceLocalZone(readOption(options, 'timeZone'));
  if (locale !== undefined && !isLocale(locale))
    refuseOption('locale', `must be a known language tag such as "de-DE", but is ${describeValue(locale)}.`);
  if (timeZone !== undefined && !isTimeZone(timeZone))
    refuseOption(
      'timeZone',
      `must be a time zone such as "Europe/Berlin", but is ${describeValue(timeZone)}.`,
    );
  const hasComma =
    locale !== undefined && (0.5).toLocaleString(locale, { numberingSystem: 'latn' }) === '0,5';
  const decimalMark = hasComma ? ',' : '.';
  const delimiter = options.delimiter ?? (hasComma ? ';' : ',');
  const clock = new Clock(timeZone);
  return { format, columns, locale, currency, decimalMark, clock, bom, delimiter, escapeFormulas };
}
