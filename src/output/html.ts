import { escapeControlsKeepingLayout } from '../errors/wording.js';
import { findNumericColumns, type Grid, getCellTexts } from './grid.js';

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

/** Writes a `<table>`, for the app to place in a page of its own. */
export function toHtmlTable(grid: Grid): string {
  const { title, headings } = grid;
  const numeric = findNumericColumns(grid);
  const row = (tag: string, texts: string[]) => {
    const open = (i: number) => (numeric[i] ? `<${tag} style="text-align:right">` : `<${tag}>`);
    return `<tr>${texts.map((text, i) => `${open(i)}${escapeHtml(text)}</${tag}>`).join('')}</tr>`;
  };
  return [
    '<table>',
    ...(title === undefined ? [] : [`<caption>${escapeHtml(title)}</caption>`]),
    `<thead>${row('th', headings)}</thead>`,
    '<tbody>',
    ...getCellTexts(grid).map((texts) => row('td', texts)),
    '</tbody>',
    '</table>',
  ].join('\n');
}
