import { escapeControlsKeepingLayout } from '../errors/wording.js';
import type { Grid } from './rows.js';

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function escapeHtml(text: string): string {
  return escapeControlsKeepingLayout(text).replace(/[&<>"']/g, (char) => ENTITIES[char] ?? char);
}

export function toPreformattedHtml(text: string): string {
  return `<pre>${escapeHtml(text)}</pre>`;
}

/** A `<table>` to place in a page of one's own. */
export function toHtmlTable({ title, headings, numeric, cells }: Grid): string {
  const row = (tag: string, texts: string[]) => {
    const open = (i: number) => (numeric[i] ? `<${tag} style="text-align:right">` : `<${tag}>`);
    return `<tr>${texts.map((text, i) => `${open(i)}${escapeHtml(text)}</${tag}>`).join('')}</tr>`;
  };
  return [
    '<table>',
    ...(title === undefined ? [] : [`<caption>${escapeHtml(title)}</caption>`]),
    `<thead>${row('th', headings)}</thead>`,
    '<tbody>',
    ...cells.map((texts) => row('td', texts)),
    '</tbody>',
    '</table>',
  ].join('\n');
}
