// This is `report-locator/runtime/keywords`: the functions that compiled validators call. Built catalogues of
// every release import them by name, so none may be renamed or removed.

import equalModule from 'ajv/dist/runtime/equal.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';

export { toRegExp } from './pattern.js';

type Equal = (a: unknown, b: unknown) => boolean;

// Hosts differ in how many `default`s they put around a CommonJS export.
const equalExport = equalModule as unknown as Equal | { default: Equal };
export const equal: Equal = typeof equalExport === 'function' ? equalExport : equalExport.default;

/** Counts the code points of a text. The name is ajv's. */
export function ucs2length(text: string): number {
  let length = 0;
  for (const _ of text) length++;
  return length;
}

const uuidPattern = (version: number) =>
  new RegExp(`^[\\da-f]{8}-?[\\da-f]{4}-?${version}[\\da-f]{3}-?[89ab][\\da-f]{3}-?[\\da-f]{12}$`, 'i');

const MOMENT = /^(?:(\d{4}-\d\d-\d\d).)?(\d\d):(\d\d):(\d\d)(\.\d+)?(z|([+-])(\d\d):?(\d\d)?)?$/is;

/**
 * Orders two times, or two dates with times. ajv-formats leaves that to `Date`, which cannot read `+01` or a leap second,
 * and drops microseconds. If either has no offset, both are read as they stand on the clock.
 */
function compareMoments(...texts: [string, string]): number | undefined {
  const [a, b] = texts.map((text) => MOMENT.exec(text));
  if (!a || !b) return undefined;
  function toMinutes([
    ,
    day = '2000-01-01',
    hour,
    minute,
    ,
    ,
    ,
    sign,
    zoneHours = '0',
    zoneMinutes = '0',
  ]: RegExpExecArray) {
    const offset =
      a?.[6] && b?.[6] ? (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : 0;
    return Date.parse(day) / 60_000 + Number(hour) * 60 + Number(minute) - offset;
  }
  return toMinutes(a) - toMinutes(b) || Number(a[4]) - Number(b[4]) || Number(a[5] ?? 0) - Number(b[5] ?? 0);
}

const TIME_FORMATS = ['time', 'date-time', 'iso-time', 'iso-date-time'] as const;

/** The formats that are checked. */
export const formats: Record<string, unknown> = {
  ...fullFormats,
  ...Object.fromEntries(
    TIME_FORMATS.map((name) => [name, { ...(fullFormats[name] as object), compare: compareMoments }]),
  ),
  ...Object.fromEntries([1, 3, 4, 5, 6, 7, 8].map((version) => [`uuid${version}`, uuidPattern(version)])),
  decimal: /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i,
  base64: /^[A-Za-z\d+/]*={0,2}$/,
  base64url: /^[\w-]*={0,2}$/,
  jwt: /^[\w-]+\.[\w-]+\.[\w-]*$/,
};

/**
 * Splits a number, as it is written in decimal, into its digits and a power of ten: 19.99 gives `[1999n,
 * -2]`.
 */
function toDecimalDigits(number: number): [digits: bigint, power: number] {
  const [mantissa = '', power] = number.toExponential().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return [BigInt(whole + fraction), Number(power) - fraction.length];
}

/**
 * Implements `multipleOf` by decimal digits, at any size. It forgives the noise that arithmetic leaves, as in
 * 0.1 + 0.2.
 */
export function isMultiple(value: number, step: number): boolean {
  if (!Number.isFinite(value) || !Number.isFinite(step)) return value === 0;
  if (Number.isSafeInteger(value) && Number.isSafeInteger(step)) return value % step === 0;
  const quotient = Math.round(value / step);
  if (Math.abs(quotient) < 1e12) {
    const noise = Math.max(1e-7 * Math.min(step, 0.01), Math.abs(value) * 2 ** -51);
    return Math.abs(value - quotient * step) <= noise;
  }
  const [[a, powerA], [b, powerB]] = [toDecimalDigits(value), toDecimalDigits(step)];
  const least = Math.min(powerA, powerB);
  return (a * 10n ** BigInt(powerA - least)) % (b * 10n ** BigInt(powerB - least)) === 0n;
}
