import stringWidth from 'string-width';
import { escapeControls } from '../errors/wording.js';
import { findNumericColumns, type Grid, getCellTexts } from './grid.js';

/** Writes a table for a terminal. Cells are padded by the width that they take there, and numbers align right. */
export function toTextTable(grid: Grid): string {
  const { title, headings } = grid;
  const numeric = findNumericColumns(grid);
  const measure = (text: string) => ({ text, width: stringWidth(text) });
  const [head = [], ...body] = [headings, ...getCellTexts(grid)].map((row) =>
    row.map((cell) => measure(escapeControls(cell))),
  );
  const widths = head.map(({ width }, i) =>
    body.reduce((most, row) => Math.max(most, row[i]?.width ?? 0), width),
  );
  const line = (row: typeof head) =>
    row
      .map(({ text, width }, i) => {
        const padding = ' '.repeat((widths[i] ?? 0) - width);
        return numeric[i] ? padding + text : text + padding;
      })
      .join('  ')
      .trimEnd();

  const rule = widths.map((width) => '-'.repeat(width)).join('  ');
  const lines = head.length > 0 ? [line(head), rule, ...body.map(line)] : ['(no rows)'];
  return (title === undefined ? '' : `${escapeControls(title)}\n\n`) + lines.join('\n');
}
