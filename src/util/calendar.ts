// Days in a time zone. `Intl` knows the zones, and the machine's own zone never counts.

/** A caller may spell one zone in many ways, so only this many are remembered. */
const MAX_REMEMBERED_ZONES = 100;

interface Zone {
  format: Intl.DateTimeFormat;
  /** The last answer, and the second that it was for. `Intl` takes longer than all the rest of a call. */
  second?: number;
  day?: string;
}

const zones = new Map<string, Zone>();

/** Throws a `RangeError` for an unknown zone. */
function getZone(timeZone: string): Zone {
  let zone = zones.get(timeZone);
  if (zone) return zone;
  zone = {
    format: new Intl.DateTimeFormat('en-US', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' }),
  };
  if (zones.size >= MAX_REMEMBERED_ZONES) zones.clear();
  zones.set(timeZone, zone);
  return zone;
}

export function isTimeZone(value: unknown): value is string {
  try {
    return typeof value === 'string' && Boolean(getZone(value));
  } catch {
    return false;
  }
}

/** Luxon and others call the zone of the process "local". */
export const replaceLocalZone = <Zone>(zone: Zone) =>
  zone === 'local' ? new Intl.DateTimeFormat().resolvedOptions().timeZone : zone;

/** No real language tag is this long, and `Intl` is slow to read one that is. */
const MAX_LOCALE_LENGTH = 100;

/** Whether `value` is a language tag that this host has formats for. For any other, `Intl` would use the machine's. */
export function isLocale(value: unknown): value is string {
  try {
    if (typeof value !== 'string' || value.length > MAX_LOCALE_LENGTH) return false;
    return Intl.NumberFormat.supportedLocalesOf(value).length > 0;
  } catch {
    return false;
  }
}

/** Returns the day, as YYYY-MM-DD, that it is in a zone at `time`, in milliseconds since 1970. */
export function getDayIn(timeZone: string, time: number): string {
  // The first use of `Intl` in a process takes many milliseconds.
  if (timeZone === 'UTC') return new Date(time).toISOString().slice(0, 10);
  const zone = getZone(timeZone);
  const second = Math.floor(time / 1000);
  if (zone.day === undefined || zone.second !== second) {
    const parts = Object.fromEntries(zone.format.formatToParts(time).map(({ type, value }) => [type, value]));
    zone.second = second;
    zone.day = `${parts.year?.padStart(4, '0')}-${parts.month}-${parts.day}`;
  }
  return zone.day;
}
