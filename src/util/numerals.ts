// Numbers and booleans that are written as text.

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
