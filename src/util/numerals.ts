// Numbers, booleans and currencies that are written as text.

export const NUMERAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** Whether `text` is a whole number that a JavaScript number would round. */
export function isUnsafeInteger(text: string): boolean {
  return /^[-+]?\d+(?:\.0*)?$/.test(text) && !Number.isSafeInteger(Number(text));
}

/** Returns the number or the boolean that `text` spells exactly, if there is one. */
export function readScalar(text: string): number | boolean | undefined {
  if (!NUMERAL.test(text)) return /^(?:true|false)$/i.test(text) ? text.length === 4 : undefined;
  const number = Number(text);
  return Number.isSafeInteger(number) || (Number.isFinite(number) && !isUnsafeInteger(text))
    ? number
    : undefined;
}

/** Whether `value` has the form of an ISO 4217 code such as EUR, which is all that `Intl` asks. */
export const isCurrency = (value: unknown): value is string =>
  typeof value === 'string' && /^[A-Z]{3}$/i.test(value);
