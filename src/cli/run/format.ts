// Chooses the output format from `-f`, or else from the extension of `-o`.

import { extname } from 'node:path';
import { type Content, toContent } from '../../output/content.js';
import { LOOKS_LIKE_A_TABLE } from '../../output/file-type.js';
import { FORMATS, isOptionError, OFFERED_FORMAT } from '../../output/options.js';
import { isStreamed, peek } from '../../output/reader.js';
import { asDataset } from '../../output/rows.js';
import { displayReport, type GeneratedReport } from '../../run/run.js';
import { CliError } from '../terminal.js';

const PLAIN_TEXT_EXTENSIONS = ['', 'txt', 'log'];

/** Programs open these files as something other than text, so a text table must not go in one. */
const STRUCTURED_EXTENSIONS =
  `7z arrow avro bz2 db doc docx epub gif gz jpeg jpg jsonl ndjson odp ods odt parquet pdf png ppt pptx
  rtf sqlite svg tar tgz tif tiff tsv webp xls xlsb xlsm xlsx xml xz zip`.split(/\s+/);

export const getExtension = (file: string) => extname(file).slice(1).toLowerCase();

function wrongExtensionError(extension: string): CliError {
  const advice =
    extension === 'tsv'
      ? "Add -f csv --delimiter '\\t'."
      : `Write a .csv, .xlsx, .json, .html or .txt file, or give the report a display method that returns the bytes for the format "${extension}".`;
  return new CliError(`the report gives nothing that a .${extension} file can hold. ${advice}`);
}

/** Offers the extension to the report's own `display` as a format. If `render` has to serve it, it becomes a table. */
async function displayByExtension(report: GeneratedReport, extension: string): Promise<Content> {
  const { display, displayOptions, output } = report;
  const tableOptions = { ...displayOptions, format: 'table' };
  const canHoldTable = !STRUCTURED_EXTENSIONS.includes(extension);
  const offer = { ...displayOptions, format: extension, [OFFERED_FORMAT]: canHoldTable && extension };
  let shown: unknown;
  try {
    shown = await display(offer);
  } catch (error) {
    // The report may have given `render` the format alone, without the other options. Its own errors pass through.
    if (!isOptionError(error, 'format')) throw error;
    // Streamed rows have been used up by now.
    if (!canHoldTable || isStreamed(asDataset(output)?.rows)) throw wrongExtensionError(extension);
  }
  shown ??= await display(tableOptions);
  return toContent(shown, { options: tableOptions, delivery: 'streamed', opener: report.resources });
}

/** `extension` is that of the output file, or empty for stdout. */
export async function chooseContent(report: GeneratedReport, extension: string): Promise<Content> {
  const named = report.displayOptions.format;
  const format =
    named ?? (PLAIN_TEXT_EXTENSIONS.includes(extension) ? 'table' : extension.replace(/^htm$/, 'html'));
  if (named === undefined && !FORMATS.includes(format)) return displayByExtension(report, format);
  return displayReport({ ...report, displayOptions: { ...report.displayOptions, format } }, 'streamed');
}

/** Returns the start of the content if that is text, and the content with nothing taken from it. */
export async function peekText(content: Content): Promise<[string, Content]> {
  if (content.kind !== 'text') return ['', content];
  const [{ value }, pieces] = await peek(content.pieces);
  return [typeof value === 'string' ? value.slice(0, 100_000) : '', { ...content, pieces }];
}

/** Refuses a text table for a file such as a workbook. Our other formats may go in one only if `-f` asked for them. */
export function requireFittingExtension(
  { kind }: Content,
  start: string,
  extension: string,
  isNamed: boolean,
): void {
  const isOurs = kind !== 'text' && kind !== 'bytes' && kind !== extension;
  const isTable = kind === 'table' || LOOKS_LIKE_A_TABLE.test(start);
  if (STRUCTURED_EXTENSIONS.includes(extension) && (isTable || (isOurs && !isNamed)))
    throw wrongExtensionError(extension);
}
