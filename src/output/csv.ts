import { printableKeepingLayout } from '../errors/wording.js';
import { NUMERAL } from '../runtime/validation/violations.js';
import type { Grid } from './dataset.js';

/** What a spreadsheet takes for the start of a formula, in full-width forms too. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

function field(text: string): string {
  const isNegativeNumber = text.startsWith('-') && NUMERAL.test(text);
  const inert = FORMULA.test(text) && !isNegativeNumber ? `'${text}` : text;
  const safe = printableKeepingLayout(inert);
  // Semicolons and tabs are separators too, in some locales.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** A heading line and the rows. The title is left out, since it would not fit the columns. */
export function csv({ headings, cells }: Grid): string {
  if (headings.length === 0) return '';
  return [headings, ...cells].map((row) => row.map(field).join(',') || '""').join('\n');
}
