import { escapeControlsKeepingLayout } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import type { ShownGrid } from './shown.js';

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
export function createHtmlWriter({ title, labels, alignsRight, totals }: ShownGrid): RowWriter<string[]> {
  function writeRow(tag: string, texts: string[]): string {
    const cells = alignsRight.map(
      (isRight, i) =>
        `<${tag}${isRight ? ' style="text-align:right"' : ''}>${escapeHtml(texts[i] ?? '')}</${tag}>`,
    );
    return `<tr>${cells.join('')}</tr>`;
  }
  const caption = title === undefined ? '' : `<caption>${escapeHtml(title)}</caption>\n`;
  const foot = totals ? `<tfoot>${writeRow('td', totals)}</tfoot>\n` : '';
  return {
    head: `<table>\n${caption}<thead>${writeRow('th', labels)}</thead>\n<tbody>\n`,
    row: (texts) => `${writeRow('td', texts)}\n`,
    tail: () => `</tbody>\n${foot}</table>`,
  };
}
