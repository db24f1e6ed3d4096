import { isTooLarge, NUMERAL, type Provenance } from './violations.js';

/** Whether text from there has no type of its own: a variable, a coerced call, or digits left without quotes. */
export function isUntyped({ from, written }: Provenance, text: string, coerce: boolean): boolean {
  if (from === 'file') return written === text && NUMERAL.test(text);
  return from === 'environment' || (from === 'caller' && coerce);
}

/** `text` as one of the `wanted` JSON types, if it spells one exactly. */
export function convertText(text: string, wanted: readonly string[]): number | boolean | undefined {
  if (wanted.includes('boolean') && /^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (!NUMERAL.test(text) || isTooLarge(text)) return undefined;
  const number = Number(text);
  if (wanted.includes('number')) return Number.isFinite(number) ? number : undefined;
  return wanted.includes('integer') && Number.isSafeInteger(number) ? number : undefined;
}
