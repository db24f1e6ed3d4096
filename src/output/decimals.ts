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

/** A float holds each whole number of this many digits exactly, and is much faster to read than a bigint. */
const SAFE_DIGITS = 15;

/** An exact sum. It keeps 12.50 as the whole number 1250 with a scale of 2. */
export class DecimalSum {
  #units = 0n;
  #scale = 0;

  /** Returns false for a number with a huge exponent, which it does not add. */
  add(text: string): boolean {
    const digits = toPlainDigits(text);
    if (digits.includes('e') || digits.includes('E')) return false;
    const point = digits.indexOf('.');
    const decimals = point < 0 ? 0 : digits.length - point - 1;
    if (decimals > this.#scale) {
      this.#units *= 10n ** BigInt(decimals - this.#scale);
      this.#scale = decimals;
    }
    const units = digits.replace('.', '') + '0'.repeat(this.#scale - decimals);
    this.#units += BigInt(units.length <= SAFE_DIGITS ? Number(units) : units);
    return true;
  }

  toString(): string {
    const digits = String(this.#units < 0n ? -this.#units : this.#units).padStart(this.#scale + 1, '0');
    const point = digits.length - this.#scale;
    return (
      (this.#units < 0n ? '-' : '') +
      digits.slice(0, point) +
      (this.#scale > 0 ? `.${digits.slice(point)}` : '')
    );
  }
}
