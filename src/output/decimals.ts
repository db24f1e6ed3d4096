// Works on numbers as their digits, which never pass through a float.

/** Beyond this exponent, plain digits would be mostly zeros, and a few characters could ask for gigabytes of them. */
const MAX_PLAIN_EXPONENT = 100;

const WITH_EXPONENT = /^([-+]?)(\d*)\.?(\d*)e([-+]?\d+)$/i;

/** Writes `5e-8` as `0.00000005`. A number with a huge exponent stays as it is. */
export function toPlainDigits(text: string): string {
  if (!text.includes('e') && !text.includes('E')) return text;
  const [, sign = '', whole = '', fraction = '', exponent] = WITH_EXPONENT.exec(text) ?? [];
  if (Math.abs(Number(exponent)) > MAX_PLAIN_EXPONENT) return text;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [digits.slice(0, Math.max(0, point)), digits.slice(Math.max(0, point))];
  return `${sign}${before.replace(/^0+/, '') || '0'}${after && `.${after}`}`;
}
