// Writes days and times in a time zone. `Intl` knows the zone's offsets, but is too slow to ask for each cell.

export const DAY_MS = 86_400_000;

/** A point in time. `finerDigits` are the decimals beyond milliseconds, which only ISO text can bring. */
export interface Instant {
  kind: 'instant';
  time: number;
  finerDigits: string;
}

export const getStartOfDay = (time: number) => Math.floor(time / DAY_MS) * DAY_MS;

export const toIsoDay = (time: number) => new Date(time).toISOString().slice(0, -14);

export const toIsoTime = ({ time, finerDigits }: Instant) =>
  `${new Date(time).toISOString().slice(0, -1)}${finerDigits}Z`;

const MAX_MEMOIZED_RESULTS = 20_000;

/** Keeps the results of `compute`, other than undefined. It forgets them all when there are too many. */
export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new Map<Key, Value>();
  return (key) => {
    let result = results.get(key);
    if (result !== undefined) return result;
    if (results.size >= MAX_MEMOIZED_RESULTS) results.clear();
    result = compute(key);
    results.set(key, result);
    return result;
  };
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, '0'));

/** Returns a function that gives the zone's offset from UTC at a time, in milliseconds. */
function createOffsetFinder(timeZone: string): (time: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  function askIntl(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(\D)(\d+):(\d+):?(\d+)?/.exec(format.format(time)) ?? [];
    return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
  const getOffsetAtMidnight = memoize((day: number) => askIntl(day * DAY_MS));
  return (time) => {
    const day = Math.floor(time / DAY_MS);
    const offset = getOffsetAtMidnight(day);
    // The two differ only on a day when the clocks change.
    return offset === getOffsetAtMidnight(day + 1) ? offset : askIntl(time);
  };
}

/** A zone's offset could take a time beyond the range of `Date`, whose ends some programs use for "never". */
const isAtEndOfTime = (time: number) => Math.abs(time) > 8.64e15 - 2 * DAY_MS;

/** The clock on the wall in one time zone. Without a zone, it shows UTC. */
export class Clock {
  readonly #getOffset: (time: number) => number;
  readonly #writeDay = memoize((day: number) => toIsoDay(day * DAY_MS));

  constructor(readonly timeZone: string | undefined) {
    this.#getOffset = timeZone === undefined ? () => 0 : createOffsetFinder(timeZone);
  }

  /** Returns the time at which a clock in UTC shows what this clock shows at `time`. */
  toWallTime(time: number): number {
    return isAtEndOfTime(time) ? time : time + this.#getOffset(time);
  }

  /** Writes `2026-11-01 14:30:00`, with decimals if there are any. Without a zone, it writes ISO text in UTC. */
  write(instant: Instant): string {
    if (this.timeZone === undefined || isAtEndOfTime(instant.time)) return toIsoTime(instant);
    const wallTime = this.toWallTime(instant.time);
    const day = Math.floor(wallTime / DAY_MS);
    const milliseconds = wallTime - day * DAY_MS;
    const hour = TWO_DIGITS[Math.floor(milliseconds / 3_600_000)];
    const minute = TWO_DIGITS[Math.floor(milliseconds / 60_000) % 60];
    const second = TWO_DIGITS[Math.floor(milliseconds / 1000) % 60];
    const text = `${this.#writeDay(day)} ${hour}:${minute}:${second}`;
    if (milliseconds % 1000 === 0 && instant.finerDigits === '') return text;
    return `${text}.${String(milliseconds % 1000).padStart(3, '0')}${instant.finerDigits}`;
  }
}
