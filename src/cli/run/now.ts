import { quote } from '../../errors/wording.js';
import { getDayIn } from '../../util/calendar.js';
import { CliError } from '../terminal.js';

const DAY_OR_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** Returns the moment that `--now` names. A day, or a time without an offset, means that day in `timeZone`. */
export function parseNow(text: string, timeZone = 'UTC'): Date {
  const [, day, time = '00:00', offset] = DAY_OR_TIME.exec(text) ?? [];
  const moment = new Date(`${day}T${time}${offset ?? 'Z'}`);
  const [noon, midnight] = [new Date(`${day}T12:00Z`), new Date(`${day}T00:00Z`)];
  // `Date` takes 30 February for a day in March.
  if (Number.isNaN(moment.getTime()) || noon.toISOString().slice(0, 10) !== day) {
    throw new CliError(
      `--now must be a day or a time, such as 2026-03-31 or 2026-03-31T22:00Z, but is ${quote(text)}.`,
      2,
    );
  }
  if (offset) return moment;
  // At noon in UTC, it is already the next day in New Zealand.
  return getDayIn(timeZone, noon.getTime()) === day ? noon : midnight;
}
