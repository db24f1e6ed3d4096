// The variable `${date(…)}`. It starts from today, and takes its steps from left to right.

import { createError, type ErrorSite } from '../errors/problem.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import { getDayIn, isTimeZone, replaceLocalZone } from '../util/calendar.js';
import { getTypeTag } from '../util/values.js';

/** Either a move by an amount, or a move back to the start of a period. Built catalogues hold these. */
export type DateStep = [amount: number, unit: string] | ['start', unit: string];

/** The options of a call that decide what today is. */
export interface Moment {
  now?: Date | undefined;
  timeZone?: string | undefined;
}

const UNITS = ['day', 'week', 'month', 'year'];
const STARTS = ['week', 'month', 'quarter', 'year'].map((period) => `start of ${period}`);
const EXAMPLE = 'Commas join steps: the end of last month is ${date(start of month, -1 day)}.';
const MOVE = /^([+-]) ?(\d+) (day|week|month|year)s?$/;

/** Reads what stands between the brackets. */
export function parseDateSteps(text: string, site: ErrorSite): DateStep[] {
  const steps = text.trim() === '' ? [] : text.split(',').map((step) => step.trim().replace(/\s+/g, ' '));
  return steps.map((step) => {
    const [, sign, amount, unit] = MOVE.exec(step) ?? [];
    if (unit) return [Number(`${sign}${amount}`), unit];
    if (STARTS.includes(step)) return ['start', step.slice('start of '.length)];
    const [signed] = /^[+-]\d+/.exec(step) ?? [];
    const advice =
      (!step.startsWith('end') &&
        didYouMean(step, signed ? UNITS.map((name) => `${signed} ${name}`) : STARTS)) ||
      ` A step is + or - with a number and one of ${UNITS.join(', ')}; or one of ${STARTS.join(', ')}. ${EXAMPLE}`;
    throw createError('CONFIG_INVALID', `\${date(…)} has the unknown step ${quote(step)}.${advice}`, site);
  });
}

/** Moves by whole months. It stops at the end of a shorter month, where `Date` would run on into the next. */
function addMonths(date: Date, months: number): void {
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  date.setUTCDate(Math.min(day, date.getUTCDate()));
}

/** Takes the steps from `today`. Both are days as YYYY-MM-DD, and the sums are done in UTC, whose clock never changes. */
export function takeDateSteps(today: string, steps: readonly DateStep[], site: ErrorSite): string {
  const date = new Date(today);
  for (const [amount, unit] of steps) {
    const month = date.getUTCMonth();
    if (amount !== 'start') {
      if (unit === 'day' || unit === 'week')
        date.setUTCDate(date.getUTCDate() + amount * (unit === 'week' ? 7 : 1));
      else addMonths(date, amount * (unit === 'year' ? 12 : 1));
    } else if (unit === 'week') date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7));
    else date.setUTCMonth(unit === 'year' ? 0 : unit === 'quarter' ? month - (month % 3) : month, 1);
  }
  if (date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999) return date.toISOString().slice(0, 10);
  throw createError(
    'CONFIG_INVALID',
    `\${date(…)} leads from ${today} to a day outside the years 1 to 9999.`,
    site,
  );
}

function refuseMoment(path: keyof Moment, wanted: string, value: unknown): never {
  const message = `must be ${wanted}, but is ${describeValue(value)}.`;
  throw createError('PARAMS_INVALID', `the option ${path} ${message}`, { issues: [{ path, message }] });
}

/** Returns the day of `now` in `timeZone`, as YYYY-MM-DD. The options of the call win over the `defaults`. */
export function getToday(options: Moment = {}, defaults: Moment = {}): string {
  const now = options.now ?? defaults.now;
  const zone = replaceLocalZone(options.timeZone || (defaults.timeZone ?? 'UTC'));
  if (zone !== 'UTC' && !isTimeZone(zone)) refuseMoment('timeZone', 'a zone such as "Europe/Berlin"', zone);
  const isUsable =
    now === undefined ||
    (getTypeTag(now) === 'Date' && now.getUTCFullYear() > 1 && now.getUTCFullYear() < 9999);
  if (!isUsable) refuseMoment('now', 'a valid Date', now);
  return getDayIn(zone, now?.getTime() ?? Date.now());
}
