import stringWidth from 'string-width';
import { escapeControls } from '../errors/wording.js';
import type { RowWriter } from './batches.js';
import { forEachItem, type Reader } from './reader.js';
import type { ShownGrid } from './shown.js';

/** Latin letters, and what `Intl` puts in their numbers. Each is one place wide, which is slow to ask `stringWidth`. */
const ONLY_NARROW_CHARACTERS = /^[ -~\u00a0-\u00ac\u00ae-\u024f\u202f€]*$/;

/** On Node 20, the time of `stringWidth` grows with the square of the length, so a long text is measured in parts. */
const MEASURED_PART = /.{1,500}/gsu;

function measureWidth(text: string): number {
  if (ONLY_NARROW_CHARACTERS.test(text)) return text.length;
  return (text.match(MEASURED_PART) ?? []).reduce((width, part) => width + stringWidth(part), 0);
}

/** Writes a table for a terminal. Cells are padded by the width that they take there, so it first reads all `rows`. */
export async function createTableWriter(
  { title, labels, alignsRight, totals }: ShownGrid,
  rows: Reader<string[]>,
): Promise<RowWriter<string[]>> {
  const widths = labels.map(() => 0);
  function widen(texts: string[]): void {
    for (const [i, text] of texts.entries())
      widths[i] = Math.max(widths[i] ?? 0, measureWidth(escapeControls(text)));
  }
  widen(labels);
  widen(totals ?? []);
  await forEachItem(rows, widen);

  const writeLine = (texts: string[]) =>
    widths
      .map((width, i) => {
        const text = escapeControls(texts[i] ?? '');
        const padding = ' '.repeat(width - measureWidth(text));
        return alignsRight[i] ? padding + text : text + padding;
      })
      .join('  ')
      .trimEnd();

  const caption = title === undefined ? '' : `${escapeControls(title)}\n\n`;
  const rule = widths.map((width) => '-'.repeat(width)).join('  ');
  const hasColumns = labels.length > 0;
  return {
    head: caption + (hasColumns ? `${writeLine(labels)}\n${rule}` : '(no rows)'),
    row: (texts) => (hasColumns ? `\n${writeLine(texts)}` : ''),
    tail: () => (totals ? `\n${rule}\n${writeLine(totals)}` : ''),
  };
}
